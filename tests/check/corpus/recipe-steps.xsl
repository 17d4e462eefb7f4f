<?check input="recipes.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Steps</title></head>
      <body>
        <xsl:for-each select="recipes/recipe">
          <table summary="{dish}">
            <caption><xsl:value-of select="dish"/></caption>
            <xsl:call-template name="rows"><xsl:with-param name="steps" select="step"/></xsl:call-template>
          </table>
        </xsl:for-each>
      </body>
    </html>
  </xsl:template>
  <xsl:template name="rows">
    <xsl:param name="steps"/>
    <xsl:param name="words" select="0"/>
    <xsl:if test="$steps">
      <xsl:variable name="sum" select="$words + string-length($steps[1])"/>
      <tr><td><xsl:value-of select="$steps[1]"/></td><td><xsl:value-of select="$sum"/></td></tr>
      <xsl:call-template name="rows">
        <xsl:with-param name="steps" select="$steps[position() &gt; 1]"/>
        <xsl:with-param name="words" select="$sum"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
