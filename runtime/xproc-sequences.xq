(: What a pipeline's steps do to sequences of documents, to JSON and to lines of text. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-at-most($count as xs:integer, $limit as xs:integer) as xs:integer {
  min(($count, $limit[. > 0]))
};

(: The documents that pass, and the others. :)
declare function rt:p-split($documents as item()*, $tests as array(*)*, $initial-only as xs:boolean) as array(*) {
  let $passed := rt:p-guarded(function() { $tests ! boolean(?1) }, "XC0150")
  let $stop := (index-of($passed, false())[$initial-only], count($passed) + 1)[1]
  let $taken := for $one at $at in $passed return $one and $at < $stop
  return [index-of($taken, true()) ! subsequence($documents, ., 1), index-of($taken, false()) ! subsequence($documents, ., 1)]
};

declare function rt:p-comparable($first as item(), $second as item(), $method as xs:QName?) as xs:boolean {
  let $kinds := distinct-values(($first, $second) ! replace(rt:p-kind-of(.), "html", "xml"))
  return
    if ($method != QName("", "deep-equal")) then rt:p-error("XC0076", "the only method of comparison is deep-equal")
    else if (count($kinds) > 1) then rt:p-error("XC0077", "cannot compare " || string-join($kinds, " with "))
    else true()
};

declare function rt:p-compared($same as xs:boolean, $must-be as xs:boolean) as xs:boolean {
  if ($must-be and not($same)) then rt:p-error("XC0019", "the documents differ") else $same
};

(: -1 is unbounded. :)
declare function rt:p-depth($text as xs:string?) as xs:integer {
  if (empty($text)) then 0
  else if ($text = "unbounded") then -1
  else if ($text castable as xs:nonNegativeInteger) then xs:integer($text)
  else rt:p-error("XC0119", "flatten-to-depth must be unbounded or a number that is not negative")
};

declare function rt:p-json-join($documents as item()*, $depth as xs:integer) as array(*) {
  array:join($documents ! (
    if (rt:p-kind-of(.) = "other") then rt:p-error("XC0111", "a binary document cannot be part of JSON")
    else rt:p-members(rt:p-values(.), $depth)
  ))
};

declare function rt:p-members($value as item()*, $depth as xs:integer) as array(*) {
  if ($depth = 0 or not($value instance of array(*))) then [$value]
  else array:join((1 to array:size($value)) ! rt:p-members($value(.), $depth - 1))
};

declare function rt:p-json-merge($documents as item()*, $keys as array(*)*, $duplicates as xs:string) as map(*) {
  let $maps := for-each-pair($documents, $keys, function($document, $key) {
    let $value := rt:p-values($document)
    return
      if (rt:p-kind-of($document) = "other") then rt:p-error("XC0107", "a binary document cannot be part of JSON")
      else if ($value instance of map(*)) then $value
      else if ($key?1 instance of xs:anyAtomicType) then map:entry($key?1, $value)
      else if ($key?1 instance of node()) then map:entry(string($key?1), $value)
      else rt:p-error("XC0110", "a key must be one atomic value or node")
  })
  return try { map:merge($maps, map { "duplicates": replace($duplicates, "use-any", "use-first") }) } catch err:FOJS0003 { rt:p-error("XC0106", $err:description) }
};

(: A last line break ends the last line, and does not begin another. :)
declare function rt:p-lines($text as node()) as xs:string* {
  let $lines := tokenize($text, "\r\n|\r|\n")
  return if ($lines[last()] = "") then subsequence($lines, 1, count($lines) - 1) else $lines
};

declare function rt:p-unlines($lines as xs:string*) as xs:string {
  string-join($lines ! concat(., "&#10;"))
};

declare function rt:p-head($lines as xs:string*, $count as xs:integer) as xs:string* {
  if ($count > 0) then subsequence($lines, 1, $count) else subsequence($lines, 1 - $count)
};

declare function rt:p-keyed-lines($lines as xs:string*, $keys as array(*)*) as array(*)* {
  for-each-pair($lines, $keys, function($line, $key) {
    if (count($key?1) > 1) then rt:p-error("XC0099", "a sort key must be one item") else [$line, $key?1]
  })
};

declare function rt:p-text-type($type as xs:string?) as xs:string {
  if (empty($type)) then "text/plain"
  else if (rt:p-kind($type) = "text") then $type
  else rt:p-error("XC0001", $type || " is not a type of text")
};

declare function rt:p-replaced($replace as function(*), $pattern as xs:string, $replacement as xs:string, $flags as xs:string?) as xs:string {
  try { $replace($pattern, $replacement, string($flags)) }
  catch err:FORX0002 { rt:p-error("XC0147", $err:description) }
  catch err:FORX0001 | err:FORX0003 | err:FORX0004 { rt:p-error("XD0030", $err:description) }
};

declare function rt:p-urlencode($parameters as map(*)) as xs:string {
  let $encoded := function($text) { replace(encode-for-uri(string($text)), "%20", "+") }
  return string-join(sort(map:keys($parameters)) ! (let $name := . return $parameters($name) ! ($encoded($name) || "=" || $encoded(.))), "&amp;")
};

declare function rt:p-urldecode($text as xs:string) as map(*) {
  let $decoded := function($part) {
    let $pieces := tokenize(" " || translate($part, "+", " "), "%")
    return substring(rt:p-decoded((rt:p-bytes(head($pieces)), tail($pieces) ! (rt:p-hex-bytes(substring(., 1, 2)), rt:p-bytes(substring(., 3))))), 2)
  }
  let $entry := function($pair) { map:entry($decoded(substring-before($pair, "=")), $decoded(substring-after($pair, "="))) }
  return
    if (every $pair in tokenize($text, "&amp;") satisfies matches($pair, "^([^%=]|%[0-9a-fA-F]{2})+=([^%]|%[0-9a-fA-F]{2})*$")) then
      rt:p-guarded(function() { map:merge(tokenize($text, "&amp;") ! $entry(.), map { "duplicates": "combine" }) }, "XC0037")
    else rt:p-error("XC0037", "this is not a form in URL encoding: " || $text)
};
