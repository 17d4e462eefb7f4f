<!-- A control total for a batch: recursion that halves a node-set, with parameters and arithmetic. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="table">
    <batch records="{count(row)}">
      <checksum>
        <xsl:call-template name="checksum"><xsl:with-param name="rows" select="row"/></xsl:call-template>
      </checksum>
    </batch>
  </xsl:template>

  <xsl:template name="checksum">
    <xsl:param name="rows"/>
    <xsl:variable name="half" select="floor(count($rows) div 2)"/>
    <xsl:choose>
      <xsl:when test="$half = 0"><xsl:value-of select="sum($rows/zip) mod 9973"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="left">
          <xsl:call-template name="checksum">
            <xsl:with-param name="rows" select="$rows[position() &lt;= $half]"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:variable name="right">
          <xsl:call-template name="checksum">
            <xsl:with-param name="rows" select="$rows[position() &gt; $half]"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:value-of select="($left * 31 + $right) mod 9973"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
