(: Names that are computed at run time. Their prefixes are the stylesheet's, not the query's. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:name($name, $namespaces, $default, $code) {
  if (contains($name, ":")) then rt:qualified-name(normalize-space($name), $namespaces, $default, $code)
  else try { QName($default, $name) } catch * { rt:qualified-name(normalize-space($name), $namespaces, $default, $code) }
};

declare function rt:qualified-name($name as xs:string, $namespaces as map(*), $default as xs:string, $code as xs:string) as xs:QName {
  let $prefix := substring-before($name, ":")
  let $uri := if ($prefix = "xml") then "http://www.w3.org/XML/1998/namespace" else $namespaces($prefix)
  return
    if ($name castable as xs:NCName) then QName($default, $name)
    else if (matches($name, "^Q\{[^{}]*\}[\i-[:]][\c-[:]]*$")) then
      QName(substring-before(substring($name, 3), "}"), substring-after($name, "}"))
    else if (not(matches($name, "^[\i-[:]][\c-[:]]*:[\i-[:]][\c-[:]]*$"))) then
      rt:error($code, concat("'", $name, "' is not a valid name"))
    else if ($uri) then QName($uri, $name)
    else
      rt:error(
        (map { "XTDE0820": "XTDE0830", "XTDE0850": "XTDE0860", "FORG0001": "FONS0004" }($code), $code)[1],
        concat("the prefix of ", $name, " is not declared")
      )
};

declare function rt:name-in($uri as xs:string, $name as xs:string, $code as xs:string) as xs:QName {
  if (contains($name, ":") or $uri eq "http://www.w3.org/XML/1998/namespace") then rt:qualified-name-in($uri, $name, $code)
  else try { QName($uri, $name) } catch * { rt:qualified-name-in($uri, $name, $code) }
};

(: With a namespace of its own, the name's prefix is only a wish. :)
declare function rt:qualified-name-in($uri as xs:string, $name as xs:string, $code as xs:string) as xs:QName {
  let $parts := tokenize(normalize-space($name), ":")
  return
    if (not(count($parts) = (1, 2) and (every $part in $parts satisfies $part castable as xs:NCName))) then
      rt:error($code, concat("'", $name, "' is not a valid name"))
    else if ($uri = "http://www.w3.org/XML/1998/namespace") then QName($uri, "xml:" || $parts[last()])
    else if ($uri = "" or $parts[last() - 1] = ("xml", "xmlns")) then QName($uri, $parts[last()])
    else QName($uri, string-join($parts, ":"))
};

(: An attribute in a namespace needs a prefix. :)
declare function rt:prefixed($name as xs:QName) as xs:QName {
  if (prefix-from-QName($name) or namespace-uri-from-QName($name) = "") then $name
  else QName(namespace-uri-from-QName($name), "ns0:" || local-name-from-QName($name))
};

declare function rt:clark($name as xs:QName) as xs:string {
  concat(namespace-uri-from-QName($name)[. != ""] ! concat("{", ., "}"), local-name-from-QName($name))
};

declare function rt:cast-to-qname($value as xs:anyAtomicType?, $namespaces as map(*), $default as xs:string) as xs:QName? {
  if (not($value instance of xs:string or $value instance of xs:untypedAtomic)) then xs:QName($value)
  else if (contains($value, "{")) then rt:error("FORG0001", concat("'", $value, "' is not a valid name"))
  else rt:name($value, $namespaces, $default, "FORG0001")
};

declare function rt:castable-to-qname($value as xs:anyAtomicType*, $namespaces as map(*), $default as xs:string) as xs:boolean {
  try { exists(rt:cast-to-qname($value, $namespaces, $default)) } catch * { false() }
};

(: The query's name for one of the stylesheet's decimal formats. :)
declare function rt:decimal-format($name as xs:string?, $namespaces as map(*), $formats as map(*), $default as xs:string?) as xs:string? {
  if (empty($name)) then $default
  else
    let $wanted := rt:name($name, $namespaces, "", "FODF1280")
    let $found := $formats(concat("Q{", namespace-uri-from-QName($wanted), "}", local-name-from-QName($wanted)))
    return if ($found) then $found else rt:error("FODF1280", "there is no decimal format named " || $name)
};

(: function-lookup() for the functions of the W3C's library, short of those that load other code. :)
declare function rt:standard-function($name as xs:QName, $arity as xs:integer) as function(*)? {
  if (
    matches(namespace-uri-from-QName($name), "^http://www\.w3\.org/(2005/xpath-functions|2001/XMLSchema)")
    and not(local-name-from-QName($name) = ("transform", "load-xquery-module", "put"))
  ) then function-lookup($name, $arity)
  else ()
};
