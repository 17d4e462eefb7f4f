(: EXSLT's module for sets of nodes, http://exslt.org/sets. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:set-difference($nodes as node()*, $others as node()*) as node()* {
  $nodes except $others
};

declare function rt:set-intersection($nodes as node()*, $others as node()*) as node()* {
  $nodes intersect $others
};

declare function rt:set-has-same-node($nodes as node()*, $others as node()*) as xs:boolean {
  exists($nodes intersect $others)
};

(: The first node with each string value, in document order. :)
declare function rt:set-distinct($nodes as node()*) as node()* {
  (
    for $node in $nodes/.
    group by $value := string($node)
    return $node[1]
  )/.
};

(: The nodes before the first of $bounds, which must be one of them. :)
declare function rt:set-leading($nodes as node()*, $bounds as node()*) as node()* {
  let $bound := ($bounds/.)[1]
  return
    if (empty($bound)) then $nodes/.
    else if ($nodes intersect $bound) then $nodes[. << $bound]/.
    else ()
};

(: The nodes after the first of $bounds, which must be one of them. :)
declare function rt:set-trailing($nodes as node()*, $bounds as node()*) as node()* {
  let $bound := ($bounds/.)[1]
  return
    if (empty($bound)) then $nodes/.
    else if ($nodes intersect $bound) then $nodes[. >> $bound]/.
    else ()
};
