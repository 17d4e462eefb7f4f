(: For the target "basex": what only it needs, and what takes the place of a function of the same name. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:collation-key($text as xs:string, $collation as xs:string) as xs:anyAtomicType {
  rt:error("FOCH0004", "BaseX has no collation-key(), which is needed here for " || $collation)
};

(: string() of XPath 1.0. BaseX writes at most 17 decimals, too few to tell some numbers from their neighbours. :)
declare function rt:to-string($number as xs:numeric) as xs:string {
  let $text := string($number)
  return
    if (number($text) = $number or matches($text, "[EN]")) then rt:plain-digits($text)
    else ((18 to 25) ! round-half-to-even(xs:decimal($number), .)[number() = $number] ! string(), $text)[1]
};

(: The same value, hidden from an optimiser that would rewrite the expression around it wrongly. :)
declare %basex:inline(0) function rt:opaque($value) {
  $value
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

(: BaseX refuses a hyphen at the end of a character class. :)
declare function rt:engine-regex($regex as xs:string, $flags as xs:string) as xs:string {
  if (contains($flags, "q")) then $regex else replace($regex, "((^|[^\\])(\\\\)*)-\]", "$1\\-]")
};
