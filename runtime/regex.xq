(: xsl:analyze-string :)
module namespace rt = "urn:xslt2xq:runtime";

(: Both engines build a wrong tree if a repeated group keeps a capture from an earlier round; replace() is right. :)
declare function rt:analyze-string($text as xs:string?, $regex as xs:string, $flags as xs:string) as element()* {
  let $bare := replace($regex, "\\.|\[(\\.|[^\]\\])*\]|\s", "", "s")
  let $groups := string-length(replace($bare, "\(\?|[^(]", ""))
  return
    if ($groups = 0 or not(matches($bare, "\)[*+{]")) or contains($flags, "q") or matches($text, "[&#xFDD5;&#xFDD6;]")) then
      analyze-string($text, $regex, $flags)/*
    else
      let $marked := replace($text, $regex, "&#xFDD5;" || string-join((0 to $groups) ! ("$" || .), "&#xFDD6;") || "&#xFDD5;", $flags)
      for $part at $at in tokenize($marked, "&#xFDD5;")
      let $captured := tokenize($part, "&#xFDD6;")
      where $part
      return
        if ($at mod 2 = 1) then <non-match>{ $part }</non-match>
        else <match>{ (1 to $groups) ! (let $n := . return attribute { "group" || $n } { $captured[$n + 1] }), $captured[1] }</match>
};

declare function rt:regex-group($part as element()?, $number as xs:integer) as xs:string {
  if ($number eq 0) then string($part/self::*:match)
  else if ($part/@*) then string($part/@*[name() eq "group" || $number])
  else
    let $nr := string($number)
    return string($part/descendant::*[@nr = $nr][last()])
};

(: To compile a long expression can take more time than to use it, so the usual case does that only once.
   An engine either refuses an empty match, or shows it. :)
declare function rt:analyze-any($text as xs:string?, $regex as xs:string, $flags as xs:string) as element()* {
  let $parts :=
    if (not($text) or contains($flags, "m") or matches($regex, "\)\s*[*+{]")) then ()
    else try { analyze-string($text, $regex, $flags)/* } catch Q{http://www.w3.org/2005/xqt-errors}FORX0003 { () }
  return if (exists($parts) and not($parts = "")) then $parts else rt:analyze-carefully($text, $regex, $flags)
};

declare function rt:analyze-carefully($text as xs:string?, $regex as xs:string, $flags as xs:string) as element()* {
  if (not(matches("", $regex, translate($flags, "m", "")))) then rt:analyze-string($text, $regex, $flags)
  else
    let $text := string($text)
    let $end := string-length($text)
    (: The parts so far, where the next part starts, and where the search goes on. :)
    let $found := fold-left(0 to $end, [(), 0, 0], function($state, $at) {
      let $match := if ($at = $state(3)) then rt:next-match($text, $at, $regex, translate($flags, "q", "")) else ()
      return
        if (empty($match)) then $state
        else
          let $before := substring($text, $state(2) + 1, $match(1) - $state(2))
          let $after := $match(1) + string-length($match(2))
          return [($state(1), $before[.] ! <non-match>{ . }</non-match>, $match(2)), $after, max(($after, $match(1) + 1))]
    })
    return ($found(1), substring($text, $found(2) + 1)[.] ! <non-match>{ . }</non-match>)
};

(: The offset of the first match from an offset on, and the match. XQuery refuses an expression that matches "",
   so this one also takes the character before the match, and all that follows. :)
declare function rt:next-match($text as xs:string, $at as xs:integer, $regex as xs:string, $flags as xs:string) as array(*)? {
  let $syntax := "\\.|\[(\\.|[^\]\\])*\]"
  let $groups := string-length(replace(replace($regex, $syntax || "|\s", "", "s"), "\(\?|[^(]", ""))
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
  return [
    $start,
    <match>{ (1 to $groups) ! (let $n := . return attribute { "group" || $n } { $pieces[$n + 1] }), substring($text, $start + 1, $length) }</match>
  ]
};
