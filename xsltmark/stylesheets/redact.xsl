<!-- A copy with private details masked: the identity rule and a few exceptions. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:strip-space elements="*"/>

  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>

  <xsl:template match="street"/>
  <xsl:template match="lastname/text()"><xsl:value-of select="substring(., 1, 1)"/>.</xsl:template>
  <xsl:template match="row[state = 'CA']/zip"><zip withheld="yes"/></xsl:template>
</xsl:stylesheet>
