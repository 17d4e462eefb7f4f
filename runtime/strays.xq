(: Attributes that a rule for an element gives to whatever element is around it. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Each attribute travels in an element of its own, which may stand anywhere, until rt:settled puts it in place. :)
declare function rt:as-strays($content as item()*) as item()* {
  for $item in $content
  return
    if ($item instance of attribute()) then element Q{urn:xslt2xq:strays}stray { $item }
    else if ($item instance of namespace-node()) then
      element Q{urn:xslt2xq:strays}stray { <binding prefix="{ name($item) }" uri="{ string($item) }"/> }
    else $item
};

declare function rt:strays-unpacked($content as item()*) as item()* {
  for $item in $content
  return
    if ($item instance of element(Q{urn:xslt2xq:strays}stray)) then
      ($item/@*, $item/element() ! namespace { string(@prefix) } { string(@uri) })
    else $item
};

declare function rt:content-with-strays($content as item()*) as item()* {
  rt:content(rt:carried-last(rt:strays-unpacked($content)))
};

(: For the top of a tree, which can have no attributes. :)
declare function rt:without-strays($content as item()*) as item()* {
  rt:children($content)[not(. instance of element(Q{urn:xslt2xq:strays}stray))]
};

(: The tree with its stray attributes in place. Most trees have none, and stay as they are. :)
declare function rt:settled($node as node()) as node() {
  if (empty($node/descendant::Q{urn:xslt2xq:strays}stray)) then $node
  else if ($node instance of document-node()) then document { rt:without-strays($node/node()) ! rt:settled(.) }
  else
    let $content := rt:content-with-strays(($node/@*, $node/node()))
    let $start := $content[. instance of attribute() or . instance of namespace-node()]
    (: What a stray binds takes the place of a binding that is only inherited. :)
    let $bound := $start ! (if (. instance of attribute()) then prefix-from-QName(node-name()) else name())
    let $inherited := function($binding) { $node/parent::element() ! namespace-uri-for-prefix(name($binding), .) = $binding }
    let $bindings := rt:copy-namespaces($node)[not(name() = $bound and $inherited(.))]
    return rt:rebuilt(element { node-name($node) } { $bindings, $start }, rt:children($content) ! rt:settled(.))
};
