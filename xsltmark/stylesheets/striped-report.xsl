<!-- An HTML listing with alternating rows: positional patterns and modes. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" indent="no"/>

  <xsl:template match="table">
    <html>
      <head><title>Customers</title></head>
      <body>
        <table>
          <tr><xsl:apply-templates select="row[1]/*" mode="heading"/></tr>
          <xsl:apply-templates select="row"/>
        </table>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="*" mode="heading"><th><xsl:value-of select="local-name()"/></th></xsl:template>
  <xsl:template match="row"><tr><xsl:apply-templates select="*"/></tr></xsl:template>
  <xsl:template match="row[position() mod 2 = 0]">
    <tr class="shaded"><xsl:apply-templates select="*"/></tr>
  </xsl:template>
  <xsl:template match="row/id" priority="1"><td><a href="customer/{.}"><xsl:apply-templates/></a></td></xsl:template>
  <xsl:template match="row/*"><td><xsl:apply-templates/></td></xsl:template>
</xsl:stylesheet>
