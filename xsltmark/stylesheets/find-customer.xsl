<!-- One record out of many, reached through the built-in rules. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/"><found><xsl:apply-templates/></found></xsl:template>

  <xsl:template match="row[id = '0007']">
    <customer name="{firstname} {lastname}"><xsl:copy-of select="street | city | zip"/></customer>
  </xsl:template>

  <xsl:template match="text()"/>
</xsl:stylesheet>
