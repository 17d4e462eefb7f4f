<?check input="survey.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:template match="survey">
    <html>
      <head><title>Survey</title></head>
      <body>
        <form action="{@action}" method="{@method}">
          <xsl:apply-templates/>
          <p><input type="submit" value="Send"/></p>
        </form>
      </body>
    </html>
  </xsl:template>
  <xsl:template match="intro"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="open | pick | tick">
    <fieldset>
      <legend><xsl:number count="open | pick | tick" format="1. "/></legend>
      <label for="{@name}"><xsl:value-of select="prompt"/></label>
      <xsl:apply-templates select="." mode="control"/>
    </fieldset>
  </xsl:template>
  <xsl:template match="open[@lines]" mode="control">
    <textarea id="{@name}" rows="{@lines}" cols="60"/>
  </xsl:template>
  <xsl:template match="open" mode="control"><input type="text" id="{@name}"/></xsl:template>
  <xsl:template match="pick" mode="control">
    <select id="{@name}">
      <xsl:if test="@several = 'yes'"><xsl:attribute name="multiple">multiple</xsl:attribute></xsl:if>
      <xsl:for-each select="answer"><option value="{position()}"><xsl:value-of select="."/></option></xsl:for-each>
    </select>
  </xsl:template>
  <xsl:template match="tick" mode="control">
    <input type="checkbox" id="{@name}">
      <xsl:if test="@preset = 'yes'"><xsl:attribute name="checked">checked</xsl:attribute></xsl:if>
    </input>
  </xsl:template>
</xsl:stylesheet>
