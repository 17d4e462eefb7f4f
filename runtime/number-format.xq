(: The formatting half of xsl:number: XSLT 3.0, section 12.4. Where that leaves a choice, this follows Saxon. :)
module namespace rt = "urn:xslt2xq:runtime";

(: For a format whose tokens are all among 1, 01, 001..., a, A, i and I. :)
declare function rt:format-plain-numbers($numbers as xs:integer*, $format as xs:string) as xs:string {
  rt:punctuate-numbers($numbers, $format, rt:plain-numeral#2)
};

declare function rt:format-numbers($numbers as xs:integer*, $format as xs:string) as xs:string {
  rt:punctuate-numbers($numbers, $format, function ($number, $token) {
    (rt:numeral($number, $token), rt:decimal-numeral($number, $token))[1]
  })
};

(: $options holds the other attributes of xsl:number, by name. :)
declare function rt:format-numbers($numbers as xs:integer*, $format as xs:string, $options as map(*)) as xs:string {
  let $lang := rt:number-option($options, "lang", "([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")
  let $alphabetic := rt:number-option($options, "letter-value", "alphabetic|traditional") = "alphabetic"
  let $starts := tokenize(rt:number-option($options, "start-at", "-?[0-9]+( -?[0-9]+)*")) ! xs:integer(.)
  let $size := xs:integer(rt:number-option($options, "grouping-size", "[+\-]?[0-9]+"))
  let $ordinal := ";o"[not(normalize-space($options?ordinal) = ("", "no", "0", "false"))]
  let $rebased :=
    for $number at $at in $numbers
    return $number + ($starts[$at], $starts[last()], 1)[1] - 1
  return rt:punctuate-numbers($rebased, $format, function ($number, $token) {
    let $numeral :=
      if ($number < 0) then string($number)
      else if ($token = ("w", "W", "Ww")) then
        if (matches($lang, "^(en(-|$)|$)", "i")) then rt:english-numeral($number, $token || $ordinal)
        else format-integer($number, $token || $ordinal, $lang)
      else if ($alphabetic and $token = ("i", "I") and $number > 0) then
        rt:alphabetic-numeral($number, rt:alphabet(string-to-codepoints($token)), ())
      else rt:numeral($number, $token)
    return
      if ($numeral) then $numeral
      else rt:group-digits(rt:decimal-numeral($number, $token), $size, $options?grouping-separator)
        || $ordinal[matches($token, "^[0-9]")] ! replace(format-integer($number, "1;o", ($lang[.], "en")[1]), "[0-9]", "")
  })
};

(: The value of an attribute of xsl:number, which has to match $pattern if it is there. :)
declare function rt:number-option($options as map(*), $name as xs:string, $pattern as xs:string) as xs:string? {
  for $value in $options($name) ! normalize-space(.)
  return
    if (matches($value, "^(" || $pattern || ")$")) then $value
    else error(xs:QName("err:XTDE0030"), "xsl:number: '" || $value || "' is not a valid " || $name)
};

(: Writes each number by its format token, between the prefix, separators and suffix of the format. :)
declare function rt:punctuate-numbers($numbers as xs:integer*, $format as xs:string, $numeral as function(*)) as xs:string {
  let $tokens := tokenize($format, "[^\p{L}\p{N}]+")[.]
  let $marks := tokenize($format, "[\p{L}\p{N}]+")
  return string-join((
    $marks[1],
    for $number at $at in $numbers
    let $index := min(($at, count($tokens)))
    return (
      if ($at = 1) then () else if ($index > 1) then $marks[$index] else ".",
      $numeral($number, ($tokens[$index], "1")[1])
    ),
    $marks[last()]
  ))
};

(: Engines differ on Roman numerals from 4000 on. :)
declare function rt:plain-numeral($number as xs:integer, $token as xs:string) as xs:string {
  if ($token = "1" or $number < 0) then string($number)
  else if ($token = ("i", "I") and $number >= 4000 and $number < 10000) then
    format-integer(1000, $token) || rt:plain-numeral($number - 1000, $token)
  else format-integer($number, $token)
};

(: In the digits that the token starts with and as wide as it, or else in ASCII digits. :)
declare function rt:decimal-numeral($number as xs:integer, $token as xs:string) as xs:string {
  if ($token = "1" or $number < 0 or not(matches($token, "^\d"))) then string($number)
  else
    (: Families of ten digits may follow each other without a gap. :)
    let $first := string-to-codepoints($token)[1]
    let $value := ((1 to 50)[matches(codepoints-to-string($first - .), "\D")][1] - 1) mod 10
    let $digits := format-integer($number, replace($token, ".", "0"))
    return codepoints-to-string(string-to-codepoints($digits) ! (. - 48 + $first - $value))
};

declare function rt:group-digits($digits as xs:string, $size as xs:integer?, $separator as xs:string?) as xs:string {
  if ($size > 0 and $separator) then
    let $length := string-length($digits)
    return string-join(
      reverse(0 to ($length - 1) idiv $size) ! substring($digits, $length - (. + 1) * $size + 1, $size),
      $separator
    )
  else $digits
};

(: The number in the sequence that the token starts, or nothing where decimal digits are to be used. :)
declare function rt:numeral($number as xs:integer, $token as xs:string) as xs:string? {
  let $first := substring($token, 1, 1)
  let $code := string-to-codepoints($first)
  return
    if ($number < 0 or matches($first, "[\dxX]")) then ()
    else if ($first = ("w", "W")) then rt:english-numeral($number, if ($token = $first) then $token else "Ww")
    else if ($first = "一") then $number[. < 10000] ! format-integer(., "一")
    else if (matches($first, "\p{No}")) then rt:symbol-numeral($number, $code)
    else if ($number = 0) then ()
    else if ($first = "Α") then upper-case(format-integer($number, "α"))
    else if (contains("aAiIαאあいアイ", $first)) then rt:plain-numeral($number, $first)
    (: From U+1100 on, neighbouring letters do not form an alphabet. :)
    else if ($code < 4352) then rt:alphabetic-numeral($number, rt:alphabet($code), ())
    else ()
};

(: The letters from this one on. Russian lists leave some out. :)
declare function rt:alphabet($first as xs:integer) as xs:integer+ {
  let $russian := "абвгдежзиклмнопрстуфхцчшщыэюя"
  return
    switch (codepoints-to-string($first))
      case "а" return string-to-codepoints($russian)
      case "А" return string-to-codepoints(upper-case($russian))
      default return $first to ($first + 1 to 5120)[matches(codepoints-to-string(.), "[^\p{L}\d]")][1] - 1
};

(: a, b, ... z, aa, ab, ... in any alphabet, followed by the letters in $rest. :)
declare function rt:alphabetic-numeral($number as xs:integer, $letters as xs:integer+, $rest as xs:integer*) as xs:string {
  if ($number = 0) then codepoints-to-string($rest)
  else rt:alphabetic-numeral(
    ($number - 1) idiv count($letters), $letters, ($letters[($number - 1) mod count($letters) + 1], $rest)
  )
};

(: Sequences with one character for each number, by the code point of their 1. Each list starts at 0. :)
declare function rt:symbol-numeral($number as xs:integer, $one as xs:integer) as xs:string? {
  let $zero := 48
  let $symbols :=
    switch (codepoints-to-string($one))
      case "①" return (9450, $one to $one + 19, 12881 to 12895, 12977 to 12991)
      case "⑴" return ($zero, $one to $one + 19)
      case "⒈" return (127232, $one to $one + 19)
      case "❶" return (9471, $one to $one + 9, 9451 to 9460)
      case "➀" return (127243, $one to $one + 9)
      case "➊" return (127244, $one to $one + 9)
      case "⓵" case "㈠" case "㊀" case "&#x10107;" case "&#x10E60;" case "&#x11052;" return ($zero, $one to $one + 9)
      case "&#x1D360;" return ($zero, $one to $one + 8)
      case "&#x1F102;" return $one - 1 to $one + 8
      default return ()
  return $symbols[$number + 1] ! codepoints-to-string(.)
};

(: British English, as in "one hundred and one", where engines differ. $picture is one of format-integer. :)
declare function rt:english-numeral($number as xs:integer, $picture as xs:string) as xs:string {
  let $unit := (1000000000, 1000000, 1000, 100)[. <= $number][1]
  let $rest := $number mod $unit
  let $cardinal := replace($picture, ";o", "")
  return
    if (empty($unit)) then format-integer($number, $picture, "en")
    else string-join((
      rt:english-numeral($number idiv $unit, $cardinal),
      substring-after(format-integer($unit, if ($rest) then $cardinal else $picture, "en"), " "),
      if ($rest = 0 or $rest >= 100) then () else if ($cardinal = "W") then "AND" else "and",
      $rest[. > 0] ! rt:english-numeral(., $picture)
    ), " ")
};
