<?check input="menu.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/">
    <html>
      <head><title>Every page</title></head>
      <body>
        <ul>
          <xsl:for-each select="//page">
            <li>
              <ol class="trail">
                <xsl:for-each select="ancestor-or-self::page">
                  <li><xsl:value-of select="@label"/></li>
                </xsl:for-each>
              </ol>
            </li>
          </xsl:for-each>
        </ul>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
