(: What a copy has lost, found by way of its original. A note maps the id of a copy's root to what it came from. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:note($notes as map(*)) as map(*) {
  map { QName("urn:xslt2xq:runtime", "note"): $notes }
};

(: The copies, and after them a note. An original that is a string is a base URI. :)
declare function rt:traced($copies as item()*, $originals as item()*, $kind as xs:string) as item()* {
  $copies, rt:note(rt:noted(map {}, $copies, $originals, $kind))
};

declare function rt:noted($known as map(*), $copies as item()*, $originals as item()*, $kind as xs:string) as map(*) {
  map:merge((
    $known,
    for-each-pair($copies, $originals, function($copy, $original) {
      if (not($copy instance of node()) or $original[. instance of node()] is $copy) then ()
      else map:entry(generate-id(root($copy)), map { "copy": $copy, "original": $original, "kind": $kind })
    })
  ))
};

declare function rt:based-at($root as node()?, $base as xs:string?) as map(*)? {
  $base ! map:entry(generate-id($root), map { "copy": $root, "original": ., "kind": "based" })
};

declare function rt:noted($known as map(*), $items as item()*) as map(*) {
  map:merge(($known, $items[. instance of map(*)] ! .(QName("urn:xslt2xq:runtime", "note"))))
};

declare function rt:unnoted($items as item()*) as item()* {
  $items[not(. instance of map(*) and map:contains(., QName("urn:xslt2xq:runtime", "note")))]
};

(: A note on the items' trees, and on the trees of their originals. :)
declare function rt:notes-on($items as item()*, $known as map(*)) as map(*)* {
  for $root in $items[. instance of node()]/root()
  for $entry in $known(generate-id($root))
  return (rt:note(map:entry(generate-id($root), $entry)), rt:notes-on($entry?original, $known))
};

declare function rt:entry-of($node as item()?, $known as map(*)*) as map(*)? {
  if ($node instance of node()) then (let $id := generate-id(root($node)) return $known ! .($id))[1] else ()
};

(: For each part of a copy, an element with its base URI, and with its string value if that is wanted. :)
declare function rt:rebased($items as item()*, $known as map(*)*, $twins as map(*), $with-text as xs:boolean) as item()* {
  for $item in $items
  let $entry := rt:entry-of($item, $known)
  return
    (: A copy with an xml:base of its own resolves that against the stylesheet (section 11.9.1). :)
    if (empty($entry) or ($entry?kind = "based" and $entry?copy/@xml:base)) then $item
    else
      let $original := $entry?original
      let $above := $item/ancestor-or-self::node()[. >> $entry?copy]
      let $start :=
        if ($original instance of node()) then base-uri(rt:rebased(rt:twin($original, $twins), $known, $twins, false()))
        else $original
      let $base := fold-left($above/@xml:base, $start, function($base, $own) { rt:resolve($own, $base) })
      return
        if (empty($start) or ($item is $entry?copy and not($item instance of element() or $item instance of document-node()))) then $item
        else <based xml:base="{ $base }">{ if ($with-text) then string($item) else () }</based>
};

(: The root that a node's tree was made from, through derivations of these kinds. :)
declare function rt:original-root($node as node()?, $known as map(*)*, $kinds as xs:string*) as node()? {
  let $original := rt:entry-of($node, $known)[?kind = $kinds]?original[. instance of node()]
  return if ($original and $node instance of document-node()) then rt:original-root(root($original), $known, $kinds) else $node
};

(: The node whose accumulator values this one has. :)
declare function rt:original($node as node(), $known as map(*)*) as node() {
  let $entry := rt:entry-of($node, $known)[?kind = "accumulated"]
  return if (empty($entry)) then $node else rt:original(rt:counterpart($node, $entry?copy, $entry?original), $known)
};

(: A snapshot also has copies of the ancestors. :)
declare function rt:counterpart($node as node(), $copy as node(), $original as node()) as node() {
  if ($node is $copy) then $original
  else if ($node instance of attribute()) then $node
  else if ($node << $copy) then rt:counterpart($node, $copy/.., $original/..)
  else rt:counterpart($node/.., $copy, $original)/node()[count($node/preceding-sibling::node()) + 1]
};
