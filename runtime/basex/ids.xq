(: id() and idref() on BaseX, which keeps no types from a DTD and takes @rid or @width for an ID. :)
module namespace rt = "urn:xslt2xq:runtime";

(: BaseX's own function comes first, since it can use an index. A wrong find can hide the right one. :)
declare function rt:id($ids as xs:string*, $node as node(), $identities as xs:string) as element()* {
  let $declared := tokenize($identities)[ends-with(., "=ID")]
  let $found :=
    for $id in $ids ! tokenize(.)[. castable as xs:NCName]
    let $candidates := id($id, $node)
    let $known := ($candidates[normalize-space(@xml:id) eq $id], $candidates[@*[rt:is-id(., $id, $declared)]])
    return
      if ($known) then head($known)
      else if ($candidates or exists($declared)) then head(root($node)/descendant::element()[@*[rt:is-id(., $id, $declared)]])
      else ()
  return $found/.
};

declare function rt:is-id($attribute as attribute(), $id as xs:string, $declared as xs:string*) as xs:boolean {
  normalize-space($attribute) eq $id
  and (name($attribute) = ("xml:id", "id", "ID", "Id") or rt:is-declared($attribute, "ID", $declared))
};

declare function rt:is-declared($attribute as attribute(), $types as xs:string+, $declared as xs:string*) as xs:boolean {
  $types ! concat(name($attribute/..), "/@", name($attribute), "=", .) = $declared
};

(: Each argument is one ID, where BaseX would split it. :)
declare function rt:idref($ids as xs:string*, $node as node(), $identities as xs:string) as node()* {
  let $names := $ids[. castable as xs:NCName] ! normalize-space(.)
  let $declared := tokenize($identities)
  return
    if (empty($declared)) then idref($names, $node)
    else root($node)/descendant::element()/@*[tokenize(.) = $names][rt:is-declared(., ("IDREF", "IDREFS"), $declared)]
};
