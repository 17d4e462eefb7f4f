(: A pipeline's errors, options and value templates, and XProc's functions. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Some engines report only the description, so that has the code too. :)
declare function rt:p-error($code as xs:string, $message as xs:string) as item()? {
  error(QName("http://www.w3.org/ns/xproc-error", "err:" || $code), $code || ": " || $message)
};

(: Nothing, but only after every item is worked out. An optimiser can count nodes without making them. :)
declare function rt:p-run($items as item()*) as item()* {
  $items[if (. instance of node()) then generate-id(.) = "" else . instance of xs:QName and . = QName("urn:xslt2xq:runtime", "never")]
};

(: The function's result. An error that is not yet one of XProc gets this code. :)
declare function rt:p-guarded($body as function(*), $code as xs:string) as item()* {
  (
    try { [$body()] }
    catch Q{http://www.w3.org/ns/xproc-error}* { error($err:code, $err:description, $err:value) }
    catch * {
      if (rt:p-is-raised($err:value)) then error($err:code, $err:description, $err:value)
      else rt:p-error($code, $err:description || " (" || $err:code || ")")
    }
  )?1
};

(: Whether an error comes from p:error. An engine may get to that step only while it works out a later one. :)
declare function rt:p-is-raised($value as item()*) as xs:boolean {
  exists($value[. instance of map(*)][map:contains(., "place")])
};

declare function rt:p-raise($code as xs:QName, $documents as node()*, $place as map(*)) as item()? {
  error($code, (normalize-space(string-join($documents, " "))[.], "p:error was reached")[1], map { "place": $place, "content": $documents })
};

(: What p:catch reads on its error port. :)
declare function rt:p-errors($code as xs:QName, $description as xs:string?, $value as item()*) as document-node() {
  let $raised := $value[. instance of map(*)][map:contains(., "place")][1]
  let $uri := namespace-uri-from-QName($code)
  let $prefix := (prefix-from-QName($code)[not(. = ("c", "p"))], "code")[1][$uri != ""]
  return document {
    element { QName("http://www.w3.org/ns/xproc-step", "c:errors") } {
      element { QName("http://www.w3.org/ns/xproc-step", "c:error") } {
        $prefix ! namespace { . } { $uri },
        $raised ! namespace p { "http://www.w3.org/ns/xproc" },
        attribute code { string-join(($prefix, local-name-from-QName($code)), ":") },
        $raised ! map:for-each(?place, function($name, $value) { attribute { $name } { $value } }),
        if (exists($raised)) then $raised?content else $description
      }
    }
  }
};

(: The outcome of a p:try, while its p:finally runs, is a map of the "result", any "error", and whether it "failed". :)
declare function rt:p-errors-in($outcome as map(*)) as document-node()? {
  $outcome?error ! rt:p-errors(?1, ?2, ?3)
};

declare function rt:p-finished($outcome as map(*)) as item()* {
  if ($outcome?failed) then rt:p-rethrow($outcome?error) else $outcome?result
};

declare function rt:p-rethrow($error as array(*)) as item()? {
  error($error?1, string($error?2), $error?3)
};

declare function rt:p-given-or($value as item()*, $default as function(*)) as item()* {
  if ($value instance of xs:QName and $value = rt:unset()) then $default() else $value
};

declare function rt:p-untyped($values as item()*) as item()* {
  $values ! (if (. instance of xs:string) then xs:untypedAtomic(.) else .)
};

declare function rt:p-typed($value as item()*, $fits as function(*), $what as xs:string) as item()* {
  if ($fits($value)) then $value else rt:p-error("XD0036", "the value of " || $what || " is not of its declared type")
};

(: What cannot be atomized or cast is left for the test of its type to refuse. :)
declare function rt:p-atomized($items as item()*) as item()* {
  array:flatten($items) ! (if (. instance of function(*)) then . else data(.))
};

declare function rt:p-cast($items as item()*, $cast as function(*), $type as xs:string) as item()* {
  for $item in rt:p-atomized($items)
  let $converts :=
    typeswitch ($item)
      case xs:untypedAtomic return true()
      case xs:anyURI return $type = "string"
      case xs:string return $type = "anyURI"
      case xs:decimal | xs:float return $type = ("double", "float")
      default return false()
  return if ($converts) then try { $cast($item) } catch * { $item } else $item
};

declare function rt:p-among($value as item()*, $allowed as item()*, $what as xs:string) as item()* {
  if (every $item in $value satisfies exists(index-of($allowed, $item))) then $value
  else rt:p-error("XD0019", $what || " must be one of " || string-join($allowed, ", "))
};

(: The name that an EQName stands for; nothing for a value that is no string. :)
declare function rt:p-name($key as item()*, $namespaces as map(*), $malformed as xs:string, $unbound as xs:string) as xs:QName? {
  if ($key instance of xs:QName) then $key
  else if ($key instance of xs:string or $key instance of xs:untypedAtomic) then
    try { rt:qualified-name(normalize-space($key), map:put($namespaces, "xmlns", "http://www.w3.org/2000/xmlns/"), "", "FORG0001") }
    catch err:FONS0004 { rt:p-error($unbound, $err:description) }
    catch * { rt:p-error($malformed, $err:description) }
  else ()
};

declare function rt:p-key($key as item()*, $namespaces as map(*), $code as xs:string) as xs:QName? {
  rt:p-name(rt:p-atomized($key), $namespaces, $code, $code)
};

declare function rt:p-names($items as item()*, $namespaces as map(*)) as xs:QName* {
  for $item in rt:p-atomized($items)
  let $name := rt:p-name($item, $namespaces, "XD0061", "XD0069")
  return if (exists($name)) then $name else rt:p-error("XD0068", "only a string can be made into a QName")
};

declare function rt:p-named-keys($maps as item()*, $namespaces as map(*)) as item()* {
  for $map in $maps
  return
    if (not($map instance of map(*))) then $map
    else map:merge(map:for-each($map, function($key, $value) {
      rt:p-name($key, $namespaces, "XD0061", "XD0069") ! map:entry(., $value)
    }))
};

declare function rt:p-printable($items as item()*) as item()* {
  if (exists($items[. instance of function(*)])) then rt:p-error("XD0051", "a value template cannot give a map, an array or a function")
  else $items
};

declare function rt:p-string($items as item()*) as xs:string {
  string-join(rt:p-printable($items) ! string(), " ")
};

(: What a text value template adds to an element: nodes as they are, and other items as text. :)
declare function rt:p-content($items as item()*) as node()* {
  for $item at $at in rt:p-printable($items)
  return
    if ($item instance of node()) then $item
    else text { " "[$at > 1 and not($items[$at - 1] instance of node())] || $item }
};

declare function rt:p-as-text($items as item()*) as xs:string {
  if (exists($items[. instance of attribute()])) then rt:p-error("XD0084", "an attribute cannot be part of a text")
  else string-join(rt:p-printable($items)[not(. instance of comment() or . instance of processing-instruction())] ! string(), " ")
};

declare function rt:p-system-property($name as xs:QName?, $known as map(*)) as xs:string {
  if (not(namespace-uri-from-QName($name) = "http://www.w3.org/ns/xproc")) then ""
  else if (local-name-from-QName($name) = "episode") then "e" || translate(string(current-dateTime()), ":+", "--")
  else string($known(local-name-from-QName($name)))
};

(: For paths with "/" between their parts. :)
declare function rt:p-urify($path as xs:string, $base as xs:anyAtomicType?) as xs:string {
  let $escaped := function($text) { replace(replace(replace(replace($text, "\?", "%3F"), "#", "%23"), "\\", "%5C"), " ", "%20") }
  let $scheme := "^[a-zA-Z][a-zA-Z0-9+.\-]*:"
  let $folder := if (starts-with($base, "/")) then "file://" || $escaped($base) else string($base)
  let $relative := replace($path, "^file:([^/]|$)", "$1")
  let $uri :=
    if (starts-with($relative, "file:")) then $escaped($relative)
    else if (matches($relative, $scheme)) then $relative
    else if (not(matches($folder, $scheme))) then rt:p-error("XD0074", "there is no absolute URI to resolve " || $path || " against")
    else if (starts-with($folder, "file:")) then rt:resolve($escaped($relative), $folder)
    else if ($relative != $path) then rt:p-error("XD0077", $path || " and " || $folder || " differ in their schemes")
    else if (not(matches($folder, $scheme || "/"))) then rt:p-error("XD0080", $folder || " is not hierarchical")
    else rt:resolve($relative, $folder)
  return replace($uri, "^file:(/|/{3,})([^/]|$)", "file:///$2")
};
