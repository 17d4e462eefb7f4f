<?check input="orders.dtd" output="invoices.dtd"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="orders">
    <invoices><xsl:apply-templates select="order[@state != 'void']"/></invoices>
  </xsl:template>
  <xsl:template match="order">
    <invoice ref="INV-{@number}-{position()}" currency="EUR">
      <xsl:copy-of select="@currency"/>
      <xsl:attribute name="settled">
        <xsl:choose>
          <xsl:when test="@state = 'paid'">yes</xsl:when>
          <xsl:when test="@state = 'open'">no</xsl:when>
        </xsl:choose>
      </xsl:attribute>
      <buyer><xsl:value-of select="customer"/></buyer>
      <xsl:apply-templates select="address | line"/>
      <total><xsl:value-of select="format-number(sum(line/@price), '0.00')"/></total>
    </invoice>
  </xsl:template>
  <xsl:template match="address"><delivery><xsl:copy-of select="*"/></delivery></xsl:template>
  <xsl:template match="line"><entry article="{@sku}" amount="{@quantity * @price}"/></xsl:template>
</xsl:stylesheet>
