(: p:xslt: its errors, its parameters and its results. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-xslt($run as function(*)) as item()* {
  (
    try { [$run()] }
    catch Q{http://www.w3.org/ns/xproc-error}* { error($err:code, $err:description, $err:value) }
    catch * {
      let $cause := local-name-from-QName($err:code)
      let $code :=
        if (matches($cause, "^(XTSE|XPST|FOXT0002)")) then "XC0093"
        else (map { "XTMM9000": "XC0096", "XTDE0040": "XC0056", "XTDE0045": "XC0008" }($cause), "XC0095")[1]
      return
        if (rt:p-is-raised($err:value)) then error($err:code, $err:description, $err:value)
        else rt:p-error($code, $err:description || " (" || $cause || ", at line " || $err:line-number || " of the query)")
    }
  )?1
};

declare function rt:p-alone($items as item()*) as item()? {
  if (count($items) = 1) then $items[1] else ()
};

declare function rt:p-older-parameters($parameters as map(*)?, $version as xs:string) as map(*) {
  map:merge($parameters ! map:for-each(., function($name, $value) {
    if ($version = "1.0" and not($value instance of xs:anyAtomicType or $value instance of node())) then
      rt:p-error("XC0105", "a parameter of XSLT 1.0 must be one atomic value or node")
    else if (exists($value[. instance of function(*)])) then rt:p-error("XC0007", "XSLT 2.0 has no maps, arrays or functions")
    else map:entry($name, if ($version = "1.0") then string($value) else $value)
  }))
};

(: A document for each item of a result. $type is that of a tree which is more than text. :)
declare function rt:p-results($items as item()*, $base as xs:string?, $type as xs:string?, $serialization as map(*)?) as map(*)* {
  for $item in $items
  let $box :=
    typeswitch ($item)
      case attribute() | namespace-node() return rt:p-error("XC0095", "an attribute or a namespace cannot be a document")
      case node() return
        let $node := rt:as-document($item)
        return rt:p-document($node, if (rt:p-is-text($node)) then "text/plain" else ($type, "application/xml")[1], $base)
      case map(*) | array(*) | xs:anyAtomicType return rt:p-document($item, "application/json", $base)
      default return rt:p-error("XC0095", "a function cannot be a document")
  return if (empty($serialization)) then $box else rt:p-with-properties($box, map { QName("", "serialization"): $serialization }, map {})
};

declare function rt:p-secondary($results as map(*), $principal as xs:string, $type as xs:string?, $serialization as map(*)?) as map(*)* {
  for $uri in sort(map:keys($results)[. != $principal])
  return rt:p-results($results($uri), $uri, $type, $serialization)
};

(: What a step was given, as JSON. A value is written as an expression, and is left out if it cannot be. :)
declare function rt:p-record($known as map(*), $source as item()*, $base as xs:string?, $given as map(*), $is-special as xs:boolean) as map(*) {
  let $parameters := map:merge($given?stylesheet-params ! map:for-each(., function($name, $value) {
    map:entry(rt:clark($name), array {
      for $item in $value
      return if ($item instance of xs:anyAtomicType and not($item instance of xs:QName)) then [rt:atomic-type($item), string($item)] else []
    })
  }))
  let $is-one := $source instance of document-node() and count($source/*) = 1 and not($source/text()[normalize-space()])
  let $record := map {
    "source": if ($is-one) then rt:plain-markup($source) else (),
    "base": $base,
    "repeatable": not($is-special) and ($is-one or empty($source)),
    "parameters": $parameters,
    "template": $given?initial-template ! rt:clark(.),
    "mode": $given?initial-mode ! rt:clark(.)
  }
  return map { "text": serialize(map:merge(($known, $record)), map { "method": "json" }), "encoding": "UTF-8" }
};

declare function rt:p-numbered($files as map(*)*, $prefix as xs:string) as map(*)* {
  for $file at $at in $files
  return if (map:contains($file, "href")) then $file else map:put($file, "href", $prefix || $at)
};
