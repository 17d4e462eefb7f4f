<?check input="recipes.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="recipes">
    <html>
      <head><title>Recipes</title></head>
      <body><xsl:apply-templates/></body>
    </html>
  </xsl:template>
  <xsl:template match="recipe">
    <h2><xsl:value-of select="dish"/><xsl:if test="@vegan = 'yes'"> <small>(vegan)</small></xsl:if></h2>
    <ul>
      <xsl:apply-templates select="ingredient"/>
      <xsl:apply-templates select="tool"/>
    </ul>
    <ol><xsl:apply-templates select="step"/></ol>
    <xsl:apply-templates select="tip[1]"/>
  </xsl:template>
  <xsl:template match="ingredient"><li><b><xsl:value-of select="@amount"/></b><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="tool | step"><li class="{local-name()}"><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="tip">
    <dl>
      <dt>Tips</dt>
      <xsl:for-each select="../tip"><dd><xsl:apply-templates/></dd></xsl:for-each>
    </dl>
  </xsl:template>
</xsl:stylesheet>
