(: Regular expressions on BaseX. dialects/basex/regexes.py does the same to literal ones, and gives the reasons. :)
module namespace rt = "urn:xslt2xq:runtime";

(: The regular expression, written so that BaseX reads it as XPath 3.1 does. :)
declare function rt:engine-regex($regex as xs:string, $flags as xs:string) as xs:string {
  if (contains($flags, "q") or not(matches($regex, "-[\[\]]|\.|&amp;{2}|\\[bB]|\(\?[=!<]"))) then $regex
  else string-join(
    for $token in analyze-string($regex, "\\.|\[(\\.|[^\\\]])*\]+|\(\?[=!<]|\.", "s")/element() ! string(.)
    return
      if ($token = ("\b", "\B", "(?=", "(?!", "(?<")) then
        rt:error("FORX0002", "XPath 3.1 has no " || $token || " in the regular expression " || $regex)
      else if ($token = "." and not(contains($flags, "s"))) then "[^\n\r]"
      else if (starts-with($token, "[")) then
        $token
          => replace("((^|[^\\])(\\\\)*)-\]", "$1\\-]")
          => replace("&amp;{2,}", "&amp;")
          => replace("\[\^((\\.|[^\\\[\]])+)-\[\^((\\.|[^\\\[\]])+)\]\]", "[$3-[$1]]", "s")
          => replace("\[\^((\\.|[^\\\[\]])+)-\[((\\.|[^\\\[\]])+)\]\]", "[\\s\\S-[$1$3]]", "s")
      else $token
  )
};

(: Given a single space for a pattern, BaseX normalizes the text first, from version 11 on. :)
declare function rt:engine-tokenize($text as xs:string?, $regex as xs:string, $flags as xs:string) as xs:string* {
  if ($regex eq " ") then tokenize($text, "[ ]") else tokenize($text, $regex, $flags)
};

(: BaseX lets $ match before these characters, and XPath's syntax cannot forbid that. :)
declare function rt:checked-end($text as xs:string?, $regex as xs:string, $flags as xs:string) as xs:string? {
  if (
    (ends-with($text, "&#x85;") or ends-with($text, "&#x2028;") or ends-with($text, "&#x2029;"))
    and contains(replace($regex, "\\.|\[[^\]]*\]", ""), "$")
    and matches(substring($text, 1, string-length($text) - 1), $regex, $flags)
  ) then rt:error("FORX0002", "BaseX cannot match $ in a text that ends in U+0085, U+2028 or U+2029")
  else $text
};

(: EXSLT's str:split(), by way of rt:engine-tokenize. :)
declare function rt:str-split($text as xs:string) as node()* {
  rt:str-split($text, " ")
};

declare function rt:str-split($text as xs:string, $separator as xs:string) as node()* {
  rt:token-elements(
    if ($separator) then rt:engine-tokenize($text, $separator, "q")
    else string-to-codepoints($text) ! codepoints-to-string(.)
  )
};
