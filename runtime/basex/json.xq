(: JSON on BaseX. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Numbers are written as doubles. BaseX 9 drops digits of them, and from 11 on it copies their text. :)
declare function rt:xml-to-json($node as node()?, $options as map(*)) as xs:string? {
  let $json := xml-to-json($node, map:merge(($options, map { "indent": false() })))
  let $numbers := $node/descendant-or-self::element(fn:number) ! string(rt:every-digit(number(.)))
  return
    if (not(($options?indent, false())[1] instance of xs:boolean) or count($options?indent) ne count(map:keys($options)[. = "indent"])) then
      rt:error("XPTY0004", "the option indent of xml-to-json() must be one boolean")
    else if (empty($numbers)) then $json
    else string-join(
      for tumbling window $parts in analyze-string($json, '"[^"\\]*(\\.[^"\\]*)*"|([+\-]?[0-9.][0-9.eE+\-]*)')/element()
      start when true() end $last when exists($last/fn:group[@nr = 2])
      count $at
      return $parts ! (if (fn:group[@nr = 2]) then $numbers[$at] else string(.))
    )
};
