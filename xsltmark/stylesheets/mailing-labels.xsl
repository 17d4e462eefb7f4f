<!-- Labels in postal order, thirty to a sheet: sorting, then a second pass over a temporary tree. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:exsl="http://exslt.org/common" exclude-result-prefixes="exsl">
  <xsl:template match="table">
    <xsl:variable name="labels">
      <xsl:apply-templates select="row">
        <xsl:sort select="state"/>
        <xsl:sort select="zip" data-type="number"/>
      </xsl:apply-templates>
    </xsl:variable>
    <print-job>
      <xsl:for-each select="exsl:node-set($labels)/label[position() mod 30 = 1]">
        <sheet number="{position()}" of="{last()}">
          <xsl:copy-of select=". | following-sibling::label[position() &lt; 30]"/>
        </sheet>
      </xsl:for-each>
    </print-job>
  </xsl:template>

  <xsl:template match="row">
    <label>
      <line><xsl:value-of select="concat(firstname, ' ', lastname)"/></line>
      <line><xsl:value-of select="street"/></line>
      <line>
        <xsl:value-of select="translate(city, 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ')"/>
        <xsl:value-of select="concat(' ', state, ' ', zip)"/>
      </line>
    </label>
  </xsl:template>
</xsl:stylesheet>
