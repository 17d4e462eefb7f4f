(: Sorting where the attributes of xsl:sort are computed, and comparing under a collation. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:sort-options($given as map(*), $default-collation as xs:string, $base as xs:string) as map(*) {
  let $option := function($name, $pattern) {
    for $value in $given($name) ! normalize-space()
    return
      if (matches($value, "^(" || $pattern || ")$")) then $value
      else rt:error("XTDE0030", concat("'", $value, "' is not a valid ", $name, " for xsl:sort"))
  }
  let $language := $option("lang", "([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")[.]
  let $case-order := $option("case-order", "upper-first|lower-first")
  let $uca := "http://www.w3.org/2013/collation/UCA?lang=" || ($language, "en")[1]
  let $collation :=
    if (exists($given?collation)) then rt:resolve(normalize-space($given?collation), $base)
    else if ($case-order) then $uca || ";strength=secondary"
    else if ($language) then $uca
    else $default-collation
  return map {
    "descending": $option("order", "ascending|descending") = "descending",
    "data-type": $option("data-type", "text|number|\i\c*:\c+"),
    "case-order": $case-order[empty($given?collation)],
    "stable": $option("stable", "yes|no|true|false|1|0"),
    "collation":
      try { $collation[compare("a", $collation, $collation) = (-1, 0, 1)] }
      catch * { rt:error("XTDE1035", "the collation " || $collation || " is not known") }
  }
};

(: The direction of `order by` is fixed, so each key is written both ways, and one of the two is empty. :)
declare function rt:sort-key($value as xs:anyAtomicType?, $options as map(*), $descending as xs:boolean, $by-case as xs:boolean) as xs:anyAtomicType? {
  let $reversed := $options?descending != ($by-case and $options?case-order = "lower-first")
  return
    if ($reversed != $descending or ($by-case and empty($options?case-order))) then ()
    else if ($options?data-type = "number") then number($value)
    else if ($options?data-type = "text") then string($value)
    else $value
};

(: Less than, equal to or greater than zero, as the left is to the right; NaN if they have no order. :)
declare function rt:collate($left as xs:anyAtomicType?, $right as xs:anyAtomicType?, $collation as xs:string) as xs:double? {
  if (empty($left) or empty($right)) then ()
  else if (every $side in ($left, $right) satisfies ($side instance of xs:string or $side instance of xs:untypedAtomic or $side instance of xs:anyURI)) then
    compare($left, $right, $collation)
  else if ($left = $right) then 0
  else try { if ($left < $right) then -1 else if ($left > $right) then 1 else number("NaN") } catch * { number("NaN") }
};
