(: What the output methods share, and the text method. Sections are those of "Serialization 3.1". :)
module namespace rt = "urn:xslt2xq:runtime";

(: Children are taken with "!": a path may sort them, which would part stored nodes from the new ones beside them. :)

declare function rt:serialize-text($items as item()*, $parameters as map(*)) as xs:string {
  let $nodes := rt:top-nodes($items, $parameters?item-separator)
  return string-join($nodes[not(. instance of comment() or . instance of processing-instruction())] ! string())
};

declare function rt:serialize-mapped-text($items as item()*, $parameters as map(*)) as xs:string {
  rt:mapped(rt:serialize-text($items, $parameters), rt:character-rules($parameters), string#1)
};

(: Sequence normalization (2), which gives the children of the document. :)
declare function rt:top-nodes($items as item()*, $separator as xs:string?) as node()* {
  if (count($items) = 1 and head($items) instance of document-node()) then $items ! node()
  else if (count($items) = 1 and head($items) instance of element()) then $items
  else
    document {
      for $item at $at in array:flatten($items)
      return
        if ($item instance of attribute() or $item instance of namespace-node() or $item instance of function(*)) then
          rt:error("SENR0001", "an attribute, namespace, map or function cannot be serialized on its own")
        else ($separator[$at > 1] ! text { . }, $item)
    }/node()
};

(: The parameters, with what rt:mapped needs. :)
declare function rt:character-rules($parameters as map(*)) as map(*) {
  let $form := $parameters?normalization-form[. ne "none"]
  let $class := string-join($parameters?use-character-maps ! map:keys(.) ! replace(., "[\\\[\]\^\-]", "\\$0"))
  return
    if ($form[not(. = ("NFC", "NFD", "NFKC", "NFKD"))]) then
      rt:error("SESU0011", "the normalization form " || $form || " is not supported")
    else map:merge((map { "form": $form, "mapped": $class[.], "changes": $form or $class }, $parameters), map { "duplicates": "use-first" })
};

(: Character expansion (4): what a character map gives is neither normalized nor escaped. :)
declare function rt:mapped($text as xs:string, $rules as map(*), $escape as function(*)) as xs:string {
  if (not($rules?changes)) then $escape($text)
  else
    let $expand := function($part) { $escape(normalize-unicode($part, string($rules?form))) }
    return
      if ($rules?mapped and matches($text, "[" || $rules?mapped || "]")) then
        rt:replace-characters($text, $rules?mapped, function($code) { $rules?use-character-maps(codepoints-to-string($code)) }, $expand)
      else $expand($text)
};

(: Each code point in the character class goes through one function, and the text between through the other. :)
declare function rt:replace-characters($text as xs:string, $class as xs:string, $inside as function(*), $between as function(*)) as xs:string {
  string-join(
    for-each-pair(
      tokenize($text, "[" || $class || "]+"),
      (tokenize($text, "[^" || $class || "]+")[.], ""),
      function($part, $run) { $between($part), string-to-codepoints($run) ! $inside(.) }
    )
  )
};

declare function rt:hexadecimal($number as xs:integer) as xs:string {
  concat(if ($number > 15) then rt:hexadecimal($number idiv 16) else "", substring("0123456789abcdef", $number mod 16 + 1, 1))
};

declare function rt:character-reference($code as xs:integer) as xs:string {
  "&amp;#x" || (if ($code < 16) then upper-case(rt:hexadecimal($code)) else rt:hexadecimal($code)) || ";"
};

(: Whoever turns the text into bytes gives UTF-16 its mark. :)
declare function rt:with-byte-order-mark($text as xs:string, $parameters as map(*)) as xs:string {
  if ($parameters?byte-order-mark = true() and upper-case(($parameters?encoding, "UTF-8")[1]) = ("UTF-8", "UTF-16BE", "UTF-16LE")) then
    "&#xFEFF;" || $text
  else $text
};

(: disable-output-escaping: a mark stands for the character until the result is text. It is three noncharacters, so that one alone is still data. :)
declare function rt:unescaped($text as xs:string) as xs:string {
  rt:swap(rt:swap(rt:swap(rt:swap($text,
    "<", "&#xFDE7;&#xFDD0;&#xFDE3;"), ">", "&#xFDE7;&#xFDD1;&#xFDE3;"), "&amp;", "&#xFDE7;&#xFDD2;&#xFDE3;"), "&#13;", "&#xFDE7;&#xFDD3;&#xFDE3;")
};

declare function rt:escaped($text as xs:string) as xs:string {
  if (contains($text, "&#xFDE7;")) then
    rt:swap(rt:swap(rt:swap(rt:swap($text,
      "&#xFDE7;&#xFDD0;&#xFDE3;", "<"), "&#xFDE7;&#xFDD1;&#xFDE3;", ">"), "&#xFDE7;&#xFDD2;&#xFDE3;", "&amp;"), "&#xFDE7;&#xFDD3;&#xFDE3;", "&#13;")
  else $text
};

(: contains() is far cheaper than a regular expression. :)
declare function rt:swap($text as xs:string, $old as xs:string, $new as xs:string) as xs:string {
  if (contains($text, $old)) then replace($text, $old, $new, "q") else $text
};
