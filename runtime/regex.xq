(: xsl:analyze-string. A part that matches is an array of its text and its groups; any other is a string. :)
module namespace rt = "urn:xslt2xq:runtime";

(: replace() has put a mark around each match and each of its groups. analyze-string() is slower, for the tree that
   it builds, and both engines build a wrong one if a repeated group keeps a capture from an earlier round. :)
declare function rt:parts($marked as xs:string, $groups as xs:integer) as item()* {
  if (not(contains($marked, "&#xFDD6;&#xFDD5;"))) then $marked[.]
  else
    let $pieces := tokenize($marked, "&#xFDD6;&#xFDD5;")
    let $stride := $groups + 2
    for $piece at $at in $pieces
    let $place := $at mod $stride
    return
      if ($place eq 1) then if ($piece) then $piece else ()
      else if ($place ne 2 mod $stride) then ()
      else if ($groups eq 0) then [$piece]
      else array { subsequence($pieces, $at, $groups + 1) }
};

(: The mark is two noncharacters that differ, so none appears by chance where pieces meet. :)
declare function rt:unmarked($text as xs:string?) as xs:string? {
  if (contains($text, "&#xFDD6;&#xFDD5;")) then rt:error("FOCH0001", "xsl:analyze-string cannot take U+FDD6 followed by U+FDD5")
  else $text
};

declare function rt:group-count($regex as xs:string) as xs:integer {
  if (contains($regex, "(")) then string-length(replace(replace($regex, "\\.|\[(\\.|[^\]\\])*\]|\s", "", "s"), "\(\?|[^(]+", ""))
  else 0
};

declare function rt:regex-group($part as item()?, $number as xs:integer) as xs:string {
  if ($part instance of array(*) and $number ge 0) then
    if ($number lt array:size($part)) then $part($number + 1) else ""
  else ""
};

(: To compile a long expression can take more time than to use it, so the usual case does that only once.
   An engine either refuses an empty match, or shows it. :)
declare function rt:analyze-any($text as xs:string?, $regex as xs:string, $flags as xs:string) as item()* {
  if (contains($flags, "q")) then
    rt:analyze-any($text, replace($regex, "[\\.\[\]{}()*+?^$|]", "\\$0"), translate($flags, "qmsx", ""))
  else if ((not($text) or contains($flags, "m")) and matches("", $regex, translate($flags, "m", ""))) then
    rt:analyze-in-steps(string($text), $regex, $flags)
  else
    let $groups := rt:group-count($regex)
    let $marks := string-join((0 to $groups) ! ("&#xFDD6;&#xFDD5;$" || .)) || "&#xFDD6;&#xFDD5;"
    let $parts :=
      try { rt:parts(replace(rt:unmarked($text), $regex, $marks, $flags), $groups) }
      catch Q{http://www.w3.org/2005/xqt-errors}FORX0003 { [""] }
    return
      if (some $part in $parts satisfies (if ($part instance of array(*)) then $part(1) eq "" else false())) then
        rt:analyze-in-steps(string($text), $regex, $flags)
      else $parts
};

declare function rt:analyze-in-steps($text as xs:string, $regex as xs:string, $flags as xs:string) as item()* {
  (: The parts so far, where the next part starts, and where the search goes on. :)
  let $found := fold-left(0 to string-length($text), [(), 0, 0], function($state, $at) {
    let $match := if ($at = $state(3)) then rt:next-match($text, $at, $regex, $flags) else ()
    return
      if (empty($match)) then $state
      else
        let $before := substring($text, $state(2) + 1, $match(1) - $state(2))
        let $after := $match(1) + string-length($match(2)(1))
        return [($state(1), $before[.], $match(2)), $after, max(($after, $match(1) + 1))]
  })
  return ($found(1), substring($text, $found(2) + 1)[.])
};

(: The offset of the first match from an offset on, and the match. XQuery refuses an expression that matches "",
   so this one also takes the character before the match, and all that follows. :)
declare function rt:next-match($text as xs:string, $at as xs:integer, $regex as xs:string, $flags as xs:string) as array(*)? {
  let $syntax := "\\.|\[(\\.|[^\]\\])*\]"
  let $groups := rt:group-count($regex)
  let $rest := if ($at = 0) then "&#10;" || $text else substring($text, $at)
  let $search := function($start, $regex, $flags) {
    let $pattern := concat($start, "[\s\S](?:", $regex, ")([\s\S]*)")
    where matches($rest, $pattern, $flags)
    return tokenize(replace($rest, $pattern, string-join((1 to $groups + 1) ! ("&#xFDD6;$" || .)), $flags), "&#xFDD6;")
  }
  let $pieces :=
    if (contains($text, "&#xFDD6;")) then rt:error("FORX0003", "U+FDD6 cannot be searched for an empty match")
    else if ($at > 0 or ($text and contains($flags, "m"))) then $search("", $regex, $flags)
    else if ($text and not(contains($text, "&#10;"))) then $search("", $regex, $flags || "m")
    else
      (: At the very start, the anchor holds. :)
      let $unanchored := string-join(analyze-string($regex, $syntax, "s")/* ! (if (self::*:match) then . else replace(., "\^", "(?:)")))
      let $first := $search("^", $unanchored, $flags)
      return if (exists($first)) then $first else $search("", $regex, $flags)
  for $start in $pieces[1] ! ($at + string-length())
  let $length := string-length($text) - $start - string-length($pieces[last()])
  return [$start, array { substring($text, $start + 1, $length), subsequence($pieces, 2, $groups) }]
};
