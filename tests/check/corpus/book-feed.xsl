<?check input="library.dtd" output="feed.dtd"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:dc="urn:example:terms">
  <xsl:output indent="yes"/>
  <xsl:param name="today"/>
  <xsl:template match="library">
    <feed version="2">
      <dc:title><xsl:value-of select="name"/></dc:title>
      <xsl:if test="$today"><dc:date><xsl:value-of select="$today"/></dc:date></xsl:if>
      <xsl:apply-templates select="book[position() &lt;= 10]"/>
    </feed>
  </xsl:template>
  <xsl:template match="book">
    <entry href="books/{@code}.html">
      <xsl:apply-templates select="@lang"/>
      <xsl:apply-templates/>
    </entry>
  </xsl:template>
  <xsl:template match="@lang"><xsl:attribute name="xml:lang"><xsl:value-of select="."/></xsl:attribute></xsl:template>
  <xsl:template match="title"><dc:title><xsl:apply-templates/></dc:title></xsl:template>
  <xsl:template match="author"><dc:creator><xsl:apply-templates/></dc:creator></xsl:template>
  <xsl:template match="blurb"><summary><xsl:apply-templates/></summary></xsl:template>
  <xsl:template match="year | tag"/>
</xsl:stylesheet>
