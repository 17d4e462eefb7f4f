(: The namespace axis, which XQuery lacks. Its nodes are made here, and have no parent of their own. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:namespaces($node as node(), $index as map(*)) {
  for $element in $node/self::element()
  return
    if (map:contains($index, generate-id($element))) then $index(generate-id($element))
    else
      for $prefix in ("xml", in-scope-prefixes($element)[. ne "xml"])
      return namespace-uri-for-prefix($prefix, $element)[.] ! namespace { $prefix } { . }
};

declare function rt:bindings-except($element as node(), $left-out as xs:string) {
  for $prefix in in-scope-prefixes($element)[. ne "xml" and . ne $left-out]
  return namespace-uri-for-prefix($prefix, $element)[.] ! namespace { $prefix } { . }
};

(: From each element's id to its namespace nodes, and from each of their ids to the element. :)
declare function rt:namespace-index($root as node()?) as map(*) {
  map:merge(
    for $element in $root//*
    let $nodes := rt:namespaces($element, map {})
    return (map:entry(generate-id($element), $nodes), $nodes ! map:entry(generate-id(), $element))
  )
};

(: For a node that is not known to come from the axis: one that xsl:namespace has made has no parent. :)
declare function rt:any-owner-or-self($node as node(), $index as map(*)) as node() {
  if ($node instance of namespace-node()) then head(($index(generate-id($node)), $node)) else $node
};

declare function rt:owner-or-self($node as node(), $index as map(*)) as node() {
  if (not($node instance of namespace-node())) then $node
  else if (map:contains($index, generate-id($node))) then $index(generate-id($node))
  else rt:error("XPST0010", "the parent of a namespace node is known only in the source document")
};
