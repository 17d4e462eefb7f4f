<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:import href="base.xsl"/>

  <!-- A term links to its entry. -->
  <xsl:template match="see">
    <xsl:param name="site" tunnel="yes"/>
    <a href="{$site}/{@ref}"><xsl:apply-imports/></a>
  </xsl:template>
</xsl:stylesheet>
