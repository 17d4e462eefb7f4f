(: Grouping, merging, iterating and analysing strings. A group is a map of its items and its key.
   As in Saxon, a key that is untyped stays so. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:group-by-text($items as item()*, $keys as function(*)) as map(*)* {
  for $item at $position in $items
  for $key at $at in distinct-values($keys($item, $position))
  group by $text := string($key)
  order by $position[1], $at[1]
  return map { "key": $key[1], "items": $item }
};

(: $collated maps values to others that are equal just when they belong in one group. :)
declare function rt:group-by($items as item()*, $keys as function(*), $collated as function(*), $composite as xs:boolean) as map(*)* {
  for $item at $position in $items
  let $values := data($keys($item, $position))
  let $identities := if ($composite) then rt:composite-key($collated($values)) else $collated($values) ! rt:key-value(.)
  for $identity at $at in $identities
  where $at = 1 or empty(subsequence($identities, 1, $at - 1)[deep-equal(., $identity)])
  let $entry := [$position, $at, if ($composite) then $values else $values[$at], $item]
  group by $identity
  order by $entry[1](1), $entry[1](2)
  return map { "key": $entry[1](3), "items": $entry ! .(4) }
};

declare function rt:group-adjacent($items as item()*, $keys as function(*), $collation as xs:string, $composite as xs:boolean) as map(*)* {
  let $entries :=
    for $item at $position in $items
    let $key := data($keys($item, $position))
    return
      if ($composite or count($key) = 1) then [$key, $item]
      else rt:error("XTTE1100", "group-adjacent must give exactly one value for each item")
  for tumbling window $run in $entries
    start $entry previous $before when empty($before) or not(deep-equal($entry(1), $before(1), $collation))
  return map { "key": $entry(1), "items": $run ! .(2) }
};

declare function rt:group-starting-with($items as item()*, $starts as function(*)) as map(*)* {
  for tumbling window $run in $items start $item at $at when $at = 1 or $starts($item)
  return map { "items": $run }
};

declare function rt:group-ending-with($items as item()*, $ends as function(*)) as map(*)* {
  for tumbling window $run in $items start when true() end $item when $ends($item)
  return map { "items": $run }
};

declare function rt:current-group($group as map(*)?) as item()* {
  if (exists($group)) then $group?items else rt:error("XTDE1061", "there is no current group here")
};

declare function rt:current-grouping-key($group as map(*)?) as xs:anyAtomicType* {
  if ($group ! map:contains(., "key")) then $group?key else rt:error("XTDE1071", "there is no grouping key here")
};

(: The entries are sorted, so those of each input that was in order are still in that order. :)
declare function rt:merge-groups($entries as map(*)*, $collations as xs:string*) as map(*)* {
  if (
    for $entry in $entries[exists(?run)]
    group by $run := $entry?run
    where not(deep-equal($entry?at, 1 to count($entry)))
    return text { $run }
  ) then rt:error("XTDE2220", "an input of xsl:merge is not sorted by its keys")
  else
    for tumbling window $run in $entries
      start $entry previous $before when empty($before) or (
        some $at in 1 to count($collations) satisfies not(deep-equal($entry?keys($at), $before?keys($at), $collations[$at]))
      )
    return map { "key": $entry?keys?*, "entries": $run }
};

declare function rt:current-merge-group($group as map(*), $source as xs:string?, $sources as xs:string*) as item()* {
  if (empty($source) or $source = $sources) then $group?entries[empty($source) or ?source = $source]?item
  else rt:error("XTDE3490", "there is no merge source named " || $source)
};

(: A round's last item is the map of parameters for the next, or else marks a break. :)
declare function rt:iterate($items as item()*, $params as map(*), $round as function(*), $completion as function(*)) as item()* {
  rt:iterate-from(1, array { $items }, $params, $round, $completion, [])
};

declare function rt:iterate-from($position as xs:integer, $items as array(*), $params as map(*), $round as function(*), $completion as function(*), $done as array(*)) {
  if ($position > array:size($items)) then ($done?*, $completion($params))
  else
    let $result := $round($items($position), $position, $params)
    let $next := $result[last()]
    let $done := array:append($done, $result[position() < last()])
    return
      if ($next instance of map(*)) then rt:iterate-from($position + 1, $items, $next, $round, $completion, $done)
      else $done?*
};
