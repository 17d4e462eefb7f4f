<!-- Comma-separated values: text output, and a recursive template that quotes. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text" encoding="UTF-8"/>
  <xsl:variable name="quote">'</xsl:variable>

  <xsl:template match="/">
    <xsl:for-each select="table/row">
      <xsl:for-each select="*">
        <xsl:apply-templates select="."/>
        <xsl:if test="position() != last()">,</xsl:if>
      </xsl:for-each>
      <xsl:text>&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="id | zip"><xsl:value-of select="."/></xsl:template>
  <xsl:template match="*">
    <xsl:value-of select="$quote"/>
    <xsl:call-template name="double-quotes">
      <xsl:with-param name="text" select="normalize-space()"/>
    </xsl:call-template>
    <xsl:value-of select="$quote"/>
  </xsl:template>

  <xsl:template name="double-quotes">
    <xsl:param name="text"/>
    <xsl:choose>
      <xsl:when test="contains($text, $quote)">
        <xsl:value-of select="concat(substring-before($text, $quote), $quote, $quote)"/>
        <xsl:call-template name="double-quotes">
          <xsl:with-param name="text" select="substring-after($text, $quote)"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$text"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
