<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:c="urn:example:course" xmlns="http://www.w3.org/1999/xhtml" exclude-result-prefixes="c">
  <xsl:template match="c:registrations">
    <html>
      <head><title>Who is coming</title></head>
      <body>
        <xsl:if test="*"><ol><xsl:apply-templates/></ol></xsl:if>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="c:team">
    <li>
      <table class="{@sector}">
        <thead><tr><th><xsl:value-of select="c:employer"/></th></tr></thead>
        <xsl:apply-templates select="c:person">
          <xsl:with-param name="contact" select="@contact"/>
        </xsl:apply-templates>
        <xsl:if test="not(c:person)"><tr><td>Nobody yet</td></tr></xsl:if>
      </table>
    </li>
  </xsl:template>
  <xsl:template match="c:team/c:person">
    <xsl:param name="contact"/>
    <tr><td><xsl:value-of select="."/><xsl:if test="@badge = $contact"> (contact)</xsl:if></td></tr>
  </xsl:template>
  <xsl:template match="*"><li><xsl:value-of select="."/></li></xsl:template>
</xsl:stylesheet>
