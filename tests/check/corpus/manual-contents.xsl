<?check input="manual.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Contents</title></head>
      <body><xsl:apply-templates select="manual" mode="contents"/></body>
    </html>
  </xsl:template>
  <xsl:template match="manual | section" mode="contents">
    <xsl:variable name="parts" select="section"/>
    <xsl:if test="$parts">
      <ol>
        <xsl:for-each select="$parts">
          <xsl:variable name="number"><xsl:number level="multiple" format="1.1"/></xsl:variable>
          <li id="toc-{$number}">
            <xsl:value-of select="concat($number, ' ', title)"/>
            <xsl:apply-templates select="." mode="contents"/>
          </li>
        </xsl:for-each>
      </ol>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
