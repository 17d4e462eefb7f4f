<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" indent="yes" omit-xml-declaration="yes"/>

  <xsl:template match="/">
    <ul>
      <xsl:apply-templates select="shelf/book">
        <xsl:sort select="title"/>
      </xsl:apply-templates>
    </ul>
  </xsl:template>

  <!-- One line for each book. -->
  <xsl:template match="book">
    <li id="b{position()}"><xsl:value-of select="title"/> (<xsl:value-of select="@year"/>)</li>
  </xsl:template>
</xsl:stylesheet>
