<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="html" html-version="5"/>

  <xsl:template match="/bibliography">
    <html>
      <head><title>Publications</title></head>
      <body>
        <xsl:for-each-group select="reference" group-by="@type">
          <xsl:sort select="@type"/>
          <h2>{@type}s</h2>
          <ul>
            <xsl:apply-templates select="current-group()">
              <xsl:sort select="@year" order="descending"/>
            </xsl:apply-templates>
          </ul>
        </xsl:for-each-group>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="reference">
    <li>{string-join(author/@last, ' and ')}, <cite>{title}</cite>, {venue}, {@year}</li>
  </xsl:template>
</xsl:stylesheet>
