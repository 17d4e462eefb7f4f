(: Encodings that lack characters. The methods write Unicode, and these functions then go over their text. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:encodes($text as xs:string, $encoding as xs:string) as xs:boolean {
  try { string(Q{http://basex.org/modules/convert}string-to-hex($text, $encoding)) ne "" or $text eq "" }
  catch Q{http://basex.org}encoding | Q{http://basex.org/modules/convert}encoding { rt:error("SESU0007", "the output encoding " || $encoding || " is not known") }
  catch * { false() }
};

(: The characters of the text that the encoding lacks, once each. :)
declare function rt:lacking($text as xs:string, $parameters as map(*)) as xs:string {
  let $encoding := ($parameters?encoding, "UTF-8")[1]
  return
    if (upper-case($encoding) = ("UTF-8", "UTF-16")) then ""
    else
      let $others := distinct-values(string-to-codepoints(replace($text, "[&#9;-~]+", ""))) ! codepoints-to-string(.)
      return if (rt:encodes(string-join(("a", $others)), $encoding)) then "" else string-join($others[not(rt:encodes(., $encoding))])
};

declare function rt:refuse-lacking($text as xs:string, $lacking as xs:string, $where as xs:string) as xs:string {
  rt:error("SERE0008", concat("the output encoding lacks '", substring(replace($text, "[^" || $lacking || "]+", ""), 1, 1), "', which is in ", $where))
};

declare function rt:encoded-text($text as xs:string, $parameters as map(*)) as xs:string {
  let $lacking := rt:lacking($text, $parameters)
  return if ($lacking) then rt:refuse-lacking($text, $lacking, "the text") else $text
};

declare function rt:encoded-json($text as xs:string, $parameters as map(*)) as xs:string {
  let $lacking := rt:lacking($text, $parameters)
  return if ($lacking) then rt:replace-characters($text, $lacking, rt:json-escape#1, string#1) else $text
};

(: A reference means nothing in a name, comment, instruction or script. :)
declare function rt:encoded-markup($text as xs:string, $items as item()*, $parameters as map(*)) as xs:string {
  let $lacking := rt:lacking($text, $parameters)
  return
    if (not($lacking)) then $text
    else
      let $verbatim := string-join((
        $parameters?doctype-system,
        $parameters?use-character-maps?*[contains($text, .)],
        for $node in array:flatten($items)[. instance of node()] ! descendant-or-self::node()[not(. instance of text())]
        return (
          name($node),
          $node/@* ! name(),
          if ($node instance of comment() or $node instance of processing-instruction()) then string($node)
          else if ($parameters?method = "html" and lower-case(name($node)) = ("script", "style")) then string($node)
          else ()
        )
      ))
      return
        if (matches($verbatim, "[" || $lacking || "]")) then rt:refuse-lacking($verbatim, $lacking, "a name, comment, instruction, script or character map")
        else if (exists($parameters?cdata-section-elements)) then rt:references-beside-cdata($text, $lacking)
        else rt:replace-characters($text, $lacking, rt:character-reference#1, string#1)
};

(: A CDATA section stops for a reference (5.1.5). Comments and instructions are matched so that no section starts in them. :)
declare function rt:references-beside-cdata($text as xs:string, $lacking as xs:string) as xs:string {
  string-join(
    for $part in analyze-string($text, "<!\[CDATA\[.*?\]\]>|<!--.*?-->|<\?[^>]*>", "s")/element() ! string()
    return
      if (starts-with($part, "<![CDATA[")) then
        rt:replace-characters(substring($part, 10, string-length($part) - 12), $lacking, rt:character-reference#1, function($data) {
          $data[.] ! concat("<![CDATA[", ., "]]>")
        })
      else rt:replace-characters($part, $lacking, rt:character-reference#1, string#1)
  )
};

(: From version 11 on, BaseX's serializer pads characters with NUL in encodings of varying width. :)
declare function rt:bytes($text as xs:string, $encoding as xs:string) as xs:base64Binary {
  Q{http://basex.org/modules/convert}string-to-base64($text, $encoding)
};
