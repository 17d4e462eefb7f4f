<!-- The works and their authors are made up. -->
<bibliography>
  <reference id="lindqvist23" type="article" year="2023">
    <author first="Per" last="Lindqvist"/>
    <title>Reading Damp Paper</title>
    <venue>Archive Notes</venue>
    <abstract>What survives a flood, and how to transcribe it.</abstract>
  </reference>
  <reference id="brandao22" type="book" year="2022" mark="on loan">
    <author first="Tomé" last="Brandão"/>
    <title>The Lighthouse Returns</title>
    <venue>Harbour Press</venue>
  </reference>
</bibliography>
