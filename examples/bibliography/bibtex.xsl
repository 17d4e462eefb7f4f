<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="text"/>

  <xsl:template match="/bibliography">
    <xsl:apply-templates select="reference">
      <xsl:sort select="@type"/>
      <xsl:sort select="author[1]/@last"/>
      <xsl:sort select="@year"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="reference">
    <xsl:text>@{@type}{{{@id},
  author = {{{string-join(author/concat(@last, ', ', @first), ' and ')}}},
  title = {{{replace(title, '&amp;', '\\&amp;')}}},
  {if (@type = 'book') then 'publisher' else 'journal'} = {{{venue}}},
  year = {@year}
}}
</xsl:text>
  </xsl:template>
</xsl:stylesheet>
