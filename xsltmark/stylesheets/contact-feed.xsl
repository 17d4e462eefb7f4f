<!-- A mapping to another vocabulary: namespaces, computed names and attribute sets. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:example:contacts" xmlns:post="urn:example:postal">
  <xsl:attribute-set name="record">
    <xsl:attribute name="ref">crm-<xsl:value-of select="id"/></xsl:attribute>
    <xsl:attribute name="status">active</xsl:attribute>
  </xsl:attribute-set>

  <xsl:template match="table"><contacts><xsl:apply-templates select="row"/></contacts></xsl:template>

  <xsl:template match="row">
    <contact xsl:use-attribute-sets="record">
      <xsl:if test="zip &gt;= 80000"><xsl:attribute name="zone">remote</xsl:attribute></xsl:if>
      <name given="{firstname}" family="{lastname}"/>
      <post:address><xsl:apply-templates select="street | city | state | zip"/></post:address>
    </contact>
  </xsl:template>

  <xsl:template match="street">
    <post:street number="{substring-before(., ' ')}"><xsl:value-of select="substring-after(., ' ')"/></post:street>
  </xsl:template>

  <xsl:template match="*">
    <xsl:element name="post:{local-name()}"><xsl:value-of select="."/></xsl:element>
  </xsl:template>
</xsl:stylesheet>
