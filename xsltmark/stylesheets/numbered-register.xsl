<!-- A register with running numbers: xsl:number among siblings and across the document. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="table"><register><xsl:apply-templates select="row"/></register></xsl:template>

  <xsl:template match="row">
    <entry>
      <number><xsl:number format="00001"/></number>
      <xsl:apply-templates select="lastname | state"/>
    </entry>
  </xsl:template>

  <xsl:template match="lastname"><name><xsl:value-of select="."/></name></xsl:template>
  <xsl:template match="state"/>
  <xsl:template match="state[. = 'NY']">
    <footnote><xsl:number level="any" count="state[. = 'NY']" format="(a)"/></footnote>
  </xsl:template>
</xsl:stylesheet>
