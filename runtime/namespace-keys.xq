(: A key that may find namespace nodes. Those have no parent here, and so no order but that of the index. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:ordered-index($nodes as node()*, $values as function(*)) as map(*) {
  let $places := map:merge(
    for $node at $at in $nodes
    for $value in $values($node)
    group by $value
    return map:entry($value, $at)
  )
  return map { "nodes": array { $nodes }, "places": $places }
};

declare function rt:ordered-look-up($index as map(*), $values as xs:anyAtomicType*) as node()* {
  sort(distinct-values($values ! $index?places(.))) ! $index?nodes(.)
};
