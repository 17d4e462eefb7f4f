<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="1">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="conference/@issue"><xsl:attribute name="issue" select="replace(., '(\d+)', '$1e')"/></xsl:template>
<xsl:template match="p//text()">{replace(., 'colour', 'color')}</xsl:template>
</xsl:transform>
