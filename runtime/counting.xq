(: The counting half of xsl:number. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:whole-numbers($values as xs:anyAtomicType*) as xs:integer* {
  for $value in $values
  let $number := round(if ($value instance of xs:numeric) then $value else number($value))
  return
    if ($number >= 0 and $number castable as xs:integer) then xs:integer($number)
    else rt:error("XTDE0980", concat("'", $value, "' cannot be used as a number here"))
};

(: The default count pattern. :)
declare function rt:same-name($node as node(), $model as node()) as xs:boolean {
  deep-equal(node-name($node), node-name($model)) and (
    typeswitch ($model)
      case element() return $node instance of element()
      case attribute() return $node instance of attribute()
      case text() return $node instance of text()
      case comment() return $node instance of comment()
      case processing-instruction() return $node instance of processing-instruction()
      default return $node is $model
  )
};

declare function rt:not-before($nodes as node()*, $start as node()?) as node()* {
  $nodes[not(. << $start)]
};

declare function rt:after($nodes as node()*, $start as node()?) as node()* {
  $nodes[empty($start) or . >> $start]
};

declare function rt:number-any($counted as node()*, $starts as node()*) as xs:integer? {
  count(rt:not-before($counted, $starts[last()]))[. > 0]
};

(: Each node's place among those of its siblings that are counted too. :)
declare function rt:sibling-numbers($counted as node()*) as map(*) {
  map:merge(
    for $node in $counted
    group by $parent := generate-id(if ($node instance of attribute()) then $node else $node/..)
    return for $sibling at $number in $node return map:entry(generate-id($sibling), $number)
  )
};

(: Each counted node's place since the last start. Attributes precede nothing, so they are left out. :)
declare function rt:running-numbers($counted as node()*, $starts as node()*) as map(*) {
  let $is-start := rt:node-ids($starts)
  let $is-counted := if (exists($starts)) then rt:node-ids($counted) else ()
  return map:merge(
    for tumbling window $run in ($counted | $starts)[not(. instance of attribute())]
      start $first at $at when $at = 1 or map:contains($is-start, generate-id($first))
    return
      for $node at $number in $run[position() > 1 or empty($is-counted) or map:contains($is-counted, generate-id())]
      return map:entry(generate-id($node), $number)
  )
};

(: For each text, the places of the nodes that are counted for it. :)
declare function rt:numbers-by-text($texts as xs:anyAtomicType*, $counted as function(*)) as map(*) {
  map:merge(
    for $text in $texts
    return map:entry($text, map:merge(for $node at $number in $counted($text) return map:entry(generate-id($node), $number)))
  )
};

(: Each element's place among those of its name: in the whole tree, or among its siblings if they are many. :)
declare function rt:namesake-numbers($root as node(), $among-siblings as xs:boolean) as map(*) {
  map:merge(
    for $element in
      if ($among-siblings) then $root/descendant-or-self::node()[element()[33]] ! element()
      else $root/descendant-or-self::element()
    group by $name := node-name($element), $parent := generate-id($element[$among-siblings]/..)
    return for $namesake at $number in $element return map:entry(generate-id($namesake), $number)
  )
};
