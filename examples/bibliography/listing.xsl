<!-- Shows any XML document as nested lists. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html"/>

  <xsl:template match="/">
    <html>
      <head><title>The bibliography as XML</title></head>
      <body><ul><xsl:apply-templates select="*"/></ul></body>
    </html>
  </xsl:template>

  <xsl:template match="*">
    <li>
      <b><xsl:value-of select="name()"/></b>
      <xsl:for-each select="@*">
        <xsl:value-of select="concat(' ', name(), '=&quot;', ., '&quot;')"/>
      </xsl:for-each>
      <xsl:choose>
        <xsl:when test="*"><ul><xsl:apply-templates select="*"/></ul></xsl:when>
        <xsl:when test="text()">: <xsl:value-of select="."/></xsl:when>
      </xsl:choose>
    </li>
  </xsl:template>
</xsl:stylesheet>
