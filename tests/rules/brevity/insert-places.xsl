<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:h="urn:page" expand-text="1">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="h:body"><xsl:copy><h:n>{count(h:p)}</h:n><xsl:apply-templates/><h:end/></xsl:copy></xsl:template>
<xsl:template match="h:p[following-sibling::h:p]"><xsl:next-match/><h:hr/></xsl:template>
</xsl:transform>
