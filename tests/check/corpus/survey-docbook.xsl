<?check input="survey.dtd" output="docbook"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="survey">
    <section>
      <title>Questions</title>
      <xsl:apply-templates select="intro"/>
      <variablelist><xsl:apply-templates select="*[not(self::intro)]"/></variablelist>
    </section>
  </xsl:template>
  <xsl:template match="intro | answer" name="para"><para><xsl:value-of select="."/></para></xsl:template>
  <xsl:template match="*[prompt]">
    <varlistentry id="{@name}">
      <term><xsl:value-of select="prompt"/></term>
      <listitem>
        <xsl:choose>
          <xsl:when test="self::pick"><xsl:apply-templates select="answer"/></xsl:when>
          <xsl:when test="local-name() = 'tick'"><para>Yes or no.</para></xsl:when>
          <xsl:otherwise><xsl:call-template name="para"/></xsl:otherwise>
        </xsl:choose>
      </listitem>
    </varlistentry>
  </xsl:template>
</xsl:stylesheet>
