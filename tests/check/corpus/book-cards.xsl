<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:param name="stylesheet" select="'cards.css'"/>
  <xsl:attribute-set name="card">
    <xsl:attribute name="class">card <xsl:value-of select="@genre"/></xsl:attribute>
  </xsl:attribute-set>
  <xsl:template match="library">
    <html>
      <head>
        <link rel="stylesheet" href="{$stylesheet}"/>
        <title><xsl:value-of select="name"/></title>
      </head>
      <body><xsl:apply-templates/></body>
    </html>
  </xsl:template>
  <xsl:template match="name"><h1><xsl:apply-templates/></h1></xsl:template>
  <xsl:template match="book">
    <div xsl:use-attribute-sets="card">
      <xsl:if test="@lang"><xsl:attribute name="lang"><xsl:value-of select="@lang"/></xsl:attribute></xsl:if>
      <xsl:apply-templates select="@cover | title | blurb"/>
      <xsl:if test="tag">
        <ul><xsl:apply-templates select="tag"/></ul>
      </xsl:if>
    </div>
  </xsl:template>
  <xsl:template match="@cover"><img src="{.}" alt="{../title}"/></xsl:template>
  <xsl:template match="title"><h2><xsl:apply-templates/></h2></xsl:template>
  <xsl:template match="blurb"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="stress"><em><xsl:apply-templates/></em></xsl:template>
  <xsl:template match="tag"><li><xsl:apply-templates/></li></xsl:template>
</xsl:stylesheet>
