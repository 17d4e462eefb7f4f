(: The type conversions of XPath 1.0. :)
module namespace rt = "urn:xslt2xq:runtime";

(: number() of XPath 1.0, which knows no plus sign or INF. Exponents pass, as in libxslt and Saxon. :)
declare function rt:number($value as item()*) as xs:double {
  number(head($value)[. instance of xs:double or not(contains(string(), "I") or starts-with(normalize-space(), "+"))])
};

(: string() of XPath 1.0, which writes numbers without an exponent. :)
declare function rt:string($value as item()*) as xs:string {
  let $text := string(head($value))
  return if ($value instance of xs:double) then rt:plain-digits($text) else $text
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

(: The operands of a comparison of XPath 1.0, where their types are known only now. :)
declare function rt:comparable($value as item()*, $other as item()*) as item()* {
  if ($value instance of xs:boolean or $other instance of xs:boolean) then boolean($value)
  else if ($value[1] instance of xs:numeric or $other[1] instance of xs:numeric) then $value ! rt:number(.)
  else $value
};

declare function rt:equal($left as item()*, $right as item()*) as xs:boolean {
  rt:comparable($left, $right) = rt:comparable($right, $left)
};

declare function rt:unequal($left as item()*, $right as item()*) as xs:boolean {
  rt:comparable($left, $right) != rt:comparable($right, $left)
};

(: Beside a boolean, a node-set counts as a boolean. :)
declare function rt:ordinals($value as item()*, $other as item()*) as xs:double* {
  if ($other instance of xs:boolean and $value instance of node()*) then number(exists($value))
  else $value ! rt:number(.)
};

declare function rt:less($left as item()*, $right as item()*) as xs:boolean {
  rt:ordinals($left, $right) < rt:ordinals($right, $left)
};

declare function rt:less-or-equal($left as item()*, $right as item()*) as xs:boolean {
  rt:ordinals($left, $right) <= rt:ordinals($right, $left)
};

(: A result tree fragment that holds only text travels as a bare text node, which cannot be empty. :)
declare function rt:fragment($text as xs:string) as node() {
  if ($text) then text { $text } else document { () }
};

declare function rt:fragment-root($value as item()*) as item()* {
  if ($value instance of text() and empty($value/..)) then document { $value } else $value
};

(: exsl:node-set() :)
declare function rt:node-set($value as item()*) as node()* {
  if ($value instance of node()*) then $value else document { rt:string($value) }/text()
};

(: exsl:object-type() :)
declare function rt:object-type($value as item()*, $may-be-fragment as xs:boolean) as xs:string {
  typeswitch ($value)
    case xs:boolean return "boolean"
    case xs:numeric return "number"
    case xs:anyAtomicType return "string"
    case text() return if ($value/..) then "node-set" else "RTF"
    case document-node() return if ($may-be-fragment and not(document-uri($value))) then "RTF" else "node-set"
    default return "node-set"
};

(: The value of func:result, which comes in an array. :)
declare function rt:function-result($output as item()*) as item()* {
  if (empty($output)) then ""
  else if ($output instance of array(*)) then $output(1)
  else rt:error("XTDE1420", "func:function may give one func:result and no other output")
};
