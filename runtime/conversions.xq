(: The type conversions of XPath 1.0. :)
module namespace rt = "urn:xslt2xq:runtime";

(: number() of XPath 1.0, which knows no plus sign, exponent or INF. :)
declare function rt:number($value as item()*) as xs:double {
  let $first := data($value[1])
  return
    if ($first instance of xs:numeric or $first instance of xs:boolean) then number($first)
    else if (matches(string($first), "[+eEI]")) then xs:double("NaN")
    else number(string($first))
};

(: string() of XPath 1.0, which writes numbers without an exponent. :)
declare function rt:string($value as item()*) as xs:string {
  let $first := $value[1]
  let $text := string($first)
  return
    if (not($first instance of xs:double)) then $text
    else if ($first = 0) then "0"
    else if (ends-with($text, "INF")) then replace($text, "INF", "Infinity")
    else if (not(contains($text, "E"))) then $text
    else
      let $digits := replace(translate(substring-before($text, "E"), "-.", ""), "0$", "")
      let $point := xs:integer(substring-after($text, "E")) + 1
      return string-join((
        "-"[$first < 0],
        if ($point <= 0) then ("0.", (1 to -$point) ! "0", $digits)
        else if ($point >= string-length($digits)) then ($digits, (string-length($digits) + 1 to $point) ! "0")
        else (substring($digits, 1, $point), ".", substring($digits, $point + 1))
      ))
};
