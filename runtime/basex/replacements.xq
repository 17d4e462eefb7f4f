(: For the target "basex": these take the place of the functions of the same name. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:collation-key($text as xs:string, $collation as xs:string) as xs:anyAtomicType {
  rt:error("FOCH0004", "BaseX has no collation-key(), which is needed here for " || $collation)
};

(: string() of XPath 1.0. BaseX writes at most 17 decimals, too few to tell some numbers from their neighbours. :)
declare function rt:string($value as item()*) as xs:string {
  let $first := $value[1]
  let $text := string($first)
  return
    if (not($first instance of xs:double) or $text = "NaN") then $text
    else if ($first = 0) then "0"
    else if (contains($text, "E")) then rt:without-exponent($text)
    else if (number($text) = $first) then replace($text, "INF", "Infinity")
    else ((18 to 25) ! round-half-to-even(xs:decimal($first), .)[number() = $first] ! string(), $text)[1]
};
