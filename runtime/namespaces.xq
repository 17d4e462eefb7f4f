(: The namespace bindings of elements. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:copy-namespaces($node) {
  let $element as element() := $node
  for $prefix in in-scope-prefixes($element)
  return if ($prefix eq "xml") then () else namespace { $prefix } { namespace-uri-for-prefix($prefix, $element) }
};

(: Under `no-inherit`: the element, with its bindings passed on to all below it. :)
declare function rt:bequeath($element as element()) as element() {
  let $bindings := rt:copy-namespaces($element)
  return
    if (empty($bindings) or empty($element/*)) then $element
    else element { node-name($element) } { $bindings, $element/@*, rt:heirs($element/node(), $bindings) }
};

(: An element in no namespace takes no default one, and so passes none on. :)
declare function rt:heirs($nodes as node()*, $bindings as node()*) as node()* {
  for $node in $nodes
  return
    if (not($node instance of element())) then $node
    else
      let $passed := $bindings[name() or namespace-uri($node)]
      let $prefixes := $passed ! name()
      return
        if (every $inner in $node/descendant-or-self::* satisfies count(in-scope-prefixes($inner)[. = $prefixes]) = count($prefixes)) then $node
        else
          element { node-name($node) } {
            rt:copy-namespaces($node),
            $passed[not(name() = in-scope-prefixes($node))],
            $node/@*,
            rt:heirs($node/node(), $passed)
          }
};

(: The element with other children. :)
declare function rt:rebuilt($element as element(), $children as item()*) as element() {
  element { node-name($element) } { rt:copy-namespaces($element), $element/@*, $children }
};
