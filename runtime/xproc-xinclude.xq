(: p:xinclude. $settings has the functions that read "xml" and "text", the compiled "pointers", and whether to fix up "base" and "lang". :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-xinclude($document as item(), $settings as map(*)) as document-node() {
  let $root := rt:p-values($document)
  return document { $root/node() ! rt:p-included(., rt:p-property($document, "base-uri"), $root, (), $settings) }
};

(: $open are the inclusions under way, and $root is the document that the node lies in. :)
declare function rt:p-included($node as node(), $outer as xs:anyURI?, $root as node(), $open as xs:string*, $settings as map(*)) as node()* {
  let $base := if ($node/@xml:base) then rt:p-rebased($outer, $node/@xml:base) else $outer
  let $inside := function($parent) { $parent/node() ! rt:p-included(., $base, $root, $open, $settings) }
  return
    if ($node/self::Q{http://www.w3.org/2001/XInclude}fallback) then rt:p-error("XC0029", "xi:fallback stands outside xi:include")
    else if (empty($node/descendant-or-self::Q{http://www.w3.org/2001/XInclude}*)) then $node
    else if (not($node/self::Q{http://www.w3.org/2001/XInclude}include)) then rt:rebuilt($node, $inside($node))
    else
      let $uri := $node/@href[. != ""] ! string(rt:p-rebased($base, .))
      let $key := $uri || "#" || $node/@xpointer
      let $fallback := $node/Q{http://www.w3.org/2001/XInclude}fallback
      return
        if (contains($node/@href, "#") or $fallback[2] or $node/@parse[not(. = ("xml", "text"))] or $node[@parse = "text"]/@xpointer) then
          rt:p-error("XC0029", "this xi:include of " || $node/@href || " is not valid")
        else if (($key = $open or $key = "#") and not($node/@parse = "text")) then rt:p-error("XC0029", $key || " includes itself")
        else
          let $own := ($uri ! xs:anyURI(.), $outer)[1]
          let $expanded := function($parts, $from) { $parts ! rt:p-included(., $own, $from, ($open, $key), $settings) }
          (: A pointer into another document sees what that one includes. :)
          let $found :=
            if ($node/@parse = "text") then try { text { $settings?text($uri, $node/@encoding ! string()) } } catch * { () }
            else if (empty($uri)) then $expanded(rt:p-pointed($root, $node/@xpointer, $settings, $root), $root)
            else
              for $document in try { $settings?xml($uri) } catch * { () }
              return rt:p-pointed(document { $expanded($document/node(), $document) }, $node/@xpointer, $settings, $document)
          return
            if (empty($found)) then
              if ($fallback) then $inside($fallback) else rt:p-error("XC0029", "cannot include " || replace($key, "#$", ""))
            else
              for $part in $found ! (if (. instance of document-node()) then node() else .)
              let $around := fold-left($part/ancestor::*/@xml:base, $own, rt:p-rebased#2)
              return if ($part instance of element()) then rt:p-fixed-up($part, $around, $node, $settings) else $part
};

(: What an XPointer selects. Only the original of a copy knows the IDs of its DTD. :)
declare function rt:p-pointed($document as node(), $pointer as xs:string?, $settings as map(*), $original as node()) as node()* {
  let $identified := function($id) { ($document//*[@xml:id = $id], id($id, $original))[1] }
  let $children := function($path) {
    let $steps := tokenize($path, "/")
    return fold-left(tail($steps), if ($steps[1]) then $identified($steps[1]) else $document, function($at, $step) { $at/*[xs:integer($step)] })
  }
  return
    if (not(normalize-space($pointer))) then $document
    else if (not(contains($pointer, "("))) then $identified(normalize-space($pointer))
    else if (map:contains($settings?pointers, $pointer)) then $settings?pointers($pointer)($document, $children)
    else if (matches($pointer, "^(\s*element\([^()]*\))+\s*$")) then
      (tokenize(replace($pointer, "\s|element\(", ""), "\)")[.] ! $children(.))[1]
    else rt:p-error("XC0029", "outside an inline document, the only scheme of XPointer is element(), not " || $pointer)
};

declare function rt:p-fixed-up($element as element(), $around as xs:anyURI?, $include as element(), $settings as map(*)) as element() {
  let $language := string(($element/ancestor-or-self::*/@xml:lang)[last()])
  let $spoken :=
    if ($settings?lang and not($element/@xml:lang) and lower-case($language) != lower-case(string(($include/ancestor::*/@xml:lang)[last()]))) then
      rt:rebuilt($element, (attribute xml:lang { $language }, $element/node()))
    else $element
  return
    if (not($settings?base)) then $spoken
    else rt:p-with-base($spoken, if ($element/@xml:base) then rt:p-rebased($around, $element/@xml:base) else $around, $spoken/node())
};
