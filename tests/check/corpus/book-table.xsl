<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="/library">
    <html>
      <head><title><xsl:value-of select="name"/></title></head>
      <body>
        <table>
          <thead><tr><th>Title</th><th>Authors</th><th>Year</th></tr></thead>
          <tbody>
            <xsl:for-each select="book">
              <xsl:sort select="title"/>
              <tr id="{@code}">
                <xsl:if test="position() mod 2 = 0"><xsl:attribute name="class">even</xsl:attribute></xsl:if>
                <td><xsl:value-of select="title"/></td>
                <td>
                  <xsl:for-each select="author">
                    <xsl:value-of select="."/>
                    <xsl:if test="position() != last()">, </xsl:if>
                  </xsl:for-each>
                </td>
                <td><xsl:value-of select="year"/></td>
              </tr>
            </xsl:for-each>
          </tbody>
        </table>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
