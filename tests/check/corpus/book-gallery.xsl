<?check input="library.dtd" output="transitional"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:variable name="columns" select="3"/>
  <xsl:template match="library">
    <html>
      <head><title>Gallery</title></head>
      <body bgcolor="white">
        <table border="0" align="center">
          <xsl:for-each select="book[position() mod $columns = 1]">
            <tr>
              <xsl:apply-templates select=". | following-sibling::book[position() &lt; $columns]"/>
            </tr>
          </xsl:for-each>
        </table>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="book">
    <td valign="top"><font size="2"><xsl:value-of select="title"/></font></td>
  </xsl:template>
</xsl:stylesheet>
