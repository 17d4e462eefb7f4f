(: EXSLT's date:format-date and date:parse-date, whose patterns are those of Java's SimpleDateFormat. :)
module namespace rt = "urn:xslt2xq:runtime";

(: The parts of a pattern: runs of one letter, quoted text and other characters. :)
declare function rt:date-pattern-parts($pattern as xs:string) as xs:string* {
  analyze-string($pattern, "([A-Za-z])\1*|''|'([^']|'')+'|.", "s")/* ! string()
};

(: The text that a part other than a run of letters stands for. :)
declare function rt:date-pattern-literal($part as xs:string) as xs:string {
  if ($part = "''") then "'" else replace(replace($part, "^'|'$", ""), "''", "'")
};

(: Missing fields on the right take their lowest value. Those on the left are written as nothing. :)
declare function rt:date-format-date($text as xs:string, $pattern as xs:string) as xs:string {
  string-join(
    for $given in rt:date-fields($text)
    let $month := ($given?month, $given?year ! 1)[1]
    let $date := map:merge((
      map { "month": $month, "day": ($given?day, $month ! 1)[1] },
      if (exists($given?hour)) then () else map { "hour": 0, "minute": 0, "second": 0 },
      $given
    ))
    for $part in rt:date-pattern-parts($pattern)
    return
      if (matches($part, "^[A-Za-z]")) then rt:format-date-field($date, substring($part, 1, 1), string-length($part))
      else rt:date-pattern-literal($part)
  )
};

declare function rt:format-date-field($date as map(*), $letter as xs:string, $width as xs:integer) as xs:string? {
  let $day := string($date[exists(?year)] ! rt:date-text(.))
  let $value :=
    switch ($letter)
      case "G" return $date?year ! (if (. > 0) then "AD" else "BC")
      case "y" return $date?year ! abs(rt:written-year(.)) ! (if ($width = 2) then . mod 100 else .)
      case "M" return if ($width < 3) then $date?month else rt:month-names()[$date?month]
      case "d" return $date?day
      case "E" return rt:date-day-name($day)
      case "D" return rt:date-day-in-year($day)
      case "F" return rt:date-day-of-week-in-month($day)
      case "w" return rt:date-week-in-year($day)
      case "W" return rt:date-week-in-month($day)
      case "a" return if ($date?hour < 12) then "AM" else "PM"
      case "H" return $date?hour
      case "k" return ($date?hour + 23) mod 24 + 1
      case "K" return $date?hour mod 12
      case "h" return ($date?hour + 11) mod 12 + 1
      case "m" return $date?minute
      case "s" return floor($date?second)
      case "S" return floor($date?second mod 1 * 1000)
      case "z" return $date?zone[.] ! ("GMT" || .[. != "Z"])
      case "Z" return translate(replace($date?zone, "Z", "+0000"), ":", "")
      case "X" return if ($width < 3) then translate(substring($date?zone, 1, 3 * $width), ":", "") else $date?zone
      default return error(xs:QName("err:FOFD1340"), "date:format-date has no pattern letter " || $letter)
  return
    if ($value instance of xs:numeric) then
      $value[. = .] ! format-integer(xs:integer(.), string-join((1 to $width) ! "0"))
    else if ($letter = ("M", "E") and $width < 4) then substring($value, 1, 3)
    else $value
};

(: The least specific form that holds all the fields read, or "" if the text does not fit the pattern. :)
declare function rt:date-parse-date($text as xs:string, $pattern as xs:string) as xs:string {
  let $read := rt:read-date-fields($text, rt:date-pattern-parts($pattern), map {})
  let $year := $read?y ! (if ($read?G = "BC") then 1 - . else .)
  let $by-day := $read?D ! rt:calendar-day(rt:day-number(($year, 1)[1], 1, .))
  let $month := ($read?M, $by-day?month)[1]
  let $day := ($read?d, $by-day?day)[1]
  let $hour := ($read?H, $read?k mod 24, ($read?h, $read?K) ! (. mod 12 + (if ($read?a = "PM") then 12 else 0)))[1]
  let $time := map { "hour": sum($hour), "minute": sum($read?m), "second": sum(($read?s, $read?S div 1000)) }
  let $result :=
    if (exists(($hour, $read?m, $read?s, $read?S))) then
      if (empty(($year, $month, $day))) then rt:time-text($time)
      else rt:date-text(map { "year": ($year, 1)[1], "month": ($month, 1)[1], "day": ($day, 1)[1] })
        || "T" || rt:time-text($time)
    else if (exists($year)) then rt:date-text(map { "year": $year, "month": ($month, $day ! 1)[1], "day": $day })
    else "--" || format-integer($month, "00") || "-" || ($day ! format-integer(., "00"), "-")[1]
  let $zoned := $result || ($read?z, $read?Z, $read?X)[1]
  return if (exists(rt:date-fields($zoned))) then $zoned else ""
};

(: Adds the value of each pattern letter to $read. Nothing if the text does not fit. :)
declare function rt:read-date-fields($text as xs:string, $parts as xs:string*, $read as map(*)) as map(*)? {
  if (empty($parts)) then $read[$text = ""]
  else if (not(matches($parts[1], "^[A-Za-z]"))) then
    let $literal := rt:date-pattern-literal($parts[1])
    where starts-with($text, $literal)
    return rt:read-date-fields(substring($text, string-length($literal) + 1), tail($parts), $read)
  else
    let $letter := substring($parts[1], 1, 1)
    let $width := string-length($parts[1])
    let $names := if ($letter = "E") then rt:day-names() else rt:month-names()[$letter = "M" and $width > 2]
    let $pattern :=
      if (exists($names)) then string-join(($names, $names ! substring(., 1, 3)), "|")
      else if ($letter = "G") then "AD|BC"
      else if ($letter = "a") then "AM|PM"
      else if ($letter = ("z", "Z", "X")) then "(GMT|UTC)?[+\-][0-9]{2}(:?[0-9]{2})?|GMT|UTC|Z"
      else if (not(contains("yMdDFwWHkKhmsS", $letter))) then
        error(xs:QName("err:FOFD1340"), "date:parse-date has no pattern letter " || $letter)
      (: Only the width can part two numbers that touch. :)
      else if (matches($parts[2], "^([ydDFwWHkKhmsS]|MM?$)")) then "[0-9]{" || $width || "}"
      else "[0-9]{1,9}"
    for $field in analyze-string($text, "^(" || $pattern || ")", "i")/fn:match ! upper-case(.)
    let $value :=
      if (exists($names)) then index-of($names ! upper-case(substring(., 1, 3)), substring($field, 1, 3))
      else if ($letter = ("G", "a")) then $field
      else if ($letter = ("z", "Z", "X")) then
        let $offset := replace($field, "[A-Z:]", "")
        return if ($offset) then substring($offset, 1, 3) || ":" || substring($offset || "00", 4, 2) else "Z"
      (: A year of two digits lies at most 80 years back and 20 ahead. :)
      else if ($letter = "y" and $width <= 2 and string-length($field) = 2) then
        let $earliest := year-from-date(current-date()) - 80
        return $earliest + (xs:integer($field) - $earliest mod 100 + 100) mod 100
      else xs:integer($field)
    return rt:read-date-fields(substring($text, string-length($field) + 1), tail($parts), map:put($read, $letter, $value))
};
