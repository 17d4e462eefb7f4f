<?check input="orders.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template name="page">
    <xsl:param name="title"/>
    <xsl:param name="content"/>
    <html>
      <head><title><xsl:value-of select="$title"/></title></head>
      <body><h1><xsl:value-of select="$title"/></h1><xsl:copy-of select="$content"/></body>
    </html>
  </xsl:template>
  <xsl:template name="cell">
    <xsl:param name="text"/>
    <xsl:param name="align" select="'left'"/>
    <td align="{$align}"><xsl:value-of select="$text"/></td>
  </xsl:template>
  <xsl:template match="/">
    <xsl:variable name="open" select="orders/order[@state = 'open']"/>
    <xsl:call-template name="page">
      <xsl:with-param name="title">Open orders</xsl:with-param>
      <xsl:with-param name="content">
        <xsl:if test="count($open) &gt; 0">
          <table><xsl:apply-templates select="$open/line"/></table>
        </xsl:if>
        <xsl:if test="not($open)"><p>All are settled.</p></xsl:if>
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>
  <xsl:template match="line">
    <tr>
      <xsl:call-template name="cell"><xsl:with-param name="text" select="../customer"/></xsl:call-template>
      <xsl:call-template name="cell">
        <xsl:with-param name="text" select="@price"/>
        <xsl:with-param name="align" select="'right'"/>
      </xsl:call-template>
    </tr>
  </xsl:template>
</xsl:stylesheet>
