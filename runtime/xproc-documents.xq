(: The documents of a pipeline. Each is a document node, or a box: a map of its "value" and its "properties". :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-document($value as item()?, $type as xs:string, $base as xs:anyAtomicType?) as map(*) {
  map {
    "value": $value,
    "properties": map:merge((map:entry(QName("", "content-type"), $type), $base ! map:entry(QName("", "base-uri"), xs:anyURI(.))))
  }
};

declare function rt:p-values($documents as item()*) as item()* {
  $documents ! (if (. instance of node()) then . else .("value"))
};

(: One item for each document, even for the null of JSON. :)
declare function rt:p-foci($documents as item()*) as item()* {
  $documents ! (rt:p-values(.), [])[1]
};

declare function rt:p-is-text($node as node()) as xs:boolean {
  exists($node/text()) and empty($node/node()[2])
};

declare function rt:p-properties($document as item()) as map(*) {
  if ($document instance of node()) then
    rt:p-document($document, if (rt:p-is-text($document)) then "text/plain" else "application/xml", base-uri($document)[. != ""])("properties")
  else $document("properties")
};

declare function rt:p-property($document as item(), $name as xs:string) as item()* {
  rt:p-properties($document)(QName("", $name))
};

declare function rt:p-bare-type($type as xs:string) as xs:string {
  lower-case(normalize-space(substring-before($type || ";", ";")))
};

declare function rt:p-checked-type($type as xs:string) as xs:string {
  if (matches(rt:p-bare-type($type), "^[a-z0-9!#$&amp;^_.+\-]+/[a-z0-9!#$&amp;^_.+\-]+$")) then $type
  else rt:p-error("XD0079", $type || " is not a content type")
};

declare function rt:p-kind($content-type as xs:string) as xs:string {
  let $type := rt:p-bare-type(rt:p-checked-type($content-type))
  return
    if ($type = ("text/html", "application/xhtml+xml")) then "html"
    else if ($type = ("application/xml", "text/xml") or ends-with($type, "+xml")) then "xml"
    else if (matches($type, "^text/|^application/(javascript|relax-ng-compact-syntax|xquery)$")) then "text"
    else if (matches($type, "^application/(.*\+)?json$")) then "json"
    else "other"
};

declare function rt:p-kind-of($document as item()) as xs:string {
  rt:p-kind(rt:p-property($document, "content-type"))
};

(: Boxes for nodes whose content type or serialization the compiler knew. :)
declare function rt:p-labelled($nodes as node()*, $type as xs:string?, $serialization as map(*)?) as map(*)* {
  for $node in $nodes
  let $known := (
    $type ! map:entry(QName("", "content-type"), .),
    $serialization ! map:entry(QName("", "serialization"), rt:p-named-keys(., map {}))
  )
  return map { "value": $node, "properties": map:merge((rt:p-properties($node), $known), map { "duplicates": "use-last" }) }
};

(: A new content type voids the serialization. :)
declare function rt:p-retyped($value as item()?, $source as item(), $type as xs:string) as map(*) {
  map {
    "value": $value,
    "properties": map:put(map:remove(rt:p-properties($source), QName("", "serialization")), QName("", "content-type"), $type)
  }
};

(: A new node with the properties of the document that it was made from. :)
declare function rt:p-derived($node as node(), $source as item(), $may-be-text as xs:boolean) as map(*) {
  if ($may-be-text and rt:p-is-text($node)) then rt:p-retyped($node, $source, "text/plain")
  else map { "value": $node, "properties": rt:p-properties($source) }
};

declare function rt:p-as-xml($document as item()) as item() {
  if (rt:p-kind-of($document) = "xml") then $document else rt:p-retyped(rt:p-values($document), $document, "application/xml")
};

declare function rt:p-text($text as xs:string?) as document-node() {
  document { text { $text } }
};

declare function rt:p-wrapped($nodes as node()*) as document-node()* {
  $nodes ! document { . }
};

(: Each item that an expression selects from a document, as a document of its own. :)
declare function rt:p-selected($items as item()*, $source as item()) as item()* {
  for $item in $items
  return
    typeswitch ($item)
      case attribute() | namespace-node() return rt:p-error("XD0016", "an attribute or a namespace cannot be a document")
      case document-node() return if (some $own in rt:p-values($source)[. instance of node()] satisfies $own is $item) then $source else $item
      case node() return
        let $base := rt:p-base-uri($item, $source)
        (: The new document has this base URI, so a relative xml:base would count twice. :)
        let $node := if ($item/@xml:base and $base) then rt:p-with-base($item, $base, $item/node()) else $item
        return rt:p-part(document { $node }, if ($item instance of text()) then "text/plain" else "application/xml", $base, $source)
      case map(*) | array(*) | xs:anyAtomicType return rt:p-part($item, "application/json", (), $source)
      default return rt:p-error("XD0016", "a function cannot be a document")
};

declare function rt:p-part($value as item(), $type as xs:string, $base as xs:anyURI?, $source as item()) as map(*) {
  let $whole := if (rt:p-kind-of($source) = rt:p-kind($type)) then $source else rt:p-retyped($value, $source, $type)
  let $kept := map:remove(rt:p-properties($whole), QName("", "base-uri"))
  return map { "value": $value, "properties": map:merge((rt:p-document($value, $type, $base)("properties"), $kept), map { "duplicates": "use-first" }) }
};

declare function rt:p-with-base($element as element(), $base as xs:anyAtomicType?, $children as node()*) as element() {
  element { node-name($element) } {
    rt:copy-namespaces($element), $element/(@* except @xml:base), $base ! attribute xml:base { . }, $children
  }
};

(: Among the documents, the one that an item belongs to. :)
declare function rt:p-holder($item as item(), $documents as item()*) as item()? {
  (
    for $document in $documents
    for $value in rt:p-values($document)
    where if ($value instance of node() and $item instance of node()) then $value is root($item) else deep-equal($value, $item)
    return $document
  )[1]
};

declare function rt:p-properties-of($item as item(), $documents as item()*) as map(*) {
  (rt:p-holder($item, $documents) ! rt:p-properties(.), $item[. instance of node()] ! rt:p-properties(root(.)), map {})[1]
};

declare function rt:p-property-of($item as item(), $name as xs:QName?, $documents as item()*) as item()* {
  $name ! rt:p-properties-of($item, $documents)(.)
};

(: A node's base URI, where that of its document is a property. :)
declare function rt:p-base-uri($node as node()?, $documents as item()*) as xs:anyURI? {
  let $box := $node ! rt:p-holder(., $documents)[not(. instance of node())]
  return
    if (empty($box)) then base-uri($node)
    else fold-left($node/ancestor-or-self::*/@xml:base, rt:p-property($box, "base-uri"), rt:p-rebased#2)
};

declare function rt:p-rebased($base as xs:anyAtomicType?, $reference as xs:anyAtomicType) as xs:anyURI {
  xs:anyURI(if (string($base)) then rt:resolve(string($reference), string($base)) else $reference)
};

declare function rt:p-uri($uri as xs:string?) as xs:string? {
  if (matches($uri, "%($|.$|[^0-9a-fA-F]|.[^0-9a-fA-F])|[{}]")) then rt:p-error("XD0064", $uri || " is not a valid URI") else $uri
};

declare function rt:p-serialization($settings as item()*, $namespaces as map(*)) as map(*) {
  try { if ($settings instance of map(*)) then rt:p-named-keys($settings, $namespaces) else error() }
  catch * { rt:p-error("XD0070", "a serialization must be a map whose keys are names") }
};

declare function rt:p-with-properties($document as item(), $given as item()*, $namespaces as map(*)) as map(*) {
  let $own := rt:p-properties($document)
  return
    if (not($given instance of map(*)?)) then rt:p-error("XD0036", "document properties must be a map")
    else if (some $type in $given ! .(QName("", "content-type")) satisfies rt:p-checked-type($type) != $own(QName("", "content-type"))) then
      rt:p-error("XD0062", "the content-type property differs from the document's content type")
    else map {
      "value": rt:p-values($document),
      "properties": map:merge(($own, $given ! map:for-each(., function($name, $value) {
        map:entry($name,
          if ($name eq QName("", "serialization")) then rt:p-serialization($value, $namespaces)
          else if ($name ne QName("", "base-uri")) then $value
          else if (matches(rt:p-uri(string($value)), "^[a-zA-Z][a-zA-Z0-9+.\-]*:")) then xs:anyURI($value)
          else rt:p-error("XD0064", "the base URI " || $value || " is not absolute")
        )
      })), map { "duplicates": "use-last" })
    }
};

declare function rt:p-set-properties($document as item(), $given as map(*), $merge as xs:boolean, $namespaces as map(*)) as map(*) {
  if (map:contains($given, QName("", "content-type"))) then rt:p-error("XC0069", "only p:cast-content-type can change a content type")
  else
    let $kept := if ($merge) then $document else rt:p-document(rt:p-values($document), rt:p-property($document, "content-type"), ())
    return rt:p-with-properties($kept, $given, $namespaces)
};

declare function rt:p-one($documents as item()*, $code as xs:string, $port as xs:string) as item() {
  if (count($documents) = 1) then $documents[1] else rt:p-error($code, $port || " takes one document, but got " || count($documents))
};

declare function rt:p-context($documents as item()*, $code-for-several as xs:string) as item() {
  if (count($documents) = 1) then $documents[1]
  else rt:p-error(if (empty($documents)) then "XD0001" else $code-for-several, "the context item is undefined, since there are " || count($documents) || " documents")
};

declare function rt:p-not-text($nodes as node()*, $code as xs:string, $port as xs:string) as node()* {
  if (exists($nodes[rt:p-is-text(.)])) then rt:p-error($code, $port || " does not take text/plain") else $nodes
};

(: The last pattern that matches a document's type decides; one that begins with a minus sign refuses it. :)
declare function rt:p-accepted($documents as item()*, $patterns as xs:string*, $code as xs:string, $port as xs:string) as item()* {
  for $document in $documents
  let $type := rt:p-bare-type(rt:p-property($document, "content-type"))
  let $deciding := $patterns[matches($type, "^" || replace(., "^-", "") || "$")][last()]
  return if ($deciding and not(starts-with($deciding, "-"))) then $document else rt:p-error($code, $port || " does not take " || $type)
};

(: The context item, if the query has one. :)
declare function rt:p-optional($item as function(*)) as item()? {
  try { $item() } catch err:XPDY0002 { () }
};

(: The documents that an external variable gives: nodes, or the URIs of files. :)
declare function rt:p-input($given as item()*, $read as function(*)) as item()* {
  for $item in $given
  return if ($item instance of node()) then rt:as-document($item) else tokenize($item) ! $read(.)
};

declare function rt:p-base-of($documents as item()*, $default as xs:string?) as xs:string? {
  (head($documents) ! rt:p-property(., "base-uri") ! string(), $default)[1]
};
