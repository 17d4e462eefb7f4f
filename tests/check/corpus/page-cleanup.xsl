<?check input="strict" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:h="http://www.w3.org/1999/xhtml" xmlns="http://www.w3.org/1999/xhtml" exclude-result-prefixes="h">
  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="@style | @onclick | @onload | h:head/h:script | h:body/h:script"/>
  <xsl:template match="h:b"><strong><xsl:apply-templates select="@* | node()"/></strong></xsl:template>
  <xsl:template match="h:a[starts-with(@href, 'http')]">
    <xsl:copy>
      <xsl:apply-templates select="@*"/>
      <xsl:attribute name="rel">nofollow</xsl:attribute>
      <xsl:apply-templates/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
