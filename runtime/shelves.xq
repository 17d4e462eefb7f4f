(: Look-up documents that are read, stripped and indexed once. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Nothing is read ahead from the network. :)
declare function rt:local-documents($uris as xs:string*) as node()* {
  if (some $uri in $uris satisfies matches(rt:resolve($uri, (static-base-uri(), "/")[1]), "^(https?|ftp):", "i")) then ()
  else rt:documents($uris)
};

declare function rt:shelved-index($shelves as map(*)*, $root as node(), $name as xs:string) as map(*)* {
  let $key := generate-id($root) || " " || $name
  for $shelf in $shelves
  return $shelf($key)
};

(: From each URI to the number of its shelf, and back. An engine may write file: with one slash or three. :)
declare function rt:dealt($uris as xs:string*, $shelves as xs:integer) as map(*) {
  map:merge(
    for $uri at $at in distinct-values($uris)
    let $shelf := $at mod $shelves + 1
    return (map:entry($shelf, $uri), distinct-values(($uri, ("file:/", "file:///") ! replace($uri, "^file:/+", .))) ! map:entry(., $shelf)),
    map { "duplicates": "combine" }
  )
};
