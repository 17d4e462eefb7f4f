<?check input="feed.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml" xmlns:t="urn:example:terms" exclude-result-prefixes="t">
  <xsl:template match="feed">
    <html>
      <head><xsl:apply-templates select="t:title" mode="head"/></head>
      <body>
        <xsl:choose>
          <xsl:when test="count(entry) = 0"><p>Nothing new.</p></xsl:when>
          <xsl:otherwise><ol><xsl:apply-templates select="entry"/></ol></xsl:otherwise>
        </xsl:choose>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="t:title" mode="head"><title><xsl:value-of select="."/></title></xsl:template>
  <xsl:template match="entry">
    <li>
      <xsl:copy-of select="@xml:lang"/>
      <a href="{@href}"><xsl:value-of select="t:title"/></a>
      <xsl:for-each select="summary"><blockquote><p><xsl:value-of select="."/></p></blockquote></xsl:for-each>
    </li>
  </xsl:template>
</xsl:stylesheet>
