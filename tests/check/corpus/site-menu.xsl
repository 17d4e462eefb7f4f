<?check input="menu.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:param name="here"/>
  <xsl:template match="site">
    <html>
      <xsl:copy-of select="@dir"/>
      <head><title>Site map</title></head>
      <body><div id="menu"><xsl:call-template name="level"/></div></body>
    </html>
  </xsl:template>
  <xsl:template name="level">
    <xsl:if test="page[not(@hidden = 'yes')]">
      <ul><xsl:apply-templates select="page[not(@hidden = 'yes')]"/></ul>
    </xsl:if>
  </xsl:template>
  <xsl:template match="page">
    <li>
      <xsl:choose>
        <xsl:when test="@url and @url != $here"><a href="{@url}"><xsl:value-of select="@label"/></a></xsl:when>
        <xsl:otherwise><strong><xsl:value-of select="@label"/></strong></xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="level"/>
    </li>
  </xsl:template>
</xsl:stylesheet>
