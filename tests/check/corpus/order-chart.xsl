<?check input="orders.dtd" output="svg"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink">
  <xsl:template match="orders">
    <svg version="1.1" width="400" height="{20 * count(order)}">
      <title>Lines for each order</title>
      <xsl:apply-templates select="order"/>
    </svg>
  </xsl:template>
  <xsl:template match="order">
    <xsl:variable name="anchor">
      <xsl:choose>
        <xsl:when test="count(line) &gt; 5">end</xsl:when>
        <xsl:otherwise>start</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <g transform="translate(0, {20 * (position() - 1)})">
      <a xlink:href="orders/{@number}.html"><rect width="{30 * count(line)}" height="16"/></a>
      <text x="{30 * count(line)}" y="12" text-anchor="{$anchor}"><xsl:value-of select="customer"/></text>
    </g>
  </xsl:template>
</xsl:stylesheet>
