(: Indexes on BaseX. :)
module namespace rt = "urn:xslt2xq:runtime";

(: From each value to its nodes, in document order. BaseX combines long sequences without copying them. :)
declare function rt:index($nodes as node()*, $values as function(*)) as map(*) {
  map:merge(
    for $node in $nodes
    return distinct-values($values($node)) ! map:entry(., $node),
    map { "duplicates": "combine" }
  )
};
