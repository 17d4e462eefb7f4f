<!-- The works and their authors are made up. -->
<bibliography>
  <reference id="okonkwo21" type="article" year="2021" mark="cited twice">
    <author first="Ada" last="Okonkwo"/>
    <author first="Per" last="Lindqvist"/>
    <title>Tide Tables as Trees</title>
    <venue>Journal of Coastal Records</venue>
    <abstract>A century of tide tables, marked up and compared.</abstract>
  </reference>
  <reference id="marchetti19" type="book" year="2019">
    <author first="Ilse" last="Marchetti"/>
    <title>Ledgers &amp; Logbooks</title>
    <venue>Harbour Press</venue>
  </reference>
  <reference id="okonkwo24" type="article" year="2024" private="yes">
    <author first="Ada" last="Okonkwo"/>
    <title>A Draft Under Review</title>
    <venue>Unpublished</venue>
  </reference>
</bibliography>
