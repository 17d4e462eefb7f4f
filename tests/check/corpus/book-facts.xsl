<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><meta name="generator" content="{system-property('xsl:vendor')}"/><title>Facts</title></head>
      <body>
        <xsl:for-each select="library/book">
          <table>
            <xsl:for-each select="@*"><xsl:call-template name="fact"/></xsl:for-each>
          </table>
          <xsl:if test="year or tag">
            <table>
              <xsl:for-each select="year | tag"><xsl:call-template name="fact"/></xsl:for-each>
            </table>
          </xsl:if>
        </xsl:for-each>
      </body>
    </html>
  </xsl:template>
  <xsl:template name="fact">
    <tr><th><xsl:value-of select="name()"/></th><td><xsl:value-of select="."/></td></tr>
  </xsl:template>
</xsl:stylesheet>
