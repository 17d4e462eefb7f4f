<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="plus | times">
  <xsl:variable name="c"><xsl:apply-templates/></xsl:variable>
  <xsl:choose>
    <xsl:when test="$c/*[2]/self::n = 0"><xsl:copy-of select="$c/*[if (current()/self::plus) then 1 else 2]"/></xsl:when>
    <xsl:otherwise><xsl:copy><xsl:copy-of select="$c"/></xsl:copy></xsl:otherwise>
  </xsl:choose>
</xsl:template>
</xsl:transform>
