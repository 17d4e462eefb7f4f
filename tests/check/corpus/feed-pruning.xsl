<?check input="feed.dtd" output="feed.dtd"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:dc="urn:example:terms">
  <xsl:param name="language" select="'en'"/>
  <xsl:template match="/ | * | @* | text()" priority="-1">
    <xsl:copy><xsl:apply-templates select="@* | * | text()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="entry">
    <xsl:if test="not(@xml:lang) or lang($language)">
      <entry href="{@href}">
        <xsl:copy-of select="dc:title"/>
        <xsl:copy-of select="dc:creator[position() &lt; 4]"/>
        <summary><xsl:value-of select="substring(summary, 1, 80)"/></summary>
      </entry>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
