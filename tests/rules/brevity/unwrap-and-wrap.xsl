<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="bib//bib"><xsl:apply-templates/></xsl:template>
<xsl:template match="author"><byline role="{../@type}"><xsl:next-match/></byline></xsl:template>
</xsl:transform>
