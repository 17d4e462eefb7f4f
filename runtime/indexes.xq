(: Maps that are built once for a tree, so that looking into them is not a search. :)
module namespace rt = "urn:xslt2xq:runtime";

(: From each value to its nodes, in document order. Many keys are unique, and those need no grouping. :)
declare function rt:index($nodes as node()*, $values as function(*)) as map(*) {
  let $sample := subsequence($nodes, 1, 100) ! $values(.)
  return
    if (count(distinct-values($sample)) lt count($sample)) then rt:grouped-index($nodes, $values)
    else
      try {
        map:merge(for $node in $nodes return $values($node) ! map:entry(., $node), map { "duplicates": "reject" })
      } catch *:FOJS0003 { rt:grouped-index($nodes, $values) }
};

declare function rt:grouped-index($nodes as node()*, $values as function(*)) as map(*) {
  map:merge(
    for $node in $nodes
    for $value in $values($node)
    group by $value
    return map:entry($value, $node/.)
  )
};

declare function rt:look-up($index as map(*), $values as xs:anyAtomicType*) as node()* {
  if (count($values) = 1) then $index($values) else ($values ! $index(.))/.
};

declare function rt:within($nodes as node()*, $top as node()) as node()* {
  $nodes[ancestor-or-self::node()[. is $top]]
};

declare function rt:share-a-key($values as xs:anyAtomicType*, $wanted as xs:anyAtomicType*) as xs:boolean {
  some $value in $values satisfies exists(index-of($wanted, $value))
};

(: A value that is the same key of a map as another just when the two are equal. :)
declare function rt:key-value($value as xs:anyAtomicType) as xs:anyAtomicType {
  typeswitch ($value)
    case xs:untypedAtomic | xs:anyURI return string($value)
    case xs:integer return $value
    case xs:numeric return xs:double($value)
    case xs:dateTime return adjust-dateTime-to-timezone($value)
    case xs:date return if (exists(timezone-from-date($value))) then $value else adjust-date-to-timezone($value)
    case xs:time return adjust-time-to-timezone($value)
    default return $value
};

(: In place of each string, a value that compares as the string does under the collation. :)
declare function rt:collated($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType* {
  for $value in $values
  return typeswitch ($value)
    case xs:string | xs:untypedAtomic | xs:anyURI return
      if (ends-with($collation, "/codepoint")) then $value else rt:collation-key(string($value), $collation)
    default return $value
};

declare function rt:collation-key($text as xs:string, $collation as xs:string) as xs:anyAtomicType {
  collation-key($text, $collation)
};

(: NaN equals nothing. :)
declare function rt:key-values($values as xs:anyAtomicType*) as xs:anyAtomicType* {
  $values[. eq .] ! rt:key-value(.)
};

(: One string for a whole sequence of values. :)
declare function rt:composite-key($values as xs:anyAtomicType*) as xs:string {
  string-join(
    for $value in $values ! rt:key-value(.)
    let $text :=
      typeswitch ($value)
        case xs:string return "s" || $value
        case xs:double return "n" || (if ($value castable as xs:integer and $value = floor($value)) then xs:integer($value) else $value)
        case xs:integer return "n" || $value
        case xs:QName return "q" || rt:clark($value)
        default return "o" || $value
    return string-length($text) || $text
  )
};

declare function rt:node-ids($nodes as node()*) as map(*) {
  map:merge($nodes ! map:entry(generate-id(), true()))
};

(: Adds the indexes of the nodes' trees to those that are known already: by the root's id, and then by name. :)
declare function rt:index-trees($trees as map(*), $items as item()*, $builders as map(*)) as map(*) {
  fold-left($items[. instance of node()]/root(), $trees, function($known, $root) {
    let $own := ($known(generate-id($root)), map {})[1]
    let $new := map:remove($builders, map:keys($own))
    return if (map:size($new) = 0) then $known else map:put($known, generate-id($root), map:merge(($own, rt:indexes($root, $new))))
  })
};

(: By name. One that fails is left out, and the search that takes its place says why. :)
declare function rt:indexes($root as node()?, $builders as map(*)) as map(*) {
  map:merge(
    for $name in map:keys($builders)[exists($root)]
    return try { map:entry($name, $builders($name)($root)) } catch * { () }
  )
};

(: For each element, the sum of the amounts of the siblings before it, added in document order. :)
declare function rt:running-totals($elements as element()*, $amounts as function(*)) as map(*) {
  map:merge(
    for $element in $elements
    group by $parent := generate-id($element/..)
    return fold-left($element, [0e0, map {}], function($state, $next) {
      [sum(($state(1), $amounts($next))), map:put($state(2), generate-id($next), $state(1))]
    })(2)
  )
};

(: An accumulator's values before and after each node's descendants. An error waits until its value is asked for. :)
declare function rt:accumulate($root as node(), $initial as item()*, $start as function(*), $end as function(*)) as map(*) {
  rt:accumulate-node([[$initial], map {}], $root, $start, $end)(2)
};

declare function rt:accumulate-node($state as array(*), $node as node(), $start as function(*), $end as function(*)) as array(*) {
  let $before := rt:next-value($state(1), $node, $start)
  let $inside := fold-left($node/node(), [$before, $state(2)], function($so-far, $child) {
    rt:accumulate-node($so-far, $child, $start, $end)
  })
  let $after := rt:next-value($inside(1), $node, $end)
  return [$after, map:put($inside(2), generate-id($node), map { "before": $before, "after": $after })]
};

(: An array of the value, or of the code and description of an error. :)
declare function rt:next-value($value as array(*), $node as node(), $rule as function(*)) as array(*) {
  if (array:size($value) = 2) then $value
  else try { [$rule($node, $value(1))] } catch * { [$err:code, $err:description] }
};

declare function rt:accumulated($values as map(*), $node as node(), $phase as xs:string) as item()* {
  let $value := $values(generate-id($node)) ! .($phase)
  return
    if (empty($value)) then rt:error("XTTE3360", "attributes and namespace nodes have no accumulator values")
    else if (array:size($value) = 2) then error($value(1), string($value(2)))
    else $value(1)
};
