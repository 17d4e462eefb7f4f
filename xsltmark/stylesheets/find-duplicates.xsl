<!-- Records that may be the same person: a join through a key. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:key name="by-person" match="row" use="concat(firstname, '|', lastname, '|', state)"/>

  <xsl:template match="table">
    <review records="{count(row)}"><xsl:apply-templates select="row"/></review>
  </xsl:template>

  <xsl:template match="row">
    <xsl:variable name="others"
        select="key('by-person', concat(firstname, '|', lastname, '|', state))[id != current()/id]"/>
    <xsl:if test="$others">
      <suspect id="{id}" matches="{count($others)}" first="{$others/id}">
        <xsl:if test="$others/city = city"><same-city/></xsl:if>
      </suspect>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
