(: transform(): its options and its results. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:checked-options($options as map(*)) as map(*) {
  let $clashes := (
    ["stylesheet-location", "stylesheet-node", "stylesheet-text", "package-name"],
    ["initial-template", "initial-function", "initial-mode"],
    ["source-node", "initial-match-selection"]
  ) ! [?*[exists($options(.))]][count(?1) > 1]
  return
    if (exists($clashes)) then rt:error("FOXT0002", "a transformation cannot take " || string-join($clashes[1]?1, " with "))
    else if (exists($options?initial-function) and empty($options?function-params)) then
      rt:error("FOXT0002", "initial-function needs function-params")
    else $options
};

declare function rt:is-located-at($location as item()?, $base as xs:string, $uris as xs:string+) as xs:boolean {
  let $wanted := $location ! rt:resolve(normalize-space(), $base)
  return replace($wanted, "^file:/+", "file:/") = $uris ! replace(iri-to-uri(.), "^file:/+", "file:/")
};

declare function rt:has-static-params($options as map(*), $compiled as map(*)) as xs:boolean {
  let $given := $options?static-params ! map:for-each(., function($name, $value) { map:entry(rt:clark($name), $value) })
  return deep-equal(map:merge($given), $compiled)
};

declare function rt:global-item($options as map(*)) as item()? {
  if (map:contains($options, "global-context-item")) then $options?global-context-item else root($options?source-node)
};

declare function rt:has-selection($options as map(*)) as xs:boolean {
  map:contains($options, "initial-match-selection") or exists($options?source-node)
};

declare function rt:selection($options as map(*)) as item()* {
  if (rt:has-selection($options)) then ($options?initial-match-selection, $options?source-node)
  else rt:error("XTDE0044", "the transformation has nothing to apply templates to")
};

(: The document that a stage builds its indexes for. :)
declare function rt:stage-source($options as map(*)) as document-node()? {
  rt:global-item($options)[. instance of node()] ! root() ! self::document-node()
};

declare function rt:stage-params($options as map(*)) as map(*) {
  map:merge((
    map { "Q{urn:xslt2xq:runtime}options": $options },
    $options?base-output-uri ! map { "Q{urn:xslt2xq}base-output-uri": . },
    $options?vendor-options ! (
      for $name in map:keys(.)[. instance of xs:QName][namespace-uri-from-QName(.) = "urn:xslt2xq"]
      return map:entry($name, .($name))
    ),
    $options?stylesheet-params
  ), map { "duplicates": "use-first" })
};

declare function rt:with-source-base($params as map(*), $source as node()?, $base as xs:anyURI?) as map(*) {
  let $name := QName("urn:xslt2xq", "source-base-uri")
  return
    if (string($base) = ("", base-uri($source)) or map:contains($params, $name)) then $params
    else map:put($params, $name, string($base))
};

declare function rt:given-or-unset($params as map(*)?, $name as xs:QName) as item()* {
  if (exists($params) and map:contains($params, $name)) then $params($name) else rt:unset()
};

declare function rt:is-unset($value as item()*) as xs:boolean {
  if ($value instance of xs:QName) then $value eq rt:unset() else false()
};

(: Each tree is stripped once, so that its nodes stay relatives. :)
declare function rt:in-stripped-trees($items as item()*, $input as node()?, $source as node()?, $strip as function(*)) as item()* {
  let $roots := ($items[. instance of node()]/root())[self::document-node() or self::element()]
  let $twins := map:merge(
    for $root in $roots
    let $stripped := if ($root is $input) then $source else $strip($root)
    where not($stripped is $root)
    return
      if (every $item in $items satisfies $item instance of document-node()) then map { generate-id($root): $stripped }
      else map:merge(for-each-pair(rt:containers($root), rt:containers($stripped), function($old, $new) { map { generate-id($old): $new } }))
  )
  for $item in $items
  return
    if (not($item instance of node()) or not(map:contains($twins, generate-id(root($item))))) then $item
    else if (map:contains($twins, generate-id($item))) then $twins(generate-id($item))
    else if ($item instance of attribute()) then $twins(generate-id($item/..))/@*[node-name() eq node-name($item)]
    else
      let $siblings := $twins(generate-id($item/..))/node()
      let $before := $item/preceding-sibling::node()
      return
        if (count($siblings) eq count($item/../node())) then $siblings[count($before) + 1]
        else if ($item/self::text()[not(normalize-space())]) then ()
        else $siblings[count($before[not(self::text()) or normalize-space()]) + 1]
};

declare function rt:containers($root as node()) as node()+ {
  $root, $root/descendant::element()
};

(: From each result's URI to its items. The principal result's URI is empty. :)
declare function rt:results($result as item()*) as map(*) {
  let $others := map:merge(rt:carried($result) ! parse-json(.) ! map:entry(.(1), rt:unpacked(parse-json(.(2)))))
  let $principal := rt:principal($result)
  let $written := exists($principal[not(. instance of document-node()) or has-children()])
  return
    if (not(map:contains($others, ""))) then map:put($others, "", $principal)
    else if ($written) then rt:error("XTDE1490", "two results are written to the principal output")
    else $others
};

declare function rt:result-map($results as map(*), $options as map(*), $static-base as xs:string) as map(*) {
  let $base := $options?base-output-uri ! string()
  return map:merge(
    for $href in map:keys($results)
    let $key := if ($href) then rt:resolve($href, rt:resolve(($base, "")[1], $static-base)) else ($base, "output")[1]
    return map:entry($key, if (exists($options?post-process)) then $options?post-process($key, $results($href)) else $results($href)),
    map { "duplicates": "reject" }
  )
};

(: Items as text, since a secondary result travels in a processing instruction. :)
declare function rt:packed($items as item()*) as xs:string {
  serialize(rt:described($items), map { "method": "json" })
};

declare function rt:described($items as item()*) as array(*) {
  array {
    for $item in $items
    return
      typeswitch ($item)
        case document-node() return ["document", rt:plain-markup($item)]
        case attribute() return ["attribute", string($item), string(namespace-uri($item)), name($item)]
        case text() return ["text", string($item)]
        case namespace-node() return ["namespace", string($item), name($item)]
        case node() return ["node", rt:plain-markup($item)]
        case array(*) return ["array", array:for-each($item, function($member) { rt:described($member) })]
        case map(*) return ["map", array { map:for-each($item, function($key, $value) { [rt:described($key), rt:described($value)] }) }]
        case function(*) return rt:error("FOXT0004", "a function cannot be a secondary result")
        case xs:QName return ["QName", string($item), string(namespace-uri-from-QName($item))]
        default return [rt:atomic-type($item), string($item)]
  }
};

declare function rt:plain-markup($node as node()) as xs:string {
  serialize($node, map { "method": "xml", "omit-xml-declaration": true(), "indent": false() })
};

declare function rt:atomic-type($value as xs:anyAtomicType) as xs:string {
  typeswitch ($value)
    case xs:string return "string"
    case xs:boolean return "boolean"
    case xs:integer return "integer"
    case xs:decimal return "decimal"
    case xs:double return "double"
    case xs:float return "float"
    case xs:anyURI return "anyURI"
    case xs:date return "date"
    case xs:time return "time"
    case xs:dateTime return "dateTime"
    case xs:dayTimeDuration return "dayTimeDuration"
    case xs:yearMonthDuration return "yearMonthDuration"
    case xs:duration return "duration"
    case xs:base64Binary return "base64Binary"
    case xs:hexBinary return "hexBinary"
    case xs:gYear return "gYear"
    case xs:gYearMonth return "gYearMonth"
    case xs:gMonth return "gMonth"
    case xs:gMonthDay return "gMonthDay"
    case xs:gDay return "gDay"
    default return "untypedAtomic"
};

declare function rt:unpacked($described as array(*)) as item()* {
  for $item in $described?*
  return
    switch ($item(1))
      case "document" return parse-xml-fragment($item(2))
      case "node" return rt:copy(parse-xml-fragment($item(2))/node())
      case "attribute" return attribute { QName($item(3), $item(4)) } { $item(2) }
      case "text" return text { $item(2) }
      case "namespace" return namespace { $item(3) } { $item(2) }
      case "array" return array:for-each($item(2), function($member) { rt:unpacked($member) })
      case "map" return map:merge($item(2)?* ! map:entry(rt:unpacked(.(1)), rt:unpacked(.(2))))
      case "QName" return QName($item(3), $item(2))
      default return function-lookup(QName("http://www.w3.org/2001/XMLSchema", $item(1)), 1)($item(2))
};

(: The engine would resolve relative URIs against the query's base, which is not the stylesheet's. :)
declare function rt:engine-transform($options as map(*), $base as xs:string) as map(*) {
  let $location := $options?stylesheet-location ! map { "stylesheet-location": rt:resolve(string(), $base) }
  let $own := $options?stylesheet-text ! map { "stylesheet-base-uri": $base }
  return transform(map:merge(($location, $options, $own), map { "duplicates": "use-first" }))
};

(: Looked up, so that an engine without the function can still run the rest of the query. :)
declare function rt:engine-module($uri as xs:string, $options as map(*), $base as xs:string) as map(*) {
  let $load := function-lookup(QName("http://www.w3.org/2005/xpath-functions", "load-xquery-module"), 2)
  let $hints := $options?location-hints ! rt:resolve(., $base)
  return
    if (empty($load)) then rt:error("FOQM0006", "this engine cannot load an XQuery module")
    else $load($uri, if (exists($hints)) then map:put($options, "location-hints", $hints) else $options)
};
