<?check input="manual.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:strip-space elements="manual section list item"/>
  <xsl:template match="manual">
    <html>
      <head><title><xsl:value-of select="title"/></title></head>
      <body>
        <xsl:apply-templates/>
        <xsl:if test="//note">
          <hr/>
          <ol><xsl:apply-templates select="//note" mode="foot"/></ol>
        </xsl:if>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="manual/title"><h1><xsl:apply-templates/></h1></xsl:template>
  <xsl:template match="manual/section/title"><h2><xsl:apply-templates/></h2></xsl:template>
  <xsl:template match="title"><h3><xsl:apply-templates/></h3></xsl:template>
  <xsl:template match="abstract"><blockquote><xsl:apply-templates/></blockquote></xsl:template>
  <xsl:template match="section"><div><xsl:copy-of select="@id"/><xsl:apply-templates/></div></xsl:template>
  <xsl:template match="para"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="emph"><em><xsl:apply-templates/></em></xsl:template>
  <xsl:template match="code"><code><xsl:apply-templates/></code></xsl:template>
  <xsl:template match="link"><a href="{@to}"><xsl:apply-templates/></a></xsl:template>
  <xsl:template match="note"><sup><a href="#{generate-id()}"><xsl:number level="any"/></a></sup></xsl:template>
  <xsl:template match="note" mode="foot"><li id="{generate-id()}"><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="list[@style = 'bullets']"><ul><xsl:apply-templates/></ul></xsl:template>
  <xsl:template match="list[@style = 'numbers']"><ol><xsl:apply-templates/></ol></xsl:template>
  <xsl:template match="item"><li><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="listing"><pre><xsl:apply-templates/></pre></xsl:template>
  <xsl:template match="figure"><p><img src="{@file}" alt="{caption}"/></p></xsl:template>
  <xsl:template match="grid"><table><xsl:apply-templates/></table></xsl:template>
  <xsl:template match="heading | row"><tr><xsl:apply-templates/></tr></xsl:template>
  <xsl:template match="heading/cell"><th><xsl:copy-of select="@align"/><xsl:apply-templates/></th></xsl:template>
  <xsl:template match="cell"><td><xsl:copy-of select="@align"/><xsl:apply-templates/></td></xsl:template>
</xsl:stylesheet>
