(: Making and copying nodes. :)
module namespace rt = "urn:xslt2xq:runtime";

(: New nodes without a parent. :)
declare function rt:copy($items as item()*) as item()* {
  for $item in $items
  return typeswitch ($item)
    case element() return element { node-name($item) } { rt:copy-namespaces($item), $item/@*, $item/node() }
    case attribute() return attribute { node-name($item) } { $item }
    case text() return text { $item }
    case document-node() return document { $item/node() }
    case comment() return comment { $item }
    case processing-instruction() return processing-instruction { name($item) } { $item }
    case node() return namespace { name($item) } { string($item) }
    default return $item
};

declare function rt:copy-without-namespaces($items as item()*) as item()* {
  for $item in $items
  return typeswitch ($item)
    case element() return element { node-name($item) } { $item/@*, rt:copy-without-namespaces($item/node()) }
    case document-node() return document { rt:copy-without-namespaces($item/node()) }
    default return rt:copy($item)
};

(: xsl:copy-of in XSLT 1.0, where anything but nodes becomes text. :)
declare function rt:copy-of($value as item()*) as node()* {
  if ($value instance of node()*) then $value else text { string-join($value ! rt:string(.), " ") }
};

(: A copy of each node, below copies of its ancestors and their attributes. :)
declare function rt:snapshot($items as item()*) as item()* {
  for $item in $items
  return
    if (not($item instance of node()) or empty($item/..)) then rt:copy($item)
    else
      let $root := fold-right($item/ancestor::node(), $item[not(self::attribute())], function($ancestor, $inside) {
        if ($ancestor instance of document-node()) then document { $inside }
        else rt:rebuilt($ancestor, $inside)
      })
      let $parent := fold-left(tail($item/ancestor::node()), $root, function($above, $_) { $above/element() })
      return if ($item instance of attribute()) then $parent/@*[node-name() = node-name($item)] else $parent/node()
};

(: Of two attributes with one name, the later takes the place of the earlier. One after a child stays an error. :)
declare function rt:attributes-once($content as item()*) as item()* {
  let $names :=
    for $item in $content
    (: An array may hold anything, so it counts as a name that repeats. :)
    return if ($item instance of attribute()) then local-name($item) else if ($item instance of array(*)) then ("", "") else ()
  return
    if (count($names) lt 2 or count(distinct-values($names)) eq count($names)) then $content
    else if (some $item in $content satisfies $item instance of array(*)) then rt:attributes-once(array:flatten($content))
    else
      let $start := rt:before-children($content)
      return (
        for $item at $at in $start
        return
          if (not($item instance of attribute())) then $item
          else if (subsequence($start, 1, $at - 1)[. instance of attribute()] ! node-name() = node-name($item)) then ()
          else $start[. instance of attribute()][node-name() = node-name($item)][last()],
        subsequence($content, count($start) + 1)
      )
};

declare function rt:before-children($content as item()*) as item()* {
  let $first-child := (
    for $item at $at in $content
    where typeswitch ($item)
      case attribute() | namespace-node() return false()
      case text() return $item != ""
      case document-node() return has-children($item)
      default return true()
    return $at,
    count($content) + 1
  )[1]
  return subsequence($content, 1, $first-child - 1)
};

(: XSLT 1.0 also ignores an attribute that comes after a child. :)
declare function rt:content($content as item()*) as item()* {
  let $names :=
    for $item in $content
    return if ($item instance of attribute() or $item instance of namespace-node()) then local-name($item) else ()
  let $count := count($names)
  return
    if ($count eq 0) then $content
    else if (subsequence($content, 1, $count) instance of attribute()+ and count(distinct-values($names)) eq $count) then $content
    else (
      rt:attributes-once(rt:before-children($content)[. instance of attribute() or . instance of namespace-node()]),
      rt:children($content)
    )
};

(: Stands behind a call so that it is no tail call, whose elements Saxon would build first and then copy. :)
declare function rt:nothing() {
  ()
};

declare function rt:children($content as item()*) as item()* {
  $content[not(. instance of attribute() or . instance of namespace-node())]
};

(: No separator goes between adjacent text nodes. :)
declare function rt:simple-content($content as item()*, $separator as xs:string) as xs:string {
  if ($content instance of node()? or $content instance of xs:string) then string(head($content))
  else
    let $items := array:flatten($content)[not(. instance of text() and . = "")]
    return string-join(
      for $item at $at in $items
      return ($separator[$at > 1 and not($item instance of text() and $items[$at - 1] instance of text())], string($item))
    )
};

declare function rt:separated($items as item()*, $separator as xs:string) as item()* {
  if ($separator = "#absent") then $items
  else
    for $item at $at in array:flatten($items)
    return (text { $separator }[$at > 1], if ($item instance of xs:anyAtomicType) then text { $item } else $item)
};

declare function rt:comment-text($text as xs:string) as xs:string {
  if (contains($text || "-", "--")) then replace(replace(replace($text, "--", "- -"), "--", "- -"), "-$", "- ") else $text
};

declare function rt:instruction-text($text as xs:string) as xs:string {
  replace($text, "\?>", "? >")
};

(: A secondary result on its way out is no content, and must not be lost. :)
declare function rt:where-populated($items as item()*) as item()* {
  for $item in $items
  return typeswitch ($item)
    case element() | document-node() return
      if ($item/node()[not(self::processing-instruction(xslt2xq-result))]) then $item else $item/node()
    case map(*) return $item[map:size(.) > 0]
    case array(*) return $item[exists(rt:where-populated(array:flatten(.)))]
    case function(*) return $item
    default return $item[string() != ""]
};

(: xsl:on-empty or xsl:on-non-empty, left in place until the rest of the content is known. :)
declare function rt:deferred($kind as xs:string, $content as function(*)) as map(*) {
  map { QName("urn:xslt2xq:runtime", "kind"): $kind, "content": $content }
};

declare function rt:settle-emptiness($items as item()*) as item()* {
  let $kind := function($item) { if ($item instance of map(*)) then $item(QName("urn:xslt2xq:runtime", "kind")) else () }
  let $empty :=
    every $item in array:flatten($items[empty($kind(.))]) satisfies
      typeswitch ($item)
        case document-node() return not(has-children($item))
        case processing-instruction(xslt2xq-result) return true()
        case text() | xs:anyAtomicType return string($item) = ""
        default return false()
  let $fallback := $items[$kind(.) = "on-empty"]
  return
    if ($empty and exists($fallback)) then ($fallback?content(), $items[. instance of processing-instruction()])
    else
      for $item in $items
      return
        if (empty($kind($item))) then $item
        else if ($kind($item) = "on-non-empty" and not($empty)) then $item?content()
        else ()
};

(: xsl:map :)
declare function rt:distinct-entries($maps as map(*)*) as map(*) {
  let $merged := map:merge($maps)
  return
    if (map:size($merged) = sum($maps ! map:size(.))) then $merged
    else rt:error("XTDE3365", "xsl:map has two entries with the same key")
};
