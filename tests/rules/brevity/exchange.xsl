<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode on-no-match="shallow-copy"/>
<xsl:template match="item[@id = 'b'][following-sibling::*]">
  <xsl:copy-of select="following-sibling::*[1]"/>
  <item id="b" moved="yes"><xsl:apply-templates/></item>
</xsl:template>
<xsl:template match="item[preceding-sibling::*[1]/@id = 'b']"/>
</xsl:transform>
