(: The type conversions of XPath 1.0. :)
module namespace rt = "urn:xslt2xq:runtime";

(: number() of XPath 1.0, which knows no plus sign or INF. Exponents pass, as in libxslt and Saxon. :)
declare function rt:to-number($text) {
  let $t as xs:string := string($text)
  let $is-foreign := contains($t, "I") or contains($t, "+") and starts-with(normalize-space($t), "+")
  return if ($is-foreign) then number(()) else number($t)
};

declare function rt:number($value as item()*) as xs:double {
  let $first := head($value)
  return if ($first instance of xs:numeric or $first instance of xs:boolean) then number($first) else rt:to-number(string($first))
};

(: string() of XPath 1.0, which writes no exponent, INF or -0. The smallest double needs 325 places. :)
declare function rt:to-string($number) {
  if (abs($number) ge 1e-6 and abs($number) lt 1e6) then string($number)
  else if ($number eq 0) then "0"
  else format-number($number, "0.#####################################################################################################################################################################################################################################################################################################################################")
};

declare function rt:string($value) {
  if ($value instance of xs:double) then rt:to-string($value) else string(head($value))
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

(: Text that compares with "" and with the literals as the value does in XPath 1.0. :)
declare function rt:as-text($value as item()*, $literals as xs:string*) as xs:anyAtomicType* {
  let $other := string-join($literals) || "?"
  return
    if ($value instance of xs:boolean) then
      if (not($value)) then "" else if (exists($literals)) then $literals else $other
    else if ($value[1] instance of xs:numeric) then
      for $number in $value ! rt:number(.)
      let $same := $literals[rt:to-number(.) = $number]
      return if (exists($same)) then $same else $other
    else data($value)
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
  if ($value instance of text() and empty(($value[2], $value/..))) then document { $value } else $value
};

(: The same value, whose type the engine does not know beforehand. :)
declare function rt:opaque($value as item()*) as item()* {
  $value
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
