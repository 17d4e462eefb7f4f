(: For the target "basex": what only it needs, and what takes the place of a function of the same name. :)
module namespace rt = "urn:xslt2xq:runtime";

(: string() of XPath 1.0. :)
declare function rt:to-string($number as xs:numeric) as xs:string {
  rt:plain-digits(string(rt:every-digit($number)))
};

(: The same value, hidden from an optimiser that would rewrite the expression around it wrongly.
   From version 11 on, a parameter gets the type that all calls agree on. The call that never happens prevents that. :)
declare function rt:opaque($value) {
  if (count($value) = 9223372036854775807) then rt:opaque(($value, true#0)) else $value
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
