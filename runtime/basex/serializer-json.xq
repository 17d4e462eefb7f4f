(: The JSON and adaptive methods (9 and 10). $write-node is one of the other methods. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:serialize-json($items as item()*, $parameters as map(*), $write-node as function(*)) as xs:string {
  let $for-nodes := map {
    "method": ($parameters?json-node-output-method, "xml")[1],
    "omit-xml-declaration": true(), "include-content-type": true(), "escape-uri-attributes": true()
  }
  let $rules := map:put(rt:character-rules($parameters), "write-node", function($node) { $write-node($node, $for-nodes) })
  return rt:json-value($items, "&#10;"[$parameters?indent = true()], $rules)
};

(: For a computed json-node-output-method. :)
declare function rt:serialize-node($node as node(), $parameters as map(*)) as xs:string {
  switch ($parameters?method)
    case "xml" return rt:serialize-xml($node, $parameters)
    case "text" return rt:serialize-text($node, $parameters)
    default return rt:serialize-html($node, $parameters)
};

declare function rt:json-value($value as item()*, $margin as xs:string?, $rules as map(*)) as xs:string {
  if (empty($value)) then "null"
  else if (count($value) > 1) then rt:error("SERE0023", "JSON cannot hold a sequence of several items")
  else if ($value instance of map(*)) then rt:json-object($value, $margin, $rules)
  else if ($value instance of array(*)) then
    let $inner := $margin ! concat(., "  ")
    return rt:json-list("[", (1 to array:size($value)) ! rt:json-value($value(.), $inner, $rules), "]", $margin)
  else if ($value instance of function(*)) then rt:error("SERE0021", "JSON cannot hold a function")
  else if ($value instance of node()) then rt:json-string($rules?write-node($value), $rules)
  else if ($value instance of xs:numeric and string($value) = ("NaN", "INF", "-INF")) then rt:error("SERE0020", "JSON cannot hold " || $value)
  else if ($value instance of xs:numeric or $value instance of xs:boolean) then string($value)
  else rt:json-string(string($value), $rules)
};

declare function rt:json-object($map as map(*), $margin as xs:string?, $rules as map(*)) as xs:string {
  let $inner := $margin ! concat(., "  ")
  return
    if (not($rules?allow-duplicate-names = true()) and count(distinct-values(map:keys($map) ! string())) < map:size($map)) then
      rt:error("SERE0022", "two keys of a map are the same string")
    else
      let $entries := map:keys($map) ! concat(rt:json-string(string(), $rules), ":", $margin ! " ", rt:json-value($map(.), $inner, $rules))
      return rt:json-list("{", $entries, "}", $margin)
};

declare function rt:json-list($open as xs:string, $members as xs:string*, $close as xs:string, $margin as xs:string?) as xs:string {
  if ($margin and exists($members)) then concat($open, $margin, "  ", string-join($members, concat(",", $margin, "  ")), $margin, $close)
  else concat($open, string-join($members, ","), $close)
};

declare function rt:json-string($text as xs:string, $rules as map(*)) as xs:string {
  concat('"', rt:mapped($text, $rules, rt:json-text#1), '"')
};

declare function rt:json-text($text as xs:string) as xs:string {
  if (matches($text, '["\\/\p{Cc}]')) then rt:replace-characters(replace($text, '["\\/]', "\\$0"), "\p{Cc}", rt:json-escape#1, string#1)
  else $text
};

declare function rt:json-escape($code as xs:integer) as xs:string {
  switch ($code)
    case 9 return "\t"
    case 10 return "\n"
    case 13 return "\r"
    default return
      if ($code > 65535) then rt:json-escape(55232 + $code idiv 1024) || rt:json-escape(56320 + $code mod 1024)
      else "\u" || substring(rt:hexadecimal(65536 + $code), 2)
};

declare function rt:serialize-adaptive($items as item()*, $parameters as map(*), $write-node as function(*)) as xs:string {
  let $for-nodes := map:remove($parameters, "item-separator")
  let $rules := map:put(rt:character-rules($parameters), "write-node", function($node) { $write-node($node, $for-nodes) })
  return string-join($items ! rt:adaptive-item(., $rules), ($parameters?item-separator, "&#10;")[1])
};

declare function rt:adaptive-value($value as item()*, $rules as map(*)) as xs:string {
  let $items := string-join($value ! rt:adaptive-item(., $rules), ",")
  return if (count($value) = 1) then $items else concat("(", $items, ")")
};

declare function rt:adaptive-item($item as item(), $rules as map(*)) as xs:string {
  if ($item instance of attribute()) then concat(name($item), '="', rt:mapped(string($item), $rules, rt:xml-attribute-value#1), '"')
  else if ($item instance of namespace-node()) then substring(rt:namespace-declarations([name($item), string($item)]), 2)
  else if ($item instance of node()) then $rules?write-node($item)
  else if ($item instance of map(*)) then
    concat("map{", string-join(map:keys($item) ! concat(rt:adaptive-item(., $rules), ":", rt:adaptive-value($item(.), $rules)), ","), "}")
  else if ($item instance of array(*)) then
    concat("[", string-join((1 to array:size($item)) ! rt:adaptive-value($item(.), $rules), ","), "]")
  else if ($item instance of function(*)) then concat((function-name($item) ! rt:adaptive-function-name(.), "(anonymous-function)")[1], "#", function-arity($item))
  else if ($item instance of xs:string or $item instance of xs:untypedAtomic or $item instance of xs:anyURI) then
    concat('"', rt:mapped(string($item), $rules, replace(?, '"', '""')), '"')
  else if ($item instance of xs:boolean) then $item || "()"
  else if ($item instance of xs:double and not(string($item) = ("NaN", "INF", "-INF"))) then format-number($item, "0.0##########################e0")
  else if ($item instance of xs:double or $item instance of xs:decimal) then string($item)
  else if ($item instance of xs:QName) then concat("Q{", namespace-uri-from-QName($item), "}", local-name-from-QName($item))
  else concat(replace(Q{http://basex.org/modules/inspect}type($item), "dayTimeDuration|yearMonthDuration", "duration"), '("', $item, '")')
};

declare function rt:adaptive-function-name($name as xs:QName) as xs:string {
  let $uri := namespace-uri-from-QName($name)
  let $prefix := map {
    "http://www.w3.org/2005/xpath-functions": "fn:", "http://www.w3.org/2005/xpath-functions/math": "math:",
    "http://www.w3.org/2005/xpath-functions/map": "map:", "http://www.w3.org/2005/xpath-functions/array": "array:",
    "http://www.w3.org/2001/XMLSchema": "xs:"
  }($uri)
  return ($prefix, concat("Q{", $uri, "}"))[1] || local-name-from-QName($name)
};
