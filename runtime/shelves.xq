(: Look-up documents that are read, stripped and indexed once. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Nothing is read ahead from the network. :)
declare function rt:local-documents($uris as xs:string*) as node()* {
  if (some $uri in $uris satisfies matches(rt:resolve($uri, (static-base-uri(), "/")[1]), "^(https?|ftp):", "i")) then ()
  else rt:documents-at($uris)
};

(: From each reference's id to its URI, from each URI to the number of its shelf, and from that to its URIs.
   An engine may write file: with one slash or with three. :)
declare function rt:dealt($references as node()*, $base as xs:string, $shelves as xs:integer) as map(*) {
  map:merge(
    (
      ($references/.) ! map:entry(generate-id(), rt:uris(., $base)),
      for $uri at $at in distinct-values(rt:uris($references, $base))
      let $shelf := $at mod $shelves + 1
      let $spellings := distinct-values(($uri, ("file:/", "file:///") ! replace($uri, "^file:/+", .)))
      return (map:entry($shelf, $uri), $spellings ! map:entry(., $shelf))
    ),
    map { "duplicates": "combine" }
  )
};
