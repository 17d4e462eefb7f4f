<?check input="manual.dtd" output="manual.dtd"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="section/section[@status = 'draft'] | note"/>
  <xsl:template match="comment()" priority="1"/>
  <xsl:template match="@status"><xsl:attribute name="status">final</xsl:attribute></xsl:template>
  <xsl:template match="figure[not(caption)]">
    <xsl:copy>
      <xsl:copy-of select="@*"/>
      <caption><xsl:value-of select="@file"/></caption>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
