(: Doubles and floats on BaseX: their digits, their rounding, and their comparison with decimals. :)
module namespace rt = "urn:xslt2xq:runtime";

(: BaseX writes at most 17 decimals of a double and 7 of a float. A number that needs more becomes its text. :)
declare function rt:every-digit($items) {
  for $item in $items
  return
    if ($item instance of xs:double) then
      if (abs($item) lt 0.1e0 and abs($item) ge 1e-6) then rt:small-double-text($item) else $item
    else if ($item instance of xs:float) then rt:float-text($item)
    else $item
};

declare function rt:small-double-text($number as xs:double) as xs:string {
  let $text := string($number)
  return
    if (number(rt:opaque($text)) eq $number) then $text
    else
      let $exact := xs:decimal($number)
      return head((18 to 25) ! string(round-half-to-even($exact, .))[number(rt:opaque(.)) eq $number])
};

declare function rt:float-text($number as xs:float) as xs:string {
  let $text := string($number)
  return
    if ($text eq "NaN" or xs:float(rt:opaque($text)) eq $number) then $text
    else if (contains($text, "E")) then upper-case(format-number(xs:decimal(xs:double($number)), "0.0#######e0"))
    else
      let $exact := xs:decimal(xs:double($number))
      return head((8 to 16) ! string(round-half-to-even($exact, .))[xs:float(rt:opaque(.)) eq $number])
};

(: For format-number(), the decimal with the fewest digits that stands for the number once it is scaled. :)
declare function rt:as-written($number as xs:numeric?, $scale as xs:integer) as xs:numeric? {
  if (empty($number) or $number instance of xs:decimal) then $number
  else
    let $scaled := xs:double($number * $scale)
    let $size := abs($scaled)
    return
      if ($size ge 0.1e0 and $size lt 1e6 and $scale eq 1) then xs:decimal(rt:opaque(string($scaled)))
      else if ($size gt 0 and $size lt xs:double("INF")) then
        xs:decimal(rt:plain-digits(string(rt:every-digit($scaled)))) * (if ($scale eq 1) then 1 else 1 div $scale)
      else $number
};

declare function rt:picture-scale($picture as xs:string) as xs:integer {
  if (contains($picture, "%")) then 100 else if (contains($picture, "&#x2030;")) then 1000 else 1
};

(: Before version 11, BaseX rounds a double after multiplying it, which makes ties where there are none. :)
declare function rt:round($number as xs:numeric?, $places as xs:integer) as xs:numeric? {
  if (rt:is-inexact($number)) then rt:like(round(xs:decimal(xs:double($number)), $places), $number)
  else round($number, $places)
};

declare function rt:round-half-to-even($number as xs:numeric?, $places as xs:integer) as xs:numeric? {
  if (rt:is-inexact($number)) then rt:like(round-half-to-even(xs:decimal(xs:double($number)), $places), $number)
  else round-half-to-even($number, $places)
};

declare function rt:is-inexact($number as xs:numeric?) as xs:boolean {
  exists($number) and not($number instance of xs:decimal) and abs($number) lt xs:double("INF")
};

(: With the type of the model, and its sign if the result is zero. :)
declare function rt:like($rounded as xs:decimal, $model as xs:numeric) as xs:numeric {
  if ($rounded eq 0) then $model * rt:opaque(0)
  else if ($model instance of xs:float) then xs:float($rounded)
  else xs:double($rounded)
};

(: BaseX 12 compares a decimal with the exact value of a double, so that 0.1 differs from 0.1e0. :)
declare function rt:promoted($values, $others) {
  if (not(head($values) instance of xs:numeric) or $values instance of xs:integer* or $values instance of xs:double*) then $values
  else if (some $other in $others satisfies $other instance of xs:double) then $values ! (if (. instance of xs:decimal) then xs:double(.) else .)
  else if (some $other in $others satisfies $other instance of xs:float) then $values ! (if (. instance of xs:decimal) then xs:float(.) else .)
  else $values
};

declare function rt:promoted-together($values as xs:anyAtomicType*) as xs:anyAtomicType* {
  if (some $value in $values satisfies $value instance of xs:double) then
    $values ! (if (. instance of xs:decimal and not(. instance of xs:integer)) then xs:double(.) else .)
  else $values
};
