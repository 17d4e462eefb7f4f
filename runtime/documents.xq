(: Reading documents, and stripping their whitespace. :)
module namespace rt = "urn:xslt2xq:runtime";

(: A database's own base URIs may be bare paths, which resolve-uri() rejects. :)
declare function rt:resolve($uri as xs:string?, $base as xs:string) as xs:string? {
  if (empty($uri) or matches($uri, "^[a-zA-Z][a-zA-Z0-9+.\-]*:")) then $uri ! iri-to-uri(.)
  else if (matches($base, "^[a-zA-Z][a-zA-Z0-9+.\-]*:")) then string(resolve-uri(iri-to-uri($uri), $base))
  else replace(resolve-uri(iri-to-uri($uri), "path:/" || replace(iri-to-uri($base), "^/", "")), "^path:/+", "/")
};

(: A node that the query has made has the query's base URI, where it should have its stylesheet module's. :)
declare function rt:base-of($node as node(), $default as xs:string) as xs:string {
  (base-uri($node)[not(. = ("", static-base-uri()))] ! string(), $default)[1]
};

(: A reference in a node is relative to that node. :)
declare function rt:uris($references as item()*, $base as xs:string) as xs:string* {
  for $reference in $references
  return rt:resolve(string($reference), if ($reference instance of node()) then rt:base-of($reference, $base) else $base)
};

declare function rt:documents-at($uris as xs:string*) as node()* {
  (
    for $uri in $uris
    return if (contains($uri, "#")) then id(substring-after($uri, "#"), doc(substring-before($uri, "#"))) else doc($uri)
  )/.
};

(: XSLT 1.0 goes on without a document that it cannot read. :)
declare function rt:readable-documents($uris as xs:string*, $place as xs:string) as node()* {
  (
    for $uri in $uris
    return
      try { rt:documents-at($uri) }
      catch err:FODC0002 | err:FODC0005 { rt:message(concat("warning: ", $place, ": cannot read ", $uri, ": ", $err:description)) }
  )/.
};

(: Where the document was read from; nothing for a tree that the query made. :)
declare function rt:document-location($root as node(), $stylesheet as xs:string) as xs:anyURI? {
  (document-uri($root), base-uri($root)[not(. = ($stylesheet, "", static-base-uri()))])[1]
};

declare function rt:confined($uris as xs:string*, $folder as xs:string) as xs:string* {
  let $path := function($uri) { replace(iri-to-uri($uri), "^file:(//(localhost)?)?/", "/") }
  for $uri in $uris
  return
    if (starts-with($path($uri), $path($folder)) and not(matches($uri, "\?|\\|%2f|%5c|/(\.|%2e){2}(/|#|$)", "i"))) then $uri
    else rt:error("XTDE1160", $uri || " lies outside the only folder that may be read")
};

declare function rt:without-doctype($markup as xs:string?) as xs:string? {
  if (contains($markup, "<!DOCTYPE")) then rt:error("FODC0006", "a DOCTYPE could read files outside the folder")
  else $markup
};

declare function rt:keeps-space($element as node()) as xs:boolean {
  $element/ancestor-or-self::*/@xml:space and $element/ancestor-or-self::*[@xml:space][1]/@xml:space = "preserve"
};

(: The tree itself if there is nothing to strip, and otherwise a copy. :)
declare function rt:strip-space($node as node(), $strips as function(*)) as node() {
  if ($node/descendant::element()[text()[not(normalize-space())]][$strips(.)]) then rt:stripped($node, $strips, false())
  else $node
};

declare function rt:stripped($node as node(), $strips as function(*), $preserved as xs:boolean) as node() {
  if ($node instance of document-node()) then document { $node/node() ! rt:stripped(., $strips, false()) }
  else if (not($node instance of element()) or not($node/* or $node/text()[not(normalize-space())])) then $node
  else
    let $preserved := if ($node/@xml:space) then $node/@xml:space = "preserve" else $preserved
    let $keeps := $preserved or not($strips($node))
    return element { node-name($node) } {
      rt:copy-namespaces($node),
      $node/@*,
      for $child in $node/node()
      return
        if ($child instance of text()) then $child[$keeps or normalize-space()]
        else rt:stripped($child, $strips, $preserved)
    }
};

(: Pairs the source with its stripped copy, in both directions, and so the elements that have many siblings. :)
declare function rt:twins($input as node()?, $source as node()?) as map(*) {
  map:merge(
    if ($input is $source) then ()
    else
      let $landmarks := function($root) { $root, $root/descendant-or-self::node()[element()[33]] ! element() }
      return for-each-pair($landmarks($input), $landmarks($source), function($original, $copy) {
        map { generate-id($original): $copy, generate-id($copy): $original }
      })
  )
};

(: Each item's twin, or else the item. Of two equal text nodes either will do, since their base URI is the same. :)
declare function rt:twin($items as item()*, $twins as map(*)) as item()* {
  for $item in $items
  return
    if (not($item instance of node() and map:contains($twins, generate-id(root($item))))) then $item
    else if ($item instance of element() or $item instance of document-node()) then rt:twin-parent($item, $twins)
    else (rt:twin-parent($item/.., $twins)/(@*, node())[deep-equal(., $item)], $item)[1]
};

declare function rt:twin-parent($node as node(), $twins as map(*)) as node() {
  let $known := $twins(generate-id($node))
  return
    if ($known) then $known
    else subsequence(rt:twin-parent($node/.., $twins)/element(), count($node/preceding-sibling::element()) + 1, 1)
};

declare function rt:own-module($markup as xs:string) as document-node() {
  parse-xml($markup)
};
