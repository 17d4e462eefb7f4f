<?check input="recipes.dtd" output="transitional"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/recipes">
    <html>
      <head><title>Cards</title></head>
      <body><xsl:apply-templates select="recipe"><xsl:sort select="dish"/></xsl:apply-templates></body>
    </html>
  </xsl:template>
  <xsl:template match="recipe">
    <xsl:variable name="side">
      <xsl:choose>
        <xsl:when test="position() mod 2">left</xsl:when>
        <xsl:otherwise>right</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <div align="{$side}" id="recipe{position()}">
      <a name="r{count(preceding-sibling::recipe)}"/>
      <xsl:call-template name="list"><xsl:with-param name="items" select="ingredient"/></xsl:call-template>
      <xsl:call-template name="list">
        <xsl:with-param name="items" select="step"/>
        <xsl:with-param name="tag">ol</xsl:with-param>
      </xsl:call-template>
    </div>
  </xsl:template>
  <xsl:template name="list">
    <xsl:param name="items"/>
    <xsl:param name="tag" select="'ul'"/>
    <xsl:if test="count($items)">
      <xsl:element name="{$tag}">
        <xsl:for-each select="$items"><li><xsl:value-of select="."/></li></xsl:for-each>
      </xsl:element>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
