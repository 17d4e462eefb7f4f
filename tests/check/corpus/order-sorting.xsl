<?check input="orders.dtd" output="orders.dtd"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:strip-space elements="*"/>
  <xsl:template match="orders">
    <xsl:copy>
      <xsl:apply-templates select="order"><xsl:sort select="customer"/></xsl:apply-templates>
    </xsl:copy>
  </xsl:template>
  <xsl:template match="order">
    <xsl:copy>
      <xsl:copy-of select="@*"/>
      <xsl:copy-of select="customer | pickup | address"/>
      <xsl:for-each select="line">
        <xsl:sort select="@sku"/>
        <xsl:copy-of select="."/>
      </xsl:for-each>
      <xsl:copy-of select="remark[normalize-space()]"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
