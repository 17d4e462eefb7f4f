(: Dates and numbers in words on BaseX, whose weeks are those of Java's locale and whose English is American. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:date-time-stamp($value as xs:anyAtomicType?) as xs:dateTime? {
  for $stamp in xs:dateTime($value)
  return
    if (exists(rt:timezone($stamp))) then $stamp
    else rt:error("FORG0001", "the xs:dateTimeStamp " || $stamp || " needs a timezone")
};

(: From version 11 on, BaseX takes it that an xs:dateTime has a timezone. :)
declare function rt:timezone($value as xs:dateTime?) as xs:dayTimeDuration? {
  if (string(timezone-from-dateTime($value))) then timezone-from-dateTime($value) else ()
};

declare function rt:as-date($value as xs:date?) as xs:date? {
  $value
};

declare function rt:as-dateTime($value as xs:dateTime?) as xs:dateTime? {
  $value
};

declare function rt:as-time($value as xs:time?) as xs:time? {
  $value
};

declare function rt:format-integer($number as xs:integer?, $picture as xs:string, $language as xs:string?) as xs:string {
  if (empty($number)) then ""
  else if (matches($picture, "^(w|W|Ww)(;o)?$") and rt:is-english($language)) then
    "-"[$number lt 0] || rt:english-numeral(abs($number), $picture)
  else if ($picture = ("i", "I") and $number gt 0) then rt:plain-numeral($number, $picture)
  else if ($language) then format-integer($number, $picture, $language)
  else format-integer($number, $picture)
};

declare function rt:is-english($language as xs:string?) as xs:boolean {
  matches($language, "^(en(-|$)|$)", "i")
};

(: The picture, with the text of each marker that BaseX would write differently in its place. :)
declare function rt:date-picture($value as xs:anyAtomicType?, $picture as xs:string, $language as xs:string?) as xs:string {
  if (empty($value)) then $picture
  else string-join(
    for $part in analyze-string($picture, "\[\[|\[[^\[\]]+\]")/element()
    let $marker := replace($part[self::fn:match], "[\[\]\s]", "")
    let $format := substring-before(substring($marker, 2) || ",", ",")
    let $text := rt:date-marker($value, substring($marker, 1, 1), $format, tokenize(substring-after($marker, ","), "-"), $language)
    return ($text, string($part))[1]
  )
};

(: Nothing where BaseX is right, or has an error to raise. $widths holds the least and the most. :)
declare function rt:date-marker($value as xs:anyAtomicType, $component as xs:string, $format as xs:string, $widths as xs:string*, $language as xs:string?) as xs:string? {
  let $day := $value[not(. instance of xs:time)] ! adjust-date-to-timezone(xs:date(.), ())
  let $most := $widths[2][. castable as xs:integer] ! xs:integer(.)
  return
    if ($component = ("W", "w")) then $day ! rt:date-number(rt:iso-week(., $component), $format, $widths[1], $language)
    else if ($component = "z" and not($format) and $most lt 6) then "[z00]"
    else if (not(rt:is-english($language))) then ()
    else if ($component = ("Y", "d") and matches($format, "^(w|W|Ww)o?$") and empty($most)) then
      $day ! rt:date-number(xs:integer(format-date(., "[" || $component || "1]")), $format, (), $language)
    else if ($component = "P" and not($value instance of xs:date)) then
      let $letter := if (hours-from-time(xs:time($value)) lt 12) then "a" else "p"
      let $text := $letter || (if ($most = 1) then "" else if ($most lt 4) then "m" else ".m.")
      return if (starts-with($format, "N")) then upper-case($text) else $text
    else if ($format or exists($widths)) then ()
    else if ($component = "F") then "[FNn]"
    else if ($component = "E") then "[EN]"
    else if ($component = "C") then "Gregorian"
    else ()
};

declare function rt:date-number($number as xs:integer, $format as xs:string, $least as xs:string?, $language as xs:string?) as xs:string {
  let $token := (replace($format, "(.)[otc]$", "$1")[not(. = ("", "o", "N", "n", "Nn"))], "1")[1]
  let $width := $least[. castable as xs:integer][matches($token, "^[0-9]+$")] ! xs:integer(.)
  let $padded := string-join((string-length($token) + 1 to $width) ! "0") || $token
  return rt:format-integer($number, $padded || ";o"[matches($format, ".o$")], $language)
};

(: ISO 8601: a week belongs to the year that holds its Thursday. As in Saxon, a month's last days stay in it. :)
declare function rt:iso-week($day as xs:date, $component as xs:string) as xs:integer {
  let $since-monday := (days-from-duration($day - xs:date("2001-01-01")) mod 7 + 7) mod 7
  let $thursday := $day + xs:dayTimeDuration("P1D") * (3 - $since-monday)
  let $number :=
    if ($component = "W") then xs:integer(format-date($thursday, "[d]"))
    else if ($thursday gt $day) then day-from-date($day) + 3 - $since-monday
    else day-from-date($thursday)
  return ($number + 6) idiv 7
};
