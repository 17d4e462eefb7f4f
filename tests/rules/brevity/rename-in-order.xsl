<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="bib/reference">
  <item kind="{local-name(..)}"><xsl:apply-templates select="@*, node()"/></item>
</xsl:template>
<xsl:template match="bib/reference/@issue"><xsl:attribute name="number" select="."/></xsl:template>
</xsl:transform>
