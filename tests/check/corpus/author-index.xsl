<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Authors</title></head>
      <body>
        <dl>
          <xsl:for-each select="//author[not(. = preceding::author)]">
            <xsl:sort select="."/>
            <dt><xsl:value-of select="."/></dt>
            <xsl:for-each select="//book[author = current()]">
              <dd><a href="#{@code}"><xsl:value-of select="title"/></a></dd>
            </xsl:for-each>
          </xsl:for-each>
        </dl>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
