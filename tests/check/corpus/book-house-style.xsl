<?check input="library.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:import href="book-cards.xsl"/>
  <xsl:variable name="footer"><div class="footer"><hr/><p>Ask at the desk.</p></div></xsl:variable>
  <xsl:template match="book[@genre = 'poetry']">
    <blockquote><xsl:apply-imports/></blockquote>
    <xsl:copy-of select="$footer"/>
  </xsl:template>
  <xsl:template match="stress"><strong><xsl:apply-imports/></strong></xsl:template>
</xsl:stylesheet>
