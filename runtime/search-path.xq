(: Documents that are looked for in further folders. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Each URI, or where there is nothing, the first file of the same name in one of the folders. :)
declare function rt:on-search-path($uris as xs:string*, $folders as xs:string*) as xs:string* {
  let $available := function($uri) { try { doc-available(replace($uri, "#.*", "")) } catch * { false() } }
  for $uri in $uris
  return if ($available($uri)) then $uri else (($folders ! concat(., replace($uri, "^[^#]*/", "")))[$available(.)], $uri)[1]
};
