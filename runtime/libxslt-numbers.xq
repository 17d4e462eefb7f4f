(: Numbers as libxslt writes them. :)
module namespace rt = "urn:xslt2xq:runtime";

(: A number as its text in libxslt; any other value as it is. :)
declare function rt:libxslt-spelled($value as item()*) as item()* {
  if ($value instance of xs:numeric) then rt:libxslt-number(number($value)) else $value
};

(: About 15 digits, with an exponent above 1e9 and below 1e-5, unless the number fits a 32-bit integer. :)
declare function rt:libxslt-number($number as xs:double) as xs:string {
  let $size := abs($number)
  return
    if ($size lt 2147483647 and $size eq floor($size)) then string(xs:integer($number))
    else if (string($size) eq "NaN") then "NaN"
    else concat(
      "-"[$number lt 0],
      if (string($size) eq "INF") then "Infinity"
      else if ($size gt 1e9 or $size lt 1e-5) then rt:libxslt-scientific(xs:decimal($size))
      else
        let $magnitude := xs:integer(math:log10($size))
        return round-half-to-even(xs:decimal($size), (if ($magnitude gt 0) then 14 else 15) - $magnitude)
    )
};

declare function rt:libxslt-scientific($size as xs:decimal) as xs:string {
  let $rounded := round-half-to-even($size, 14 - rt:decimal-exponent($size))
  let $exponent := rt:decimal-exponent($rounded)
  let $digits := replace(translate(string($rounded), ".", ""), "^0+|0+$", "")
  return concat(
    substring($digits, 1, 1), "."[string-length($digits) gt 1], substring($digits, 2),
    if ($exponent lt 0) then "e-" else "e+", format-integer(abs($exponent), "00")
  )
};

(: The power of ten of the first significant digit. :)
declare function rt:decimal-exponent($size as xs:decimal) as xs:integer {
  if ($size ge 1) then string-length(substring-before($size || ".", ".")) - 1
  else 1 - string-length(replace(string($size), "[1-9].*", ""))
};

(: format-number(). No picture is an error: one that cannot be read counts as 0.0####. :)
declare function rt:libxslt-format-number($number, $picture as xs:string, $given as map(*)) as xs:string {
  let $symbol := function($name, $default) { ($given($name), $default)[1] }
  let $signs := (
    $symbol("decimal-separator", "."), $symbol("pattern-separator", ";"), $symbol("digit", "#"),
    $symbol("zero-digit", "0"), $symbol("grouping-separator", ","), $symbol("percent", "%"),
    $symbol("per-mille", "&#x2030;"), "'"
  )
  let $shape := string-join(
    for $code in string-to-codepoints($picture)
    return substring(".;#0,%m'x", (index-of($signs, codepoints-to-string($code)), 9)[1], 1)
  )
  let $n := number($number)
  let $digits := "[#,%m]*[0,%m]*\.[0,]*[#,]*|[#,%m]*[0,%m]*[0,]|[#,%m]*[#,]|"
  let $own := rt:picture-parts($picture, $shape, $digits, "(;.*)?")
  let $has-negative := $n lt 0 and contains($shape, ";")
  let $start := string-length(substring-before($shape, ";")) + 2
  let $negative :=
    if ($has-negative) then rt:picture-parts(substring($picture, $start), substring($shape, $start), "[#0,.;]*", "")
    else $own
  let $readable := exists($own) and exists($negative)
  let $affixes := if ($readable) then $negative else map { "prefix": "", "suffix": "" }
  let $minus := $symbol("minus-sign", "-")[$n lt 0]
  return
    if (string($n) eq "NaN") then $symbol("NaN", "NaN")
    else if (string(abs($n)) eq "INF") then $minus || $symbol("infinity", "Infinity")
    else concat(
      $minus[not($readable and $has-negative)],
      $affixes?prefix,
      if ($readable) then rt:libxslt-digits(abs($n) * ($negative?factor, $own?factor, 1)[1], $own?digits, $signs)
      else rt:libxslt-digits(abs($n), "0.0####", $signs),
      $affixes?suffix
    )
};

(: A sub-picture, whose $shape has a letter for each character. Nothing if it cannot be read. :)
declare function rt:picture-parts($picture as xs:string, $shape as xs:string, $digits as xs:string, $rest as xs:string) as map(*)? {
  let $affix := "((?:'.|[x%m])*)"
  let $regex := "^\^" || $affix || "(" || $digits || ")" || $affix || $rest || "$"
  where matches("^" || $shape, $regex)
  return
    let $parts := (1 to 3) ! replace("^" || $shape, $regex, "\$" || "$" || .) ! substring(., 2)
    let $factors := replace(string-join($parts), "'.|[^%m]", "")
    let $prefix := substring($picture, 1, string-length($parts[1]))
    let $suffix := substring($picture, string-length($parts[1] || $parts[2]) + 1, string-length($parts[3]))
    where string-length($factors) le 1
    return map {
      "prefix": replace($prefix, "'(.)", "$1"),
      "digits": translate($parts[2], "%m", ""),
      "suffix": replace($suffix, "'(.)", "$1"),
      "factor": (100[$factors eq "%"], 1000[$factors eq "m"])
    }
};

(: A half is rounded up, and the digits are taken off in floating point, with its errors. :)
declare function rt:libxslt-digits($size as xs:double, $shape as xs:string, $signs as xs:string*) as xs:string {
  let $whole := substring-before($shape || ".", ".")
  let $fraction := translate(substring-after($shape, "."), ",", "")
  let $places := string-length($fraction)
  let $least-places := max((string-length(translate($fraction, "#", "")), 1[$places gt 0 and not(translate($whole, ",", ""))]))
  let $least := string-length(translate($whole, "#,", ""))
  let $group := if (contains($whole, ",")) then string-length(tokenize($whole, ",")[last()]) else 0
  let $scale := math:pow(10e0, $places)
  let $rounded := floor($scale * $size + 0.5e0) div $scale
  let $before := rt:float-digits(floor($rounded), if ($least-places + $least eq 0) then 1 else $least)
  let $after := rt:float-digits(floor($scale * ($rounded - floor($rounded)) + 0.5e0), $places)
  let $shown := max(($least-places, index-of($after ! (. ne 0), true())))
  let $zero := string-to-codepoints($signs[4])
  return string-join((
    for $digit at $at in $before
    return (
      codepoints-to-string($zero + $digit),
      $signs[5][$group gt 0 and $at lt count($before) and (count($before) - $at) mod max(($group, 1)) eq 0]
    ),
    $signs[1][$shown gt 0 or ($places eq 0 and contains($shape, "."))],
    codepoints-to-string(subsequence($after, 1, $shown) ! ($zero + .))
  ))
};

declare function rt:float-digits($size as xs:double, $least as xs:integer) as xs:integer* {
  if (($size lt 1 and $least le 0) or not($size le 1.7976931348623157e308)) then ()
  else (rt:float-digits($size div 10e0, $least - 1), xs:integer($size mod 10e0))
};
