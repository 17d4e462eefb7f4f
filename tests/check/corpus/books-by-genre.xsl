<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:key name="genre" match="book" use="@genre"/>
  <xsl:template match="/">
    <html>
      <head><title>By genre</title></head>
      <body>
        <xsl:for-each select="library/book[generate-id() = generate-id(key('genre', @genre)[1])]">
          <h2 id="genre-{@genre}"><xsl:value-of select="@genre"/></h2>
          <ul>
            <xsl:for-each select="key('genre', @genre)">
              <li><xsl:value-of select="title"/></li>
            </xsl:for-each>
          </ul>
        </xsl:for-each>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
