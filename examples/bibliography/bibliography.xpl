<p:declare-step xmlns:p="http://www.w3.org/ns/xproc" version="3.1" name="bibliography">
  <p:input port="source" primary="true"/>
  <p:input port="guests" href="guests.xml"/>
  <p:output port="result" pipe="@page"/>
  <p:option name="authors" select="'Okonkwo Lindqvist'"/>

  <p:insert name="merge" match="/bibliography" position="last-child">
    <p:with-input port="insertion" pipe="guests@bibliography" select="/bibliography/reference"/>
  </p:insert>
  <p:delete name="public" match="reference[@private = 'yes'] | abstract | @mark"/>

  <p:xslt name="page">
    <p:with-input port="stylesheet" href="page.xsl"/>
  </p:xslt>

  <p:xslt name="bibtex">
    <p:with-input pipe="@public"/>
    <p:with-input port="stylesheet" href="bibtex.xsl"/>
  </p:xslt>
  <p:store href="references.bib"/>

  <p:xslt name="listing">
    <p:with-input pipe="@public"/>
    <p:with-input port="stylesheet" href="listing.xsl"/>
  </p:xslt>
  <p:store href="listing.html"/>

  <p:wrap-sequence name="chosen" wrapper="bibliography">
    <p:with-input pipe="@public" select="//reference[author/@last = tokenize($authors)]"/>
  </p:wrap-sequence>
  <p:store href="chosen.xml" serialization="map { 'indent': true() }"/>
</p:declare-step>
