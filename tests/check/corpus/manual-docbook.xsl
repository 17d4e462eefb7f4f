<?check input="manual.dtd" output="docbook"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="manual">
    <article>
      <articleinfo><xsl:apply-templates select="title | abstract"/></articleinfo>
      <xsl:apply-templates select="section"/>
    </article>
  </xsl:template>
  <xsl:template match="section | title | abstract | para | code">
    <xsl:element name="{local-name()}"><xsl:copy-of select="@id"/><xsl:apply-templates/></xsl:element>
  </xsl:template>
  <xsl:template match="emph"><emphasis><xsl:apply-templates/></emphasis></xsl:template>
  <xsl:template match="link"><ulink url="{@to}"><xsl:apply-templates/></ulink></xsl:template>
  <xsl:template match="note"><footnote><para><xsl:apply-templates/></para></footnote></xsl:template>
  <xsl:template match="list">
    <xsl:variable name="kind">
      <xsl:choose>
        <xsl:when test="@style = 'numbers'">ordered</xsl:when>
        <xsl:otherwise>itemized</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:element name="{$kind}list"><xsl:apply-templates/></xsl:element>
  </xsl:template>
  <xsl:template match="item"><listitem><xsl:apply-templates/></listitem></xsl:template>
  <xsl:template match="listing"><programlisting><xsl:apply-templates/></programlisting></xsl:template>
  <xsl:template match="figure">
    <mediaobject><imageobject><imagedata fileref="{@file}"/></imageobject></mediaobject>
  </xsl:template>
  <xsl:template match="grid">
    <informaltable>
      <tgroup cols="{count(row[1]/cell)}">
        <xsl:if test="heading"><thead><xsl:apply-templates select="heading"/></thead></xsl:if>
        <tbody><xsl:apply-templates select="row"/></tbody>
      </tgroup>
    </informaltable>
  </xsl:template>
  <xsl:template match="heading | row"><row><xsl:apply-templates/></row></xsl:template>
  <xsl:template match="cell"><entry><xsl:copy-of select="@align"/><xsl:apply-templates/></entry></xsl:template>
</xsl:stylesheet>
