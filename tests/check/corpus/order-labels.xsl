<?check input="orders.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Labels</title></head>
      <body><xsl:apply-templates select="orders/order[address]"/></body>
    </html>
  </xsl:template>
  <xsl:template match="order">
    <address>
      <xsl:for-each select="customer | address/*">
        <xsl:if test="position() &gt; 1"><br/></xsl:if>
        <span class="{name()}"><xsl:value-of select="."/></span>
      </xsl:for-each>
    </address>
    <xsl:if test="remark">
      <p><xsl:call-template name="lines"><xsl:with-param name="text" select="remark"/></xsl:call-template></p>
    </xsl:if>
  </xsl:template>
  <xsl:template name="lines">
    <xsl:param name="text"/>
    <xsl:choose>
      <xsl:when test="contains($text, '&#10;')">
        <xsl:value-of select="substring-before($text, '&#10;')"/>
        <br/>
        <xsl:call-template name="lines">
          <xsl:with-param name="text" select="substring-after($text, '&#10;')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$text"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
