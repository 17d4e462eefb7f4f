<?check input="manual.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Figures</title></head>
      <body>
        <xsl:if test="count(//figure) != 0">
          <dl><xsl:apply-templates mode="figures"/></dl>
        </xsl:if>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="text()" mode="figures"/>
  <xsl:template match="figure" mode="figures">
    <dt><xsl:value-of select="ancestor::section[1]/title"/></dt>
    <dd><img src="{@file}" alt="{normalize-space(caption)}"/></dd>
  </xsl:template>
</xsl:stylesheet>
