<!-- Customers counted by state and city: Muenchian grouping on two keys. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:key name="by-state" match="row" use="state"/>
  <xsl:key name="by-city" match="row" use="concat(state, '/', city)"/>

  <xsl:template match="table">
    <xsl:variable name="total" select="count(row)"/>
    <regions>
      <xsl:for-each select="row[generate-id() = generate-id(key('by-state', state)[1])]">
        <xsl:sort select="state"/>
        <xsl:variable name="rows" select="key('by-state', state)"/>
        <state code="{state}" share="{format-number(count($rows) div $total, '0.000000%')}">
          <xsl:for-each select="$rows[count(. | key('by-city', concat(state, '/', city))[1]) = 1]">
            <city name="{city}" customers="{count(key('by-city', concat(state, '/', city)))}"/>
          </xsl:for-each>
        </state>
      </xsl:for-each>
    </regions>
  </xsl:template>
</xsl:stylesheet>
