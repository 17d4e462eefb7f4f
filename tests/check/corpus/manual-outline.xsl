<?check input="manual.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="manual">
    <html>
      <head><title>Outline</title></head>
      <body><xsl:apply-templates select="section"/></body>
    </html>
  </xsl:template>
  <xsl:template match="section">
    <xsl:param name="depth" select="1"/>
    <xsl:variable name="level">
      <xsl:choose>
        <xsl:when test="$depth &gt; 6">6</xsl:when>
        <xsl:otherwise><xsl:value-of select="$depth"/></xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:element name="h{$level}"><xsl:value-of select="title"/></xsl:element>
    <xsl:apply-templates select="section">
      <xsl:with-param name="depth" select="$depth + 1"/>
    </xsl:apply-templates>
  </xsl:template>
</xsl:stylesheet>
