<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" omit-xml-declaration="yes"/>
  <xsl:key name="term" match="term" use="@id"/>

  <xsl:template match="guide">
    <article>
      <xsl:apply-templates select="* except term">
        <xsl:with-param name="site" select="@site" tunnel="yes"/>
      </xsl:apply-templates>
    </article>
  </xsl:template>

  <xsl:template match="para">
    <p><xsl:apply-templates/></p>
  </xsl:template>

  <xsl:template match="see">
    <xsl:value-of select="key('term', @ref)"/>
  </xsl:template>
</xsl:stylesheet>
