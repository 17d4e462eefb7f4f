(: What a pipeline's steps do to trees, where a template rule will not serve. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-result($value as xs:anyAtomicType) as document-node() {
  document { element { QName("http://www.w3.org/ns/xproc-step", "c:result") } { $value } }
};

declare function rt:p-mismatch($node as node(), $code as xs:string, $step as xs:string) {
  rt:p-error($code, $step || " cannot work on " || replace(path($node), "Q\{[^}]*\}", ""))
};

declare function rt:p-no-namespaces($nodes as item()*, $code as xs:string) {
  if (exists($nodes[. instance of namespace-node()])) then rt:p-error($code, "the pattern matches a namespace node") else ()
};

declare function rt:p-by-node($nodes as node()*, $values as array(*)*) as map(*) {
  map:merge(for-each-pair($nodes, $values, function($node, $value) { map:entry(generate-id($node), $value) }))
};

declare function rt:p-attribute($name as xs:QName, $value as xs:anyAtomicType) as attribute() {
  if (matches(string($name), "^xmlns(:|$)") or namespace-uri-from-QName($name) = "http://www.w3.org/2000/xmlns/") then
    rt:p-error("XC0059", "an attribute cannot declare a namespace")
  else if (namespace-uri-from-QName($name) = "http://www.w3.org/XML/1998/namespace") then
    attribute { "xml:" || local-name-from-QName($name) } { $value }
  else attribute { rt:prefixed($name) } { $value }
};

declare function rt:p-attributes($values as map(*)?) as attribute()* {
  $values ! map:for-each(., rt:p-attribute#2)
};

(: An element's bindings, short of one that its new name would contradict. :)
declare function rt:p-namespaces-beside($element as element(), $name as xs:QName) {
  rt:bindings-except($element, "xml")[name() != string(prefix-from-QName($name))]
};

declare function rt:p-renamed-instruction($node as node(), $name as xs:QName) as node() {
  if (namespace-uri-from-QName($name) != "") then rt:p-error("XC0013", "the target of a processing instruction has no namespace")
  else processing-instruction { local-name-from-QName($name) } { $node }
};

(: Copies only the nodes above a change. $change gives what takes the place of a node, from it and its new children. :)
declare function rt:p-changed($root as node(), $targets as node()*, $change as function(*)) as node()* {
  rt:p-changed($root, rt:p-marks($targets), rt:p-marks($targets/ancestor::node()), $change)
};

declare function rt:p-marks($nodes as node()*) as map(*) {
  map:merge($nodes ! map:entry(generate-id(.), true()))
};

declare function rt:p-changed($node as node(), $targets as map(*), $above as map(*), $change as function(*)) as node()* {
  let $id := generate-id($node)
  let $children := if ($above($id)) then $node/node() ! rt:p-changed(., $targets, $above, $change) else $node/node()
  return if ($targets($id)) then $change($node, $children) else if ($above($id)) then rt:p-rebuilt($node, $children) else $node
};

declare function rt:p-rebuilt($node as node(), $children as node()*) as node() {
  typeswitch ($node)
    case element() return rt:rebuilt($node, $children)
    case document-node() return document { $children }
    default return $node
};

declare function rt:p-renamed($root as node(), $matches as node()*, $name as xs:QName) as node() {
  let $matched := rt:p-marks($matches)
  return rt:p-changed($root, $matches ! (if (. instance of attribute()) then .. else .), function($node, $children) {
    typeswitch ($node)
      case processing-instruction() return rt:p-renamed-instruction($node, $name)
      case element() return
        let $own := if ($matched(generate-id($node))) then $name else node-name($node)
        let $renamed := $node/@*[$matched(generate-id(.))]
        return element { $own } {
          rt:p-namespaces-beside($node, $own),
          if ($renamed[2]) then rt:p-error("XC0023", "p:rename matches two attributes of one element")
          else if ($renamed) then $node/@* ! (if (. is $renamed) then rt:p-attribute($name, string(.)) else .[node-name(.) != $name])
          else $node/@*,
          $children
        }
      default return rt:p-mismatch($node, "XC0023", "p:rename")
  })
};

(: The matches that a p:viewport works on. :)
declare function rt:p-viewed($matches as node()*, $step as xs:string) as node()* {
  outermost($matches) ! (if (. instance of attribute() or . instance of namespace-node()) then rt:p-mismatch(., "XD0010", $step) else .)
};

declare function rt:p-spliced($root as node(), $parts as map(*), $matches as node()*) as document-node() {
  rt:p-changed($root, $matches, function($node, $children) {
    let $content := $parts(generate-id($node))?1 ! node()
    return if ($node is $root) then document { $content } else $content
  })
};

declare function rt:p-wrap($documents as node()*, $name as xs:QName, $attributes as attribute()*) as document-node() {
  document { element { $name } { $attributes, $documents } }
};

declare function rt:p-based-by-wrapper($documents as node()*) as map(*)* {
  $documents ! rt:p-document(., "application/xml", */@xml:base ! string())
};

declare function rt:p-pack($first as node()*, $second as node()*, $name as xs:QName, $attributes as attribute()*) as node()* {
  for $at in 1 to max((count($first), count($second)))
  return rt:p-wrap(($first[$at], $second[$at]), $name, $attributes)
};

(: For each run of equal keys, the positions of its first and last. :)
declare function rt:p-runs($keys as array(*)*) as array(*)* {
  let $starts := (1 to count($keys))[let $at := . return $at = 1 or not(deep-equal($keys[$at - 1], $keys[$at]))]
  return for-each-pair($starts, (tail($starts), count($keys) + 1), function($start, $next) { [$start, $next - 1] })
};

declare function rt:p-wrap-groups($documents as node()*, $keys as array(*)*, $name as xs:QName, $attributes as attribute()*) as node()* {
  for $run in rt:p-runs($keys)
  return rt:p-wrap(subsequence($documents, $run?1, $run?2 - $run?1 + 1), $name, $attributes)
};

(: Matches are adjacent across whitespace, comments and processing instructions. :)
declare function rt:p-wrapped-in-groups($node as node(), $keys as map(*), $name as xs:QName, $attributes as attribute()*) as node() {
  let $children := $node/node()
  let $inner := $children ! (if (has-children(.) or @*) then rt:p-wrapped-in-groups(., $keys, $name, $attributes) else .)
  let $counted := (for $child at $at in $children
    where map:contains($keys, generate-id($child)) or $child instance of element() or $child/self::text()[normalize-space()]
    return $at)
  let $runs := rt:p-runs(for $at in $counted return ($keys(generate-id($children[$at])) ! [true(), .], [false()])[1])
  let $places := array { $counted }
  let $content := (
    for $run in $runs
    let $first := $places($run?1)
    let $done := if ($run?1 = 1) then 0 else $places($run?1 - 1)
    let $members := subsequence($inner, $first, $places($run?2) - $first + 1)
    return (
      subsequence($inner, $done + 1, $first - $done - 1),
      if (map:contains($keys, generate-id(subsequence($children, $first, 1)))) then element { $name } { $attributes, $members } else $members
    ),
    subsequence($inner, ($counted[last()], 0)[1] + 1)
  )
  return
    if ($node/@*[map:contains($keys, generate-id(.))]) then rt:p-error("XC0023", "p:wrap cannot wrap an attribute")
    else if ($node instance of document-node() and map:contains($keys, generate-id($node))) then rt:p-wrap($content, $name, $attributes)
    else rt:p-rebuilt($node, $content)
};

declare function rt:p-add-xml-base($document as item(), $all as xs:boolean, $relative as xs:boolean) as document-node() {
  if ($all and $relative) then rt:p-error("XC0058", "all and relative cannot both be true")
  else document { rt:p-values($document)/node() ! rt:p-with-bases(., rt:p-property($document, "base-uri"), $document instance of node(), $all, $relative) }
};

(: A tree that was read knows its base URIs, those of external entities too. :)
declare function rt:p-with-bases($node as node(), $outer as xs:anyURI?, $was-read as xs:boolean, $all as xs:boolean, $relative as xs:boolean) as node() {
  if (not($node instance of element())) then $node
  else
    let $own := if ($was-read) then base-uri($node) else if ($node/@xml:base) then rt:p-rebased($outer, $node/@xml:base) else $outer
    let $folder := replace($outer, "[^/]+$", "")
    let $shown :=
      if ($all or empty($node/parent::*)) then $own
      else if (deep-equal($own, $outer)) then ()
      else if ($relative and $folder and starts-with($own, $folder)) then "./"[matches(substring-after($own, $folder), "^([^/]*:|$)")] || substring-after($own, $folder)
      else $own
    return rt:p-with-base($node, $shown, $node/node() ! rt:p-with-bases(., $own, $was-read, $all, $relative))
};

declare function rt:p-bound-to($prefixes as xs:string, $namespaces as map(*)) as xs:string* {
  tokenize($prefixes) ! (if (map:contains($namespaces, .)) then $namespaces(.) else rt:p-error("XC0108", "the prefix " || . || " is not declared"))
};

declare function rt:p-namespace-rename($root as node(), $from as xs:string?, $to as xs:string?, $names as xs:string) as node() {
  if (($from, $to) = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")) then
    rt:p-error("XC0014", "the namespaces of XML itself cannot be renamed")
  else if (string($from) = string($to)) then $root
  else rt:p-moved-names($root, string($from), string($to), $names, "XC0092")
};

(: $names is "elements", "attributes" or "all". :)
declare function rt:p-moved-names($node as node(), $from as xs:string*, $to as xs:string, $names as xs:string, $clash as xs:string) as node() {
  let $children := $node/node() ! rt:p-moved-names(., $from, $to, $names, $clash)
  let $moved := function($named, $kind) {
    if (not($names = ("all", $kind) and namespace-uri($named) = $from)) then node-name($named)
    else QName($to, if ($to) then name($named) else local-name($named))
  }
  return
    if (not($node instance of element())) then rt:p-rebuilt($node, $children)
    else
      let $name := $moved($node, "elements")
      let $attributes := $node/@* ! $moved(., "attributes")
      let $used := ($name, $attributes[exists(prefix-from-QName(.))])
      return element { $name } {
        for $binding in rt:bindings-except($node, "xml")
        let $uri := if (string($binding) = $from) then $to else string($binding)
        where $uri and not(name($binding) = $used ! string(prefix-from-QName(.)))
        return namespace { name($binding) } { $uri },
        if (count(distinct-values($attributes)) < count($attributes)) then
          rt:p-error($clash, "two attributes of " || name($node) || " would have one name")
        else for-each-pair($attributes, $node/@* ! string(), rt:p-attribute#2),
        $children
      }
};
