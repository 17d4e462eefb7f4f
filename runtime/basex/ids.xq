(: id() and idref() on BaseX, which keeps no types from a DTD and takes @rid or @width for an ID. :)
module namespace rt = "urn:xslt2xq:runtime";

(: BaseX's own function comes first, since it can use an index. A wrong find can hide the right one. :)
declare function rt:id($ids as xs:string*, $node as node()) as element()* {
  let $found :=
    for $id in $ids ! tokenize(.)
    let $candidates := id($id, $node)
    where $candidates
    return (
      head($candidates[normalize-space(@xml:id) eq $id]),
      head($candidates[rt:has-id(., $id)]),
      head(root($node)/descendant::element()[rt:has-id(., $id)])
    )[1]
  return $found/.
};

declare function rt:has-id($element as element(), $id as xs:string) as xs:boolean {
  $element/(@xml:id | @id | @ID | @Id) ! normalize-space(.) = $id and $id castable as xs:NCName
};

(: Each argument is one ID, where BaseX would split it. :)
declare function rt:idref($ids as xs:string*, $node as node()) as node()* {
  idref($ids[. castable as xs:NCName], $node)
};
