<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml" xmlns:n="urn:example:names" exclude-result-prefixes="n">
  <n:genres>
    <n:genre key="novel">Novels</n:genre>
    <n:genre key="poetry">Verse</n:genre>
    <n:genre key="science">Science</n:genre>
  </n:genres>
  <xsl:variable name="books" select="/library/book"/>
  <xsl:template match="/">
    <html>
      <head><title>Shelves</title></head>
      <body>
        <xsl:for-each select="document('')/*/n:genres/n:genre">
          <xsl:variable name="shelf" select="$books[@genre = current()/@key]"/>
          <xsl:if test="$shelf">
            <h2><xsl:value-of select="."/></h2>
            <ul><xsl:apply-templates select="$shelf/title"/></ul>
          </xsl:if>
        </xsl:for-each>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="title"><li><cite><xsl:apply-templates/></cite></li></xsl:template>
</xsl:stylesheet>
