(: Document order on BaseX, which can put the attributes of a constructed element after its descendants. :)
module namespace rt = "urn:xslt2xq:runtime";

(: No node is on both sides of the union: among stored and constructed nodes, BaseX can miss a duplicate. :)
declare function rt:in-order($nodes as item()*) as item()* {
  let $attributes := $nodes[. instance of attribute()]
  return
    if (empty($attributes) or empty(tail($nodes))) then $nodes
    else
      let $wanted := map:merge($nodes ! map:entry(generate-id(.), true()))
      return (
        for $node in $nodes[not(. instance of attribute())] | $attributes/..[not(map:contains($wanted, generate-id(.)))]
        return ($node, $node/@*)[map:contains($wanted, generate-id(.))],
        $attributes[empty(..)]
      )
};

(: An attribute stands where its element does, just after it. :)
declare function rt:precedes($first as node()?, $second as node()?) as xs:boolean? {
  let $one := ($first[. instance of attribute()]/.., $first)[1]
  let $other := ($second[. instance of attribute()]/.., $second)[1]
  return
    if (not($one is $other)) then $one << $other
    else if ($first is $one or $second is $other) then not($second is $other)
    else $first << $second
};
