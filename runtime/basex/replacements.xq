(: For the target "basex": what only it needs, and what takes the place of a function of the same name. :)
module namespace rt = "urn:xslt2xq:runtime";

(: string() of XPath 1.0. :)
declare function rt:to-string($number as xs:numeric) as xs:string {
  rt:plain-digits(string(rt:every-digit($number)))
};

(: The same value, hidden from an optimiser that would rewrite the expression around it wrongly. :)
declare %basex:inline(0) function rt:opaque($value) {
  $value
};

(: The element's name brings its own namespace, and BaseX may refuse to be told twice. :)
declare function rt:copy-namespaces($element as node()) {
  for $prefix in in-scope-prefixes($element)[. ne "xml" and . ne substring-before(name($element), ":")]
  return namespace-uri-for-prefix($prefix, $element)[.] ! namespace { $prefix } { . }
};

declare function rt:plain-digits($number as xs:string) as xs:string {
  if (contains($number, "E")) then
    let $exponent := xs:integer(substring-after($number, "E"))
    let $zeros := string-join((2 to abs($exponent)) ! "0")
    let $scale := if ($exponent > 0) then concat("10", $zeros) else concat(".", $zeros, "1")
    return string(xs:decimal(substring-before($number, "E")) * xs:decimal($scale))
  else if (contains($number, "I")) then concat(substring-before($number, "I"), "Infinity")
  else if ($number eq "-0") then "0"
  else $number
};

(: BaseX ignores character maps under the text method, and in HTML it indents where that shows. :)
declare function rt:engine-serialize($items as item()*, $parameters as map(*)) as xs:string {
  let $method := string($parameters?method)
  let $maps := $parameters?use-character-maps
  return
    if ($method = "text" and exists($maps)) then
      string-join(
        for $character in string-to-codepoints(serialize($items, map:remove($parameters, "use-character-maps"))) ! codepoints-to-string(.)
        return ($maps($character), $character)[1]
      )
    else serialize($items, map:put($parameters, "indent", $parameters?indent = true() and not($method = ("html", "xhtml"))))
};

(: The stylesheet's own call of serialize(), which BaseX would indent by default. :)
declare function rt:plain-serialize($items as item()*, $parameters as item()?) as xs:string {
  if ($parameters instance of node()) then serialize($items, $parameters) else rt:engine-serialize($items, ($parameters, map {})[1])
};
