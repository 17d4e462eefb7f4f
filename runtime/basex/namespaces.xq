(: Namespace bindings on BaseX. :)
module namespace rt = "urn:xslt2xq:runtime";

(: The element's name brings its own namespace, and BaseX may refuse to be told twice. :)
declare function rt:copy-namespaces($element as node()) {
  let $prefixes := in-scope-prefixes($element)
  return
    if (count($prefixes) = 1) then ()
    else
      for $prefix in $prefixes[. ne "xml" and . ne substring-before(name($element), ":")]
      return namespace-uri-for-prefix($prefix, $element)[.] ! namespace { $prefix } { . }
};

(: From the prefix of a name to the namespace nodes that go with it, if all elements have the same. Only the serializer
   tells that quickly, and a very large document is spared the memory for that. Where the root has no binding,
   it is quicker to ask each element. :)
declare function rt:common-namespaces($source as node()?) as map(*)? {
  for $root in $source[count(element()) = 1]/element()
  return
    if (count(in-scope-prefixes($root)) = 1 or exists($root/descendant::node()[500000])) then ()
    else if (contains(substring-after(serialize($root, map { "indent": false() }), ">"), "xmlns")) then ()
    else
      let $nodes :=
        for $prefix in in-scope-prefixes($root)[. ne "xml"]
        return namespace-uri-for-prefix($prefix, $root)[.] ! namespace { $prefix } { . }
      return map:merge(for $own in distinct-values(("", "xml", $nodes ! name())) return map:entry($own, $nodes[name() ne $own]))
};

declare function rt:namespaces-among($element as node(), $common as map(*)?) {
  $common(substring-before(name($element), ":"))
};

(: An element that goes into a constructor loses the bindings that it inherits, unless it is stored. :)
declare function rt:with-inherited($items as item()*) as item()* {
  for $item in $items
  return if ($item instance of element() and exists($item/parent::element())) then rt:copy($item) else $item
};

declare function rt:element-copy($element as node(), $namespaces as node()*) as element() {
  element { node-name($element) } { $namespaces, $element/@*, $element/node() }
};

(: For inherit-namespaces="no". Only the parser can undeclare the default namespace on a name with a prefix. :)
declare function rt:without-default-namespace($items as item()*) as item()* {
  for $item in $items ! (if (. instance of document-node()) then node() else .)
  return
    if ($item instance of element() and contains(name($item), ":") and not(namespace-uri-for-prefix("", $item))) then
      let $markup := serialize($item, map { "method": "xml", "indent": false() })
      let $tag := "<" || name($item)
      return
        if (matches($markup, '^[^>]* xmlns=""')) then $item
        else parse-xml-fragment($tag || ' xmlns=""' || substring-after($markup, $tag))/node()
    else $item
};

(: rt:rebuilt finishes the children first: once it has an attribute, version 9 refuses them a default namespace. :)
declare function rt:stripped($node as node(), $strips as function(*), $preserved as xs:boolean) as node() {
  if ($node instance of document-node()) then document { $node/node() ! rt:stripped(., $strips, false()) }
  else if (not($node instance of element()) or not($node/element() or $node/text()[not(normalize-space())])) then $node
  else
    let $preserved := if ($node/@xml:space) then $node/@xml:space = "preserve" else $preserved
    let $keeps := $preserved or not($strips($node))
    return rt:rebuilt(
      $node,
      for $child in $node/node()
      return
        if ($child instance of text()) then $child[$keeps or normalize-space()]
        else rt:stripped($child, $strips, $preserved)
    )
};
