<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="top[deep-equal(*[1], tail(*))]"><twice><xsl:copy-of select="*[1]"/></twice></xsl:template>
</xsl:transform>
