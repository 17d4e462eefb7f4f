(: EXSLT's module for strings, http://exslt.org/strings. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:str-tokenize($text as xs:string) as node()* {
  rt:token-elements(tokenize($text))
};

declare function rt:str-tokenize($text as xs:string, $delimiters as xs:string) as node()* {
  let $first := substring($delimiters, 1, 1)
  return rt:str-split(translate($text, $delimiters, string-join(string-to-codepoints($delimiters) ! $first)), $first)
};

declare function rt:str-split($text as xs:string) as node()* {
  rt:token-elements(tokenize($text, " "))
};

declare function rt:str-split($text as xs:string, $separator as xs:string) as node()* {
  rt:token-elements(
    if ($separator) then tokenize($text, $separator, "q")
    else string-to-codepoints($text) ! codepoints-to-string(.)
  )
};

(: Sibling elements for the tokens that are not empty. :)
declare function rt:token-elements($tokens as xs:string*) as element()* {
  document { $tokens[.] ! <token>{ . }</token> }/*
};

(: As in libxslt: the longest search string wins at each place, and the result is one text node. :)
declare function rt:str-replace($text as xs:string, $search as item()*, $replace as item()*) as node()* {
  let $from := $search ! rt:string(.)
  let $to := $replace ! rt:string(.)
  let $pattern := string-join(
    for $string in $from[.]
    order by string-length($string) descending
    return replace($string, "[.\\?*+|\^${}()\[\]]", "\\$0"),
    "|"
  )
  let $filler := string($to[index-of($from, "")[1]])
  return text {
    string-join(
      for $part in if ($pattern) then analyze-string($text, $pattern)/* else text { $text }
      return
        if ($part/self::fn:match) then $to[index-of($from, string($part))[1]]
        else if ($filler) then string-join(string-to-codepoints($part) ! codepoints-to-string(.), $filler)
        else string($part)
    )
  }
};

declare function rt:str-padding($length as xs:double) as xs:string {
  rt:str-padding($length, " ")
};

declare function rt:str-padding($length as xs:double, $fill as xs:string) as xs:string {
  if ($length >= 1 and $fill) then
    substring(string-join((0 to $length idiv string-length($fill)) ! $fill), 1, floor($length))
  else ""
};

declare function rt:str-align($text as xs:string, $padding as xs:string) as xs:string {
  rt:str-align($text, $padding, "left")
};

declare function rt:str-align($text as xs:string, $padding as xs:string, $alignment as xs:string) as xs:string {
  let $room := string-length($padding) - string-length($text)
  let $before := switch ($alignment) case "right" return $room case "center" return $room idiv 2 default return 0
  return
    if ($room <= 0) then substring($text, 1, string-length($padding))
    else substring($padding, 1, $before) || $text || substring($padding, $before + string-length($text) + 1)
};

declare function rt:str-concat($nodes as node()*) as xs:string {
  string-join($nodes ! string())
};

(: As in libxslt, "@" is never escaped and "%" always is. :)
declare function rt:str-encode-uri($text as xs:string, $escape-reserved as xs:boolean) as xs:string {
  let $kept := "!*'()@" || ";/?:&amp;=+$,[]"[not($escape-reserved)]
  return string-join(
    for $character in string-to-codepoints($text) ! codepoints-to-string(.)
    return if (contains($kept, $character)) then $character else encode-for-uri($character)
  )
};

(: EXSLT asks for UTF-8 only, and for an empty result where the encoding is not supported. :)
declare function rt:str-encode-uri($text as xs:string, $escape-reserved as xs:boolean, $encoding as xs:string) as xs:string {
  if (upper-case($encoding) = "UTF-8") then rt:str-encode-uri($text, $escape-reserved) else ""
};

(: Empty if the escapes are not the UTF-8 of XML characters. :)
declare function rt:str-decode-uri($text as xs:string) as xs:string {
  let $parts :=
    for $part in analyze-string($text, "%[0-9A-F]{2}(%[89AB][0-9A-F])*", "i")/*
    return if ($part/self::fn:match) then rt:unescape-character(upper-case($part)) else string($part)
  return if ($parts = "") then "" else string-join($parts)
};

declare function rt:str-decode-uri($text as xs:string, $encoding as xs:string) as xs:string {
  if (upper-case($encoding) = "UTF-8") then rt:str-decode-uri($text) else ""
};

(: The character that escapes such as %C3%A9 stand for, or "". Encoding it again finds malformed UTF-8. :)
declare function rt:unescape-character($escapes as xs:string) as xs:string {
  let $bytes :=
    for $hex in tail(tokenize($escapes, "%"))
    let $digits := string-to-codepoints($hex) ! (if (. > 57) then . - 55 else . - 48)
    return $digits[1] * 16 + $digits[2]
  let $lead := $bytes[1] mod (256, 32, 16, 8)[min((count($bytes), 4))]
  let $code := fold-left(subsequence($bytes, 2, 3), $lead, function ($code, $byte) { $code * 64 + $byte - 128 })
  return
    try {
      let $character := codepoints-to-string($code)
      return if (matches($escapes, "^%[0-7].$") or encode-for-uri($character) = $escapes) then $character else ""
    } catch err:FOCH0001 { "" }
};
