(: Unparsed entities. XQuery gives no access to them, so they are read from the text of the document's DTD. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:unparsed-entity-uri($name as xs:string, $uri as xs:anyURI?) as xs:string {
  string(rt:unparsed-entity($name, $uri) ! resolve-uri(iri-to-uri(?system), ?base))
};

declare function rt:unparsed-entity-public-id($name as xs:string, $uri as xs:anyURI?) as xs:string {
  normalize-space(rt:unparsed-entity($name, $uri)?public)
};

(: The declaration of an unparsed entity in the document at $uri, or nothing if there is surely none. :)
declare function rt:unparsed-entity($name as xs:string, $uri as xs:anyURI?) as map(*)? {
  if (not($name castable as xs:Name)) then ()
  else if (not($uri)) then rt:entity-error($name, "the document has no URI to read its DTD from")
  else
    let $base := string($uri)
    let $markup := rt:dtd-markup(rt:entity-text($name, $base))
    let $internal := rt:declared-entities($name, $markup, $base, map {})
    let $subset := $markup[starts-with(., "<!DOCTYPE")] ! rt:dtd-declaration(., $base)[?system]
    let $all :=
      if (empty($subset) or map:contains($internal, $name)) then $internal
      else rt:include-entities($name, $subset, $internal)
    return $all($name)[?unparsed]
};

(: The declarations and parameter-entity references up to the document element, which the last branch swallows. :)
declare function rt:dtd-markup($text as xs:string) as xs:string* {
  let $declaration := "<![A-Z][^\[>""']*((""[^""]*""|'[^']*')[^\[>""']*)*"
  return analyze-string($text, "<!--.*?-->|<\?.*?\?>|" || $declaration || "|<!\[|%[^;\s]+;|<.*", "s")
    /fn:match ! string()[matches(., "^(<!ENTITY|<!DOCTYPE|<!\[|%)")]
};

(: The parts of an entity or document type declaration. The name of a parameter entity starts with "%". :)
declare function rt:dtd-declaration($markup as xs:string, $base as xs:string) as map(*) {
  let $parts := analyze-string($markup, """[^""]*""|'[^']*'")
  let $literals := $parts/fn:match ! substring(., 2, string-length(.) - 2)
  let $words := tokenize(replace($parts/*[1], "%\s+", "%"))
  return map {
    "name": $words[2],
    "value": $literals[1][empty($words[3])],
    "public": $literals[1][$words[3] = "PUBLIC"],
    "system": $literals[last()][exists($words[3])],
    "unparsed": tokenize($parts/*[last()]/self::fn:non-match) = "NDATA",
    "computed": matches(string-join($parts/fn:non-match), "%\S"),
    "base": $base
  }
};

(: Adds declarations to $entities, by name, until $name is found. The first declaration of a name binds. :)
declare function rt:declared-entities($name as xs:string, $markup as xs:string*, $base as xs:string, $entities as map(*)) as map(*) {
  fold-left($markup, $entities, function ($entities, $item) {
    if (map:contains($entities, $name) or starts-with($item, "<!DOCTYPE")) then $entities
    else if ($item = "<![") then rt:entity-error($name, "a conditional section in " || $base || " may declare it")
    else if (starts-with($item, "%")) then
      let $entity := $entities(substring-before($item, ";"))
      return
        if (empty($entity) or contains($entity?value, "&amp;#") or matches($entity?value, "[""'].*%", "s")) then
          rt:entity-error($name, "the parameter entity " || $item || " in " || $base || " may declare it")
        else rt:include-entities($name, $entity, $entities)
    else
      let $entity := rt:dtd-declaration($item, $base)
      return
        if ($entity?computed) then rt:entity-error($name, "a declaration in " || $base || " is built from parameter entities")
        else if (map:contains($entities, $entity?name)) then $entities
        else map:put($entities, $entity?name, $entity)
  })
};

(: Goes on in a parameter entity or the external subset, but never over the network. :)
declare function rt:include-entities($name as xs:string, $entity as map(*), $entities as map(*)) as map(*) {
  let $uri := $entity?system ! string(resolve-uri(iri-to-uri(.), $entity?base))
  let $text :=
    if (empty($uri)) then $entity?value
    else if (matches($uri, "^file:(//(localhost)?)?/[^/]")) then rt:entity-text($name, $uri)
    else rt:entity-error($name, "it may be declared in " || $uri || ", which is not a local file")
  return rt:declared-entities($name, rt:dtd-markup($text), ($uri, $entity?base)[1], $entities)
};

(: The text of an XML file in the encoding that it declares, which unparsed-text need not honour. :)
declare function rt:entity-text($name as xs:string, $uri as xs:string) as xs:string {
  try {
    let $text := try { unparsed-text($uri) } catch * { unparsed-text($uri, "ISO-8859-1") }
    let $declared := analyze-string(substring($text, 1, 200), "^<\?xml\s[^>]*encoding\s*=\s*.([A-Za-z0-9._\-]+)")//fn:group
    return if (matches($declared, "^(UTF-|$)", "i")) then $text else unparsed-text($uri, $declared)
  } catch * {
    rt:entity-error($name, $uri || " cannot be read: " || $err:description)
  }
};

declare function rt:entity-error($name as xs:string, $reason as xs:string) as item()? {
  error(xs:QName("err:FODC0002"), "Cannot look up the unparsed entity '" || $name || "': " || $reason)
};
