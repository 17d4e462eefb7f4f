(: The XML method (5), and the markup that HTML shares with it. :)
module namespace rt = "urn:xslt2xq:runtime";

(: BaseX writes elements well in UTF-8, but not what goes before them. :)
declare function rt:serialize-xml($items as item()*, $parameters as map(*)) as xs:string {
  let $options := map:merge((
    map { "method": "xml", "omit-xml-declaration": true(), "indent": $parameters?indent = true() },
    for $name in ("cdata-section-elements", "suppress-indentation")[exists($parameters(.))]
    return map:entry($name, $parameters($name))
  ))
  return rt:xml-document(rt:top-nodes($items, $parameters?item-separator), $parameters, function($nodes) { serialize($nodes, $options) })
};

(: For character maps, normalization and undeclared prefixes. :)
declare function rt:serialize-mapped-xml($items as item()*, $parameters as map(*)) as xs:string {
  let $rules := rt:character-rules($parameters)
  let $margin := "&#10;"[$parameters?indent = true()]
  return rt:xml-document(rt:top-nodes($items, $parameters?item-separator), $parameters, function($nodes) {
    string-join($nodes ! rt:xml-node(., map { "": "" }, $margin, $rules), string($margin[empty($nodes[. instance of text()])]))
  })
};

declare function rt:xml-document($nodes as node()*, $parameters as map(*), $write as function(*)) as xs:string {
  concat(
    rt:xml-declaration($nodes, $parameters),
    let $root := if ($parameters?doctype-system) then rt:root-position($nodes) else ()
    return
      if (empty($root)) then $write($nodes)
      else concat($write(subsequence($nodes, 1, $root - 1)), rt:doctype(name($nodes[$root]), $parameters), $write(subsequence($nodes, $root)))
  )
};

declare function rt:root-position($nodes as node()*) as xs:integer? {
  head(for $node at $at in $nodes where $node instance of element() return $at)
};

declare function rt:xml-declaration($nodes as node()*, $parameters as map(*)) as xs:string {
  let $version := ($parameters?version, "1.0")[1]
  let $standalone := $parameters?standalone ! (if (.) then "yes" else "no")
  let $omitted := $parameters?omit-xml-declaration = true()
  return
    if (not($version = ("1.0", "1.1"))) then rt:error("SESU0013", "XML " || $version || " is not supported")
    else if ($omitted and ($standalone or $version ne "1.0" and $parameters?doctype-system)) then
      rt:error("SEPM0009", "standalone, or a doctype in XML 1.1, needs the XML declaration")
    else if ($parameters?undeclare-prefixes = true() and $version eq "1.0") then
      rt:error("SEPM0010", "XML 1.0 cannot undeclare prefixes")
    else if (($standalone or $parameters?doctype-system) and rt:is-fragment($nodes)) then
      rt:error("SEPM0004", "with standalone or doctype-system, the result must be a single element")
    else if ($omitted) then ""
    else concat(
      '<?xml version="', $version, '" encoding="', ($parameters?encoding, "UTF-8")[1], '"',
      $standalone ! concat(' standalone="', ., '"'), "?>",
      "&#10;"[$parameters?indent = true() or $parameters?doctype-system][not(head($nodes) instance of text())]
    )
};

(: Unescaped text may well be markup. :)
declare function rt:is-fragment($nodes as node()*) as xs:boolean {
  count($nodes[. instance of element()]) > 1
  or exists($nodes[. instance of text()][normalize-space()][not(contains(., "&#xFDE7;"))])
};

declare function rt:doctype($name as xs:string, $parameters as map(*)) as xs:string {
  let $identifiers :=
    for $identifier in ($parameters?doctype-public, $parameters?doctype-system)[.]
    return if (contains($identifier, '"')) then concat("'", $identifier, "'") else concat('"', $identifier, '"')
  return concat("<!DOCTYPE ", $name, if ($parameters?doctype-public) then " PUBLIC " else " SYSTEM ", string-join($identifiers, " "), ">&#10;")
};

(: $scope holds the bindings written so far. $margin starts a line at this depth, or is empty where nothing is indented. :)
declare function rt:xml-node($node as node(), $scope as map(*), $margin as xs:string?, $rules as map(*)) as xs:string {
  if ($node instance of text()) then rt:mapped(string($node), $rules, rt:xml-text#1)
  else if ($node instance of element()) then rt:xml-element($node, $scope, $margin, $rules)
  else rt:comment-or-instruction($node)
};

declare function rt:xml-element($element as element(), $scope as map(*), $margin as xs:string?, $rules as map(*)) as xs:string {
  let $name := name($element)
  let $children := $element ! node()
  let $bindings := rt:new-bindings($element, $name, $scope, (), $rules?undeclare-prefixes = true())
  let $inner-scope := rt:bound($scope, $bindings)
  let $indents :=
    $margin and not($element/@xml:space = "preserve" or node-name($element) = $rules?suppress-indentation)
    and $element/element() and not($element/text()[normalize-space()])
  return concat(
    "<", $name, rt:namespace-declarations($bindings),
    string-join($element/@* ! rt:quoted-attribute(name(), rt:mapped(string(), $rules, rt:xml-attribute-value#1))),
    if (empty($children)) then "/>"
    else concat(
      ">",
      if ($indents) then
        let $inner := $margin || "  "
        return string-join(($children[not(. instance of text())] ! ($inner, rt:xml-node(., $inner-scope, $inner, $rules)), $margin))
      else
        let $cdata := node-name($element) = $rules?cdata-section-elements
        return string-join($children ! (if ($cdata and . instance of text()) then rt:cdata(., $rules) else rt:xml-node(., $inner-scope, (), $rules))),
      "</", $name, ">"
    )
  )
};

(: The bindings [prefix, URI] that the element, under this name, adds to the scope. Only a name brings one for an $unwanted URI. :)
declare function rt:new-bindings($element as element(), $name as xs:string, $scope as map(*), $unwanted as xs:string*, $undeclares as xs:boolean) as array(*)* {
  let $own := substring-before($name, ":")
  let $uri := string(namespace-uri($element))
  let $others := in-scope-prefixes($element)[. ne "xml" and . ne $own]
  return (
    if ($scope($own) = $uri or $own eq "xml") then () else [$own, $uri],
    for $prefix in $others
    let $bound := string(namespace-uri-for-prefix($prefix, $element))
    where $bound and not($scope($prefix) = $bound)
    where not($bound = $unwanted) or $element/@*[starts-with(name(), $prefix || ":")]
    order by $prefix
    return [$prefix, $bound],
    if ($undeclares) then map:keys($scope)[. and $scope(.) and not(. = ($own, $others))] ! [., ""] else ()
  )
};

declare function rt:bound($scope as map(*), $bindings as array(*)*) as map(*) {
  if (empty($bindings)) then $scope
  else fold-left($bindings, $scope, function($all, $binding) { map:put($all, $binding(1), $binding(2)) })
};

declare function rt:namespace-declarations($bindings as array(*)*) as xs:string {
  string-join($bindings ! rt:quoted-attribute(string-join(("xmlns", .(1)[.]), ":"), rt:xml-attribute-value(.(2))))
};

(: Only a character map can have left a quotation mark in the value. :)
declare function rt:quoted-attribute($name as xs:string, $value as xs:string) as xs:string {
  if (contains($value, '"') and not(contains($value, "'"))) then concat(" ", $name, "='", $value, "'")
  else concat(" ", $name, '="', $value, '"')
};

declare function rt:xml-text($text as xs:string) as xs:string {
  if (matches($text, "[<>&amp;&#13;&#x7F;-&#x9F;&#x2028;]")) then
    let $escaped := replace(replace(replace($text, "&amp;", "&amp;amp;"), "<", "&amp;lt;"), ">", "&amp;gt;")
    return rt:replace-characters($escaped, "&#13;&#x7F;-&#x9F;&#x2028;", rt:character-reference#1, string#1)
  else $text
};

declare function rt:xml-attribute-value($text as xs:string) as xs:string {
  if (matches($text, '["&#9;&#10;]')) then
    replace(replace(replace(rt:xml-text($text), '"', "&amp;#34;"), "&#9;", "&amp;#x9;"), "&#10;", "&amp;#xA;")
  else rt:xml-text($text)
};

declare function rt:cdata($text as xs:string, $rules as map(*)) as xs:string {
  concat("<![CDATA[", replace(normalize-unicode($text, string($rules?form)), "\]\]>", "]]]]><![CDATA[>"), "]]>")
};

declare function rt:comment-or-instruction($node as node()) as xs:string {
  if ($node instance of comment()) then concat("<!--", $node, "-->")
  else concat("<?", name($node), " "[string($node)], $node, "?>")
};
