(: Serialization: the default method, unescaped text and secondary results. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Without a method in xsl:output, XSLT 1.0 writes HTML if the result starts with an html element. :)
declare function rt:xml-or-html($result as node(), $parameters as map(*)) as map(*) {
  let $first := ($result/self::*, $result ! node()[self::* or self::text()[normalize-space()]])[1]
  let $defaults :=
    if (lower-case(name($first)) = "html" and namespace-uri($first) = "") then
      map { "method": "html", "version": "4.0", "indent": true(), "include-content-type": true(), "escape-uri-attributes": true() }
    else map { "method": "xml", "indent": false(), "omit-xml-declaration": false() }
  return map:merge(($parameters, $defaults))
};

declare function rt:default-method($result as item()*) as xs:string {
  let $first := ($result[. instance of document-node()] ! node()[self::* or self::text()[normalize-space()]])[1]
  return
    if (lower-case(name($first)) = "html" and namespace-uri($first) = "") then "html"
    else if ($first/self::Q{http://www.w3.org/1999/xhtml}html) then "xhtml"
    else "xml"
};

declare function rt:link($uri as xs:string) as xs:string {
  replace(replace($uri, "^\s+", ""), " ", "%20")
};

(: disable-output-escaping: four noncharacters stand in until a character map writes the markup. :)
declare function rt:unescaped($text as xs:string) as xs:string {
  translate($text, "<>&amp;&#13;", "&#xFDD0;&#xFDD1;&#xFDD2;&#xFDD3;")
};

declare function rt:escaped($text as xs:string) as xs:string {
  translate($text, "&#xFDD0;&#xFDD1;&#xFDD2;&#xFDD3;", "<>&amp;&#13;")
};

declare function rt:serialize-marked($result as item()*, $parameters as map(*)) as xs:string {
  let $marks := map { "&#xFDD0;": "<", "&#xFDD1;": ">", "&#xFDD2;": "&amp;", "&#xFDD3;": "&#13;" }
  let $characters := map:merge(($parameters?use-character-maps, $marks), map { "duplicates": "use-first" })
  return serialize($result, map:put($parameters, "use-character-maps", $characters))
};

(: A serializer that is told of standalone refuses unescaped markup beside the root. :)
declare function rt:serialize-marked-standalone($result as item()*, $parameters as map(*)) as xs:string {
  if (empty($parameters?standalone) or $parameters?omit-xml-declaration or not($parameters?method = ("xml", "xhtml"))) then
    rt:serialize-marked($result, $parameters)
  else
    let $text := rt:serialize-marked($result, map:remove($parameters, "standalone"))
    return concat(substring-before($text, "?>"), ' standalone="', if ($parameters?standalone) then "yes" else "no", '"?>', substring-after($text, "?>"))
};

(: From XSLT 2.0 on, escaping cannot be disabled in a temporary tree. :)
declare function rt:escaped-tree($items as item()*) as item()* {
  for $item in $items
  return
    if (not($item instance of node() and matches(string($item), "[&#xFDD0;-&#xFDD3;]"))) then $item
    else
      typeswitch ($item)
        case text() return text { rt:escaped($item) }
        case document-node() return document { rt:escaped-tree($item/node()) }
        case element() return
          element { node-name($item) } { rt:copy-namespaces($item), $item/@*, rt:escaped-tree($item/node()) }
        default return $item
};

declare function rt:by-method($parameters as map(*), $method as xs:string) as map(*) {
  let $found := $parameters(normalize-space($method))
  return if (exists($found)) then $found else rt:error("XTDE0030", $method || " is not an output method")
};

(: Adds the computed attributes of xsl:result-document, which are strings, to typed parameters. :)
declare function rt:output-parameters($fixed as map(*), $computed as map(*), $namespaces as map(*), $default as xs:string) as map(*) {
  fold-left(map:keys($computed), $fixed, function($parameters, $name) {
    let $text := $computed($name)
    return if ($name = ("doctype-public", "doctype-system", "media-type") and $text = "") then map:remove($parameters, $name) else map:put($parameters, $name,
      switch ($name)
        case "cdata-section-elements" case "suppress-indentation" return
          ($fixed($name), tokenize($text) ! rt:name(., $namespaces, $default, "XTDE0030"))
        case "html-version" return xs:decimal($text)
        case "standalone" return if (normalize-space($text) = "omit") then () else rt:yes($text)
        case "doctype-public" case "doctype-system" case "item-separator" case "media-type" return $text
        case "encoding" case "version" case "normalization-form" case "json-node-output-method" return normalize-space($text)
        default return rt:yes($text)
    )
  })
};

(: XSLT 1.0 ignores an empty attribute, and what later serializers reject. :)
declare function rt:lenient-output-parameters($fixed as map(*), $computed as map(*), $namespaces as map(*), $default as xs:string) as map(*) {
  let $given := map:remove($computed, map:keys($computed)[not(normalize-space($computed(.)))])
  let $parameters := rt:output-parameters($fixed, $given, $namespaces, $default)
  return if ($parameters?omit-xml-declaration or $parameters?method ne "xml") then map:remove($parameters, "standalone") else $parameters
};

(: A result travels in the principal tree as a processing instruction, which has no effect on string values. :)
declare function rt:result-document($href as xs:string, $content as item()*, $parameters as map(*), $serialize as function(*)) {
  rt:carried($content),
  rt:carrier([$href, $serialize(rt:principal($content), $parameters), ($parameters?encoding, "UTF-8")[1]])
};

declare function rt:carrier($file as array(*)) as processing-instruction() {
  processing-instruction xslt2xq-result { replace(serialize($file, map { "method": "json" }), ">", "\\u003e") }
};

(: The href of exsl:document is relative to the document around it, unless it was written in a variable. :)
declare function rt:exsl-document($href as xs:string, $content as item()*, $parameters as map(*), $serialize as function(*), $nests as xs:boolean) {
  let $folder := replace($href, "[^/]+$", "")
  for $inner in rt:carried($content)
  let $file := if ($folder) then parse-json($inner) else []
  return
    if (array:size($file) = 4 and not(matches($file(1), "^(/|[a-zA-Z][a-zA-Z0-9+.\-]*:|$)"))) then
      rt:carrier(array:subarray(array:put($file, 1, $folder || $file(1)), 1, if ($nests) then 4 else 3))
    else $inner,
  rt:carrier(array { $href, $serialize(rt:principal($content), $parameters), ($parameters?encoding, "UTF-8")[1], "nests"[$nests] })
};

(: So that a result on its way out comes neither before an attribute nor between two values. :)
declare function rt:carried-last($content as item()*) as item()* {
  $content[not(. instance of processing-instruction(xslt2xq-result))],
  $content[. instance of processing-instruction(xslt2xq-result)]
};

(: A template's declared type does not apply to the results that it carries. :)
declare function rt:typed-beside-carried($content as item()*, $convert as function(*)) as item()* {
  $convert($content[not(. instance of processing-instruction(xslt2xq-result))]),
  $content[. instance of processing-instruction(xslt2xq-result)]
};

declare function rt:claim-principal() {
  processing-instruction xslt2xq-result { '["", "", ""]' }
};

declare function rt:carried($result as item()*) as processing-instruction()* {
  $result[. instance of node()] ! descendant-or-self::processing-instruction(xslt2xq-result)
};

(: The result without the other results that it carries. :)
declare function rt:principal($result as item()*) as item()* {
  let $hrefs := rt:carried($result) ! parse-json(.)(1)
  return
    if (count(distinct-values($hrefs)) = count($hrefs)) then rt:without-carried($result)
    else rt:error("XTDE1490", concat("two results are written to '", $hrefs[count(index-of($hrefs, .)) > 1][1], "'"))
};

declare function rt:without-carried($items as item()*) as item()* {
  for $item in $items
  return
    if (empty(rt:carried($item))) then $item
    else
      typeswitch ($item)
        case document-node() return document { rt:without-carried($item/node()) }
        case element() return
          element { node-name($item) } { rt:copy-namespaces($item), $item/@*, rt:without-carried($item/node()) }
        default return ()
};

(: From each result's URI to its text and encoding. The principal result's URI is empty. :)
declare function rt:files($result as item()*, $parameters as map(*), $serialize as function(*)) as map(*) {
  let $files := map:merge(rt:carried($result) ! parse-json(.) ! map:entry(.(1), [.(2), .(3)]))
  let $principal := rt:principal($result)
  let $written := exists($principal[not(. instance of document-node()) or has-children()])
  return
    if (not(map:contains($files, ""))) then
      map:put($files, "", [if ($written or map:size($files) = 0) then $serialize($principal, $parameters) else "", ($parameters?encoding, "UTF-8")[1]])
    else if ($written) then rt:error("XTDE1490", "two results are written to the principal output")
    else $files
};

declare function rt:texts($files as map(*)) as map(*) {
  map:merge(map:for-each($files, function($href, $file) { map:entry($href, $file(1)) }))
};
