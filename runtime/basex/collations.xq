(: Collations on BaseX, which has no collation-key() before 11, and heeds only the strength of a UCA collation. :)
module namespace rt = "urn:xslt2xq:runtime";

(: BaseX's own name for the collation of a language, if it has one and the language sorts in its own way. :)
declare function rt:engine-collation($collation as xs:string?) as xs:string? {
  let $parameters := tokenize(substring-after($collation, "http://www.w3.org/2013/collation/UCA?"), ";")
  let $language := $parameters[starts-with(., "lang=")][last()] ! replace(lower-case(.), "-.*", "")
  let $strength := substring-after($parameters[starts-with(., "strength=")][last()], "=")
  let $level := (index-of(("1", "2", "3", "4", "5"), $strength), index-of(("primary", "secondary", "tertiary", "quaternary", "identical"), $strength), 3)[1]
  let $own := "http://basex.org/collation?" || $language || ";strength=" || ("primary", "secondary", "tertiary", "identical", "identical")[$level]
  return
    if (empty($language) or matches($language, "=(en|de|fr|it|nl|pt)$")) then $collation
    else try { if (compare("a", $own, $own) = (-1, 0, 1)) then $own else $collation } catch * { $collation }
};

declare function rt:is-text($value as xs:anyAtomicType?) as xs:boolean {
  $value instance of xs:string or $value instance of xs:untypedAtomic or $value instance of xs:anyURI
};

(: Under numeric=yes, each run of digits is led by its length, so that it sorts by its value. :)
declare function rt:with-numbers($value as xs:anyAtomicType?, $collation as xs:string?) as xs:anyAtomicType? {
  if (contains($collation, "numeric=yes") and rt:is-text($value)) then
    string-join(
      for $part in analyze-string($value, "[0-9]+")/element()
      let $digits := replace($part, "^0+", "")
      return if ($part/self::fn:match) then format-integer(string-length($digits), "0000") || $digits else string($part)
    )
  else $value
};

(: From each string to another that compares by code points as it does under the collation. :)
declare function rt:ranks($values as xs:anyAtomicType*, $collation as xs:string) as map(*) {
  let $engine := rt:engine-collation($collation)
  let $texts := distinct-values($values[rt:is-text(.)] ! string(.))
  let $sorted := sort($texts ! [rt:with-numbers(., $collation), .], $engine, function($entry) { $entry(1) })
  return map:merge(
    for tumbling window $equal in $sorted
    start $entry at $at previous $before when $at = 1 or compare($entry(1), $before(1), $engine) ne 0
    return $equal ! map:entry(.(2), string(1000000000000 + $at))
  )
};

declare function rt:ranked($values as xs:anyAtomicType*, $ranks as map(*)) as xs:anyAtomicType* {
  $values ! (if (rt:is-text(.)) then ($ranks(string(.)), string(.))[1] else .)
};

declare function rt:group-by-rank($items as item()*, $keys as function(*), $collation as xs:string, $composite as xs:boolean) as map(*)* {
  let $all := array:join(for $item at $position in $items return [data($keys($item, $position))])
  let $ranks := rt:ranks($all?*, $collation)
  return rt:group-by($items, function($item, $position) { $all($position) }, rt:ranked(?, $ranks), $composite)
};

(: For xsl:key, which needs only equality: each character in the plainest form that the collation takes for it. :)
declare function rt:collation-key($text as xs:string, $collation as xs:string) as xs:anyAtomicType {
  let $engine := rt:engine-collation($collation)
  return string-join(
    for $character in string-to-codepoints(normalize-unicode(rt:with-numbers($text, $collation))) ! codepoints-to-string(.)
    let $lower := lower-case(upper-case($character))
    let $bare := replace(normalize-unicode($lower, "NFKD"), "\p{M}", "")
    let $forms := ("", replace(replace($bare, "&#xE6;", "ae"), "&#x153;", "oe"), $bare, $lower, $character)
    return head($forms[compare(., $character, $engine) eq 0])
  )
};

declare function rt:engine-collation-key($text as xs:string, $collation as xs:string?) as xs:anyAtomicType {
  let $key := function-lookup(xs:QName("fn:collation-key"), 2)
  return
    if (empty($key)) then rt:error("FOCH0004", "BaseX has no collation-key() before version 11")
    else $key(rt:with-numbers($text, $collation), (rt:engine-collation($collation), default-collation())[1])
};

declare function rt:collate-with-help($left as xs:anyAtomicType?, $right as xs:anyAtomicType?, $collation as xs:string) as xs:double? {
  rt:collate(rt:with-numbers($left, $collation), rt:with-numbers($right, $collation), rt:engine-collation($collation))
};

declare function rt:collated-compare($left as xs:string?, $right as xs:string?, $collation as xs:string) as xs:integer? {
  compare(rt:with-numbers($left, $collation), rt:with-numbers($right, $collation), rt:engine-collation($collation))
};

declare function rt:collated-sort($items as item()*, $collation as xs:string?) as item()* {
  rt:collated-sort($items, $collation, data#1)
};

declare function rt:collated-sort($items as item()*, $collation as xs:string?, $key as function(*)) as item()* {
  sort($items, rt:engine-collation($collation), function($item) { data($key($item)) ! rt:with-numbers(., $collation) })
};

declare function rt:collated-min($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType? {
  if ($values instance of xs:string+) then head(rt:collated-sort($values, $collation)) else min($values, $collation)
};

declare function rt:collated-max($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType? {
  if ($values instance of xs:string+) then rt:collated-sort(reverse($values), $collation)[last()] else max($values, $collation)
};

declare function rt:collated-distinct-values($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType* {
  if (contains($collation, "numeric=yes")) then rt:group-by-rank($values, function($value, $at) { $value }, $collation, false())?key
  else distinct-values($values, rt:engine-collation($collation))
};

declare function rt:collated-index-of($values as xs:anyAtomicType*, $wanted as xs:anyAtomicType, $collation as xs:string) as xs:integer* {
  index-of($values ! rt:with-numbers(., $collation), rt:with-numbers($wanted, $collation), rt:engine-collation($collation))
};
