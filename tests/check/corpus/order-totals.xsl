<?check input="orders.dtd" output="strict"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.w3.org/1999/xhtml">
  <xsl:key name="sku" match="line" use="@sku"/>
  <xsl:template match="/">
    <html>
      <head><title>Sales</title></head>
      <body>
        <xsl:if test="orders/order">
          <table>
            <xsl:for-each select="orders/order/line[count(. | key('sku', @sku)[1]) = 1]">
              <tr>
                <th scope="row"><xsl:value-of select="@sku"/></th>
                <td><xsl:value-of select="sum(key('sku', @sku)/@quantity)"/></td>
              </tr>
            </xsl:for-each>
          </table>
        </xsl:if>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
