(: EXSLT's module for dates and times, http://exslt.org/dates-and-times.
   The calendar is computed here because engines disagree on the years before 1.
   count((A, B)) = 2 stands for exists(A) and exists(B), which BaseX 9.7 can turn into exists((A, B)). :)
module namespace rt = "urn:xslt2xq:runtime";

(: The fields that a date or time has, or nothing if it is invalid. The year -0001 is held as 0. :)
declare function rt:date-fields($text as xs:string) as map(*)? {
  let $local := replace($text, "(Z|[+\-]([01][0-9]|2[0-3]):[0-5][0-9])$", "")
  let $time := replace($local, "^.*T", "")[contains(., ":")]
  let $date := if ($time) then substring-before($local, "T") else $local
  where matches($local, "^(-?([1-9][0-9]{4,14}|[0-9]{4})(-[0-9]{2}){0,2}|--[0-9]{2}-(-|[0-9]{2})|---[0-9]{2})$")
    or matches($local, "^(-?([1-9][0-9]{4,14}|[0-9]{4})(-[0-9]{2}){2}T)?([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]+)?$")
  return
    let $parts := tokenize(replace($date, "^-", ""), "-")
    let $clock := tokenize($time, ":")
    let $year := xs:integer($parts[1][.]) ! (if (starts-with($date, "-")) then 1 - . else .)
    let $month := xs:integer($parts[2][.])
    let $day := xs:integer($parts[3][.])
    where not($parts[1] = "0000" or $month < 1 or $month > 12 or $day < 1)
      and not($day > rt:month-length(($year, 2000)[1], ($month, 1)[1]))
    return map {
      "year": $year, "month": $month, "day": $day,
      "hour": xs:integer($clock[1]), "minute": xs:integer($clock[2]), "second": xs:decimal($clock[3]),
      "zone": replace(substring-after($text, $local), "^.00:00", "Z")
    }
};

(: Division that rounds down, also below zero. :)
declare function rt:floor-divide($number as xs:decimal, $divisor as xs:integer) as xs:integer {
  $number idiv $divisor - (if ($number mod $divisor < 0) then 1 else 0)
};

declare function rt:month-length($year as xs:integer, $month as xs:integer) as xs:integer {
  if ($month = (4, 6, 9, 11)) then 30
  else if ($month != 2) then 31
  else if ($year mod 4 = 0 and ($year mod 100 != 0 or $year mod 400 = 0)) then 29
  else 28
};

(: Days since 0001-01-01, which was a Monday. :)
declare function rt:day-number($year as xs:integer, $month as xs:integer, $day as xs:integer) as xs:integer {
  let $years := $year - 1
  return 365 * $years + rt:floor-divide($years, 4) - rt:floor-divide($years, 100) + rt:floor-divide($years, 400)
    + sum((1 to $month - 1) ! rt:month-length($year, .)) + $day - 1
};

(: The day number of a date that has a year and a day. :)
declare function rt:day-number($date as map(*)?) as xs:integer? {
  $date[count((?year, ?day)) = 2] ! rt:day-number(?year, ?month, ?day)
};

(: The year, month and day of a day number. 400 years have 146097 days. :)
declare function rt:calendar-day($days as xs:integer) as map(*) {
  let $estimate := rt:floor-divide(xs:decimal($days) * 400, 146097)
  let $year := ($estimate to $estimate + 2)[rt:day-number(., 1, 1) <= $days][last()]
  let $month := (1 to 12)[rt:day-number($year, ., 1) <= $days][last()]
  return map { "year": $year, "month": $month, "day": $days - rt:day-number($year, $month, 1) + 1 }
};

(: Days since the last Monday. :)
declare function rt:weekday($days as xs:integer) as xs:integer {
  ($days mod 7 + 7) mod 7
};

(: The year as it is written: there is no year 0. :)
declare function rt:written-year($year as xs:integer) as xs:integer {
  if ($year > 0) then $year else $year - 1
};

declare function rt:month-names() as xs:string+ {
  "January", "February", "March", "April", "May", "June",
  "July", "August", "September", "October", "November", "December"
};

declare function rt:day-names() as xs:string+ {
  "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
};

(: Year, month and day, as far as they are given. :)
declare function rt:date-text($date as map(*)) as xs:string {
  string-join(
    (format-integer(rt:written-year($date?year), "0000"), ($date?month, $date?day) ! format-integer(., "00")),
    "-"
  )
};

(: Hour, minute and second, down to nanoseconds. :)
declare function rt:time-text($time as map(*)) as xs:string {
  format-integer($time?hour, "00") || ":" || format-integer($time?minute, "00") || ":"
    || format-number(floor($time?second * 1000000000) div 1000000000, "00.#########")
};

declare function rt:date-date-time() as xs:string {
  format-dateTime(current-dateTime(), "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01][Z01:01t]")
};

declare function rt:date-date() as xs:string {
  rt:date-date(rt:date-date-time())
};

declare function rt:date-date($text as xs:string) as xs:string {
  string(rt:date-fields($text)[count((?year, ?day)) = 2] ! (rt:date-text(.) || ?zone))
};

declare function rt:date-time() as xs:string {
  rt:date-time(rt:date-date-time())
};

declare function rt:date-time($text as xs:string) as xs:string {
  string(rt:date-fields($text)[exists(?hour)] ! (rt:time-text(.) || ?zone))
};

declare function rt:date-year() as xs:double {
  rt:date-year(rt:date-date-time())
};

declare function rt:date-year($text as xs:string) as xs:double {
  number(rt:date-fields($text)?year ! rt:written-year(.))
};

declare function rt:date-leap-year() as xs:anyAtomicType {
  rt:date-leap-year(rt:date-date-time())
};

(: A boolean, or NaN if the text has no year. :)
declare function rt:date-leap-year($text as xs:string) as xs:anyAtomicType {
  (rt:date-fields($text)?year ! (rt:month-length(., 2) = 29), xs:double("NaN"))[1]
};

declare function rt:date-month-in-year() as xs:double {
  rt:date-month-in-year(rt:date-date-time())
};

declare function rt:date-month-in-year($text as xs:string) as xs:double {
  number(rt:date-fields($text)?month)
};

declare function rt:date-month-name() as xs:string {
  rt:date-month-name(rt:date-date-time())
};

declare function rt:date-month-name($text as xs:string) as xs:string {
  let $month := rt:date-fields($text)?month
  return string(rt:month-names()[$month])
};

declare function rt:date-month-abbreviation() as xs:string {
  rt:date-month-abbreviation(rt:date-date-time())
};

declare function rt:date-month-abbreviation($text as xs:string) as xs:string {
  substring(rt:date-month-name($text), 1, 3)
};

declare function rt:date-week-in-year() as xs:double {
  rt:date-week-in-year(rt:date-date-time())
};

(: ISO 8601: a week belongs to the year of its Thursday. :)
declare function rt:date-week-in-year($text as xs:string) as xs:double {
  number(
    for $days in rt:day-number(rt:date-fields($text))
    let $thursday := $days - rt:weekday($days) + 3
    return ($thursday - rt:day-number(rt:calendar-day($thursday)?year, 1, 1)) idiv 7 + 1
  )
};

declare function rt:date-week-in-month() as xs:double {
  rt:date-week-in-month(rt:date-date-time())
};

(: The first of the month is in week 1, and each Monday starts a week. :)
declare function rt:date-week-in-month($text as xs:string) as xs:double {
  let $date := rt:date-fields($text)
  return number(rt:day-number($date) ! (($date?day - rt:weekday(.) + 5) idiv 7 + 1))
};

declare function rt:date-day-in-year() as xs:double {
  rt:date-day-in-year(rt:date-date-time())
};

declare function rt:date-day-in-year($text as xs:string) as xs:double {
  let $date := rt:date-fields($text)
  return number(rt:day-number($date) ! (. - rt:day-number($date?year, 1, 0)))
};

declare function rt:date-day-in-month() as xs:double {
  rt:date-day-in-month(rt:date-date-time())
};

declare function rt:date-day-in-month($text as xs:string) as xs:double {
  number(rt:date-fields($text)?day)
};

declare function rt:date-day-of-week-in-month() as xs:double {
  rt:date-day-of-week-in-month(rt:date-date-time())
};

declare function rt:date-day-of-week-in-month($text as xs:string) as xs:double {
  number((rt:date-fields($text)[exists(?year)]?day + 6) idiv 7)
};

declare function rt:date-day-in-week() as xs:double {
  rt:date-day-in-week(rt:date-date-time())
};

(: Sunday is 1. :)
declare function rt:date-day-in-week($text as xs:string) as xs:double {
  number(rt:day-number(rt:date-fields($text)) ! (rt:weekday(. + 1) + 1))
};

declare function rt:date-day-name() as xs:string {
  rt:date-day-name(rt:date-date-time())
};

declare function rt:date-day-name($text as xs:string) as xs:string {
  let $weekday := rt:day-number(rt:date-fields($text)) ! rt:weekday(.)
  return string(rt:day-names()[$weekday + 1])
};

declare function rt:date-day-abbreviation() as xs:string {
  rt:date-day-abbreviation(rt:date-date-time())
};

declare function rt:date-day-abbreviation($text as xs:string) as xs:string {
  substring(rt:date-day-name($text), 1, 3)
};

declare function rt:date-hour-in-day() as xs:double {
  rt:date-hour-in-day(rt:date-date-time())
};

declare function rt:date-hour-in-day($text as xs:string) as xs:double {
  number(rt:date-fields($text)?hour)
};

declare function rt:date-minute-in-hour() as xs:double {
  rt:date-minute-in-hour(rt:date-date-time())
};

declare function rt:date-minute-in-hour($text as xs:string) as xs:double {
  number(rt:date-fields($text)?minute)
};

declare function rt:date-second-in-minute() as xs:double {
  rt:date-second-in-minute(rt:date-date-time())
};

declare function rt:date-second-in-minute($text as xs:string) as xs:double {
  number(rt:date-fields($text)?second)
};

(: The months and seconds of a duration, or nothing if it is invalid. :)
declare function rt:duration-fields($text as xs:string) as map(*)? {
  let $pattern := "^-?P(([0-9]+)Y)?(([0-9]+)M)?(([0-9]+)D)?(T(([0-9]+)H)?(([0-9]+)M)?(([0-9]+\.?[0-9]*|\.[0-9]+)S)?)?$"
  where matches($text, $pattern) and not(matches($text, "[PT]$"))
  return
    let $parts := tokenize(replace($text, $pattern, "0$2 0$4 0$6 0$9 0$11 0$13")) ! xs:decimal(.)
    let $sign := if (starts-with($text, "-")) then -1 else 1
    return map {
      "months": $sign * xs:integer($parts[1] * 12 + $parts[2]),
      "seconds": $sign * ((($parts[3] * 24 + $parts[4]) * 60 + $parts[5]) * 60 + $parts[6])
    }
};

(: Empty if the signs differ, since no duration can say that. :)
declare function rt:duration-text($months as xs:integer, $seconds as xs:decimal) as xs:string {
  let $rest := round(abs($seconds), 9)
  let $date := string-join((
    (abs($months) idiv 12)[. > 0] ! (. || "Y"),
    (abs($months) mod 12)[. > 0] ! (. || "M"),
    ($rest idiv 86400)[. > 0] ! (. || "D")
  ))
  let $time := string-join((
    ($rest mod 86400 idiv 3600)[. > 0] ! (. || "H"),
    ($rest mod 3600 idiv 60)[. > 0] ! (. || "M"),
    ($rest mod 60)[. > 0] ! (. || "S")
  ))
  return
    if ($months * $seconds < 0) then ""
    else if ($date or $time) then "-"[$months < 0 or $seconds < 0] || "P" || $date || "T"[$time] || $time
    else "P0D"
};

(: Seconds since the start of the day. :)
declare function rt:clock-seconds($time as map(*)) as xs:decimal {
  sum(($time?hour * 3600, $time?minute * 60, $time?second))
};

(: Seconds from 1970-01-01T00:00:00Z to the start of a date that has a year. No zone means UTC. :)
declare function rt:epoch-day-seconds($date as map(*)) as xs:decimal {
  let $days := rt:day-number($date?year, ($date?month, 1)[1], ($date?day, 1)[1]) - rt:day-number(1970, 1, 1)
  let $offset :=
    for $zone in $date?zone[contains(., ":")]
    return xs:integer(substring($zone, 1, 3)) * 60 + xs:integer(substring($zone, 1, 1) || substring($zone, 5))
  return xs:decimal($days) * 86400 - sum($offset) * 60
};

declare function rt:date-seconds() as xs:double {
  rt:date-seconds(rt:date-date-time())
};

declare function rt:date-seconds($text as xs:string) as xs:double {
  number((
    rt:duration-fields($text)[?months = 0]?seconds,
    rt:date-fields($text)[exists(?year)] ! (rt:epoch-day-seconds(.) + rt:clock-seconds(.))
  ))
};

declare function rt:date-duration() as xs:string {
  rt:date-duration(rt:date-seconds())
};

(: Empty for NaN, and where the days would not fit in 64 bits. :)
declare function rt:date-duration($seconds as xs:double) as xs:string {
  if (abs($seconds) div 86400 < 9e18) then rt:duration-text(0, xs:decimal($seconds)) else ""
};

declare function rt:date-add-duration($first as xs:string, $second as xs:string) as xs:string {
  let $both := ($first, $second) ! rt:duration-fields(.)
  return if (count($both) = 2) then rt:duration-text(sum($both?months), sum($both?seconds)) else ""
};

declare function rt:date-sum($nodes as node()*) as xs:string {
  if ($nodes) then fold-left($nodes ! string(), "P0D", rt:date-add-duration#2) else ""
};

(: XML Schema, appendix E. As in libxslt, the result gains the fields it needs, and a time gains a zone. :)
declare function rt:date-add($text as xs:string, $duration as xs:string) as xs:string {
  string(
    for $start in rt:date-fields($text)[exists(?year)]
    for $span in rt:duration-fields($duration)
    let $months := $start?year * 12 + ($start?month, 1)[1] - 1 + $span?months
    let $year := rt:floor-divide($months, 12)
    let $month := $months - $year * 12 + 1
    let $day := min((($start?day, 1)[1], rt:month-length($year, $month)))
    let $seconds := rt:clock-seconds($start) + $span?seconds
    let $days := rt:floor-divide($seconds, 86400)
    let $clock := $seconds - xs:decimal($days) * 86400
    let $end := rt:calendar-day(rt:day-number($year, $month, $day) + $days)
    return
      if (exists($start?hour) or $clock > 0) then
        rt:date-text($end) || "T"
          || rt:time-text(map { "hour": $clock idiv 3600, "minute": $clock idiv 60 mod 60, "second": $clock mod 60 })
          || ($start?zone[.], "Z")[1]
      else if (exists($start?day) or $end?day > 1) then rt:date-text($end) || $start?zone
      else if (exists($start?month) or $end?month > 1) then rt:date-text(map:remove($end, "day")) || $start?zone
      else rt:date-text(map { "year": $end?year }) || $start?zone
  )
};

(: The more precise of the two dates is first cut down to the fields of the other. :)
declare function rt:date-difference($from as xs:string, $to as xs:string) as xs:string {
  string(
    for $start in rt:date-fields($from)[exists(?year)]
    for $end in rt:date-fields($to)[exists(?year)]
    return
      if (count(($start?day, $end?day)) = 2) then
        let $clock := (rt:clock-seconds($end) - rt:clock-seconds($start))[count(($start?hour, $end?hour)) = 2]
        return rt:duration-text(0, rt:epoch-day-seconds($end) - rt:epoch-day-seconds($start) + sum($clock))
      else rt:duration-text(($end?year - $start?year) * 12 + sum($end?month - $start?month), 0)
  )
};
