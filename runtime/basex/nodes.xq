(: Reading and comparing trees on BaseX. :)
module namespace rt = "urn:xslt2xq:runtime";

(: On version 9, parse-xml() expands XInclude, and no option stops it. parse-xml-fragment() does not. :)
declare function rt:parse-xml($markup as xs:string?) as document-node()? {
  if (not(contains($markup, "/2001/XInclude"))) then parse-xml($markup)
  else if (contains($markup, "<!DOCTYPE")) then rt:error("FODC0006", "BaseX could expand XInclude in this text")
  else
    let $nodes := parse-xml-fragment(replace($markup, "^<\?xml\s[^>]*>", ""))/node()
    return
      if (count($nodes[self::element()]) = 1 and empty($nodes[self::text()][normalize-space()])) then
        document { $nodes[not(self::text())] }
      else rt:error("FODC0006", "the text is not a well-formed document")
};

declare function rt:document-uri($node as node()?, $source-uri as xs:string) as xs:anyURI? {
  (document-uri($node), base-uri($node[. instance of document-node()])[$source-uri and . = $source-uri])[1]
};

(: From version 11 on, deep-equal() joins the text on both sides of a comment. :)
declare function rt:text-pieces($items as item()*) as xs:string* {
  $items[. instance of node()] ! descendant::text() ! string()
};

(: From version 11 on, parse-xml() needs more than read permission. :)
declare function rt:own-module($markup as xs:string) as document-node() {
  parse-xml-fragment($markup)
};
