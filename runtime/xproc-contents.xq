(: Loading, converting and serializing a pipeline's documents. The caller supplies the functions that read and write. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:p-read-xml($uri as xs:string, $parse as function(*), $exists as function(*)) as document-node() {
  try { $parse() }
  catch err:FODC0002 | err:FODC0005 {
    if ($exists()) then rt:p-error("XD0049", $uri || " is not well-formed: " || $err:description)
    else rt:p-error("XD0011", "cannot read " || $uri)
  }
};

declare function rt:p-type-to-load($uri as xs:string, $type as xs:string?, $properties as item()*, $by-suffix as map(*)) as xs:string {
  let $suffix := lower-case(replace($uri, "[?#].*|^[^?#]*\.", ""))
  return ($type, $properties[. instance of map(*)] ! .(QName("", "content-type")) ! string(), $by-suffix($suffix), "application/xml")[1]
};

declare function rt:p-charset($type as xs:string) as xs:string? {
  if (matches($type, ";\s*charset\s*=", "i")) then replace($type, "^.*;\s*charset\s*=\s*\p{P}?([A-Za-z0-9_.:\-]*).*$", "$1", "is") else ()
};

declare function rt:p-loaded($uri as xs:string, $type as xs:string, $parameters as map(*)?, $parse as function(*), $read as function(*)) as map(*) {
  let $exists := function() { try { exists($read("iso-8859-1")) } catch * { not(contains(string($err:code), "FOUT1170")) } }
  let $text := function() {
    try { replace($read(rt:p-charset($type)), "^&#xFEFF;", "") }
    catch err:FOUT1170 { rt:p-error(if ($exists()) then "XD0060" else "XD0011", "cannot read " || $uri || " as " || $type) }
    catch err:FOUT1190 | err:FOUT1200 { rt:p-error("XD0060", "cannot decode " || $uri || ": " || $err:description) }
  }
  let $value :=
    switch (rt:p-kind($type))
      case "text" return rt:p-text($text())
      case "json" return rt:p-parse-json($text(), $parameters)
      case "html" return
        try { rt:p-read-xml($uri, $parse, $exists) }
        catch Q{http://www.w3.org/ns/xproc-error}XD0049 { rt:p-error("XD0078", "HTML can be read only if it is XML too, and " || $err:description) }
      case "xml" return
        if (($parameters ! .(QName("", "dtd-validate")) ! string()) = ("true", "1")) then rt:p-error("XD0043", "validation by a DTD is not supported")
        else rt:p-read-xml($uri, $parse, $exists)
      default return rt:p-error("XD0030", "a query cannot read the binary file " || $uri)
  return rt:p-document($value, $type, $uri)
};

(: The options of a standard function have strings for keys. :)
declare function rt:p-options($parameters as map(*)?) as map(*) {
  map:merge($parameters ! map:for-each(., function($name, $value) {
    if (not($name instance of xs:QName)) then map:entry($name, $value)
    else if (namespace-uri-from-QName($name) = "") then map:entry(string($name), $value)
    else ()
  }))
};

declare function rt:p-parse-json($text as xs:string, $parameters as map(*)?) as item()? {
  try { parse-json($text, rt:p-options($parameters)) }
  catch err:FOJS0001 { rt:p-error("XD0057", "this is not JSON: " || $err:description) }
  catch err:FOJS0003 { rt:p-error("XD0058", $err:description) }
  catch * { rt:p-error("XD0059", $err:description) }
};

(: The settings of a port or of p:store, under those of the document. :)
declare function rt:p-settings($document as item(), $given as map(*)?) as map(*) {
  let $kind := rt:p-kind-of($document)
  let $default := if (contains(rt:p-property($document, "content-type"), "xhtml+xml")) then "xhtml" else $kind
  let $chosen := map:merge((rt:p-options($given), rt:p-options(rt:p-property($document, "serialization"))), map { "duplicates": "use-last" })
  let $method := string(($chosen?method, $default)[1])
  let $flags := (
    "allow-duplicate-names", "byte-order-mark", "escape-uri-attributes", "include-content-type", "indent",
    "omit-xml-declaration", "standalone", "undeclare-prefixes"
  )
  let $typed := map:for-each($chosen, function($name, $value) {
    if (not($value instance of xs:string or $value instance of xs:untypedAtomic)) then map:entry($name, $value)
    else if ($name = $flags) then map:entry($name, if ($value = "omit") then () else rt:yes($value))
    else map:entry($name, if ($name = "html-version") then xs:decimal($value) else string($value))
  })
  return
    if ($kind = "other") then rt:p-error("XD0020", "a query cannot write a binary document")
    else map:merge(
      (map { "indent": false() }, map { "omit-xml-declaration": false() }[$method = ("xml", "xhtml")], $typed, map { "method": $method }),
      map { "duplicates": "use-last" }
    )
};

declare function rt:p-serialized($documents as item()*, $given as map(*)?, $serialize as function(*)) as xs:string {
  string-join(
    for $document in $documents
    return rt:p-guarded(function() { $serialize(rt:p-values($document), rt:p-settings($document, $given)) }, "XD0020")
  )
};

declare function rt:p-encoding($documents as item()*, $given as map(*)?) as xs:string {
  (head($documents) ! rt:p-settings(., $given)?encoding, "UTF-8")[1]
};

(: A query cannot compute the encoding of its own output. :)
declare function rt:p-encoded-as($documents as item()*, $encoding as xs:string) as map(*)* {
  for $document in $documents
  let $settings := map:put((rt:p-property($document, "serialization"), map {})[1], QName("", "encoding"), $encoding)
  return map { "value": rt:p-values($document), "properties": map:put(rt:p-properties($document), QName("", "serialization"), $settings) }
};

(: What p:store leaves for the end of the pipeline to hand over. :)
declare function rt:p-stored($href as xs:string, $text as xs:string, $encoding as xs:string) as map(*) {
  if ($href = "" or matches($href, "^[a-z][a-z0-9+.\-]+:", "i") and not(starts-with($href, "file:"))) then
    rt:p-error("XC0050", "cannot store a document at '" || $href || "'")
  else map { "href": $href, "text": $text, "encoding": $encoding }
};

declare function rt:p-cast-document($document as item(), $type as xs:string, $parameters as map(*)?, $ways as map(*)) as item() {
  let $own := rt:p-property($document, "content-type")
  let $value := rt:p-values($document)
  let $from := rt:p-kind($own)
  let $to := rt:p-kind($type)
  let $data := if ($from = "xml") then $value/Q{http://www.w3.org/ns/xproc-step}data else ()
  return
    if ($data) then rt:p-retyped(rt:p-from-data($data, $type, $parameters, $ways), $document, $type)
    else if ($own = $type) then $document
    else if ($from = $to) then map { "value": $value, "properties": map:put(rt:p-properties($document), QName("", "content-type"), $type) }
    else rt:p-retyped(
      switch ($from || " " || $to)
        case "xml html" case "html xml" return $value
        case "xml text" case "html text" case "json text" return
          rt:p-text(rt:p-serialized($document, map:merge((rt:p-options($parameters), map { "omit-xml-declaration": true() })), $ways?serialize))
        case "text xml" case "text html" case "text json" return rt:p-parsed(string($value), $to, $parameters, $ways)
        case "xml json" return
          if ($value/Q{http://www.w3.org/ns/xproc-step}param-set) then rt:p-param-set($value/*)
          else rt:p-guarded(function() { parse-json($ways?to-json($value)) }, "XC0071")
        case "json xml" return document { rt:p-json-as-xml($value, ()) }
        case "other xml" return
          rt:p-wrap(text { $value }, QName("http://www.w3.org/ns/xproc-step", "c:data"), (attribute content-type { $own }, attribute encoding { "base64" }))
        default return rt:p-error("XC0071", "cannot cast " || $own || " to " || $type),
      $document,
      $type
    )
};

declare function rt:p-parsed($text as xs:string, $kind as xs:string, $parameters as map(*)?, $ways as map(*)) as item()? {
  switch ($kind)
    case "text" return rt:p-text($text)
    case "json" return rt:p-parse-json($text, $parameters)
    default return rt:p-guarded(function() { $ways?parse($text) }, if ($kind = "xml") then "XD0049" else "XD0060")
};

declare function rt:p-from-data($data as element(), $type as xs:string, $parameters as map(*)?, $ways as map(*)) as item()? {
  let $text := replace($data, "\s", "")
  return
    if (not($data/@content-type)) then rt:p-error("XC0073", "c:data needs a content-type")
    else if ($data/@content-type != $type) then rt:p-error("XC0074", "c:data holds " || $data/@content-type || ", not " || $type)
    else if ($data/@encoding != "base64") then rt:p-error("XC0052", "the encoding " || $data/@encoding || " is not supported")
    else if (not($text castable as xs:base64Binary)) then rt:p-error("XC0072", "c:data does not hold base64")
    else if (rt:p-kind($type) = "other") then xs:base64Binary($text)
    else
      let $bytes := rt:p-hex-bytes(string(xs:hexBinary(xs:base64Binary($text))))
      let $decoded :=
        switch (lower-case(($data/@charset, rt:p-charset($type), "utf-8")[1]))
          case "utf-8" case "us-ascii" return rt:p-guarded(function() { rt:p-decoded($bytes) }, "XC0072")
          case "iso-8859-1" return codepoints-to-string($bytes)
          default return rt:p-error("XC0071", "the character set of c:data is not supported")
      return rt:p-parsed($decoded, rt:p-kind($type), $parameters, $ways)
};

declare function rt:p-param-set($set as element()) as map(*) {
  map:merge(
    for $param in $set/*
    let $prefixes := map:merge(in-scope-prefixes($param) ! map:entry(., string(namespace-uri-for-prefix(., $param))))
    return
      if (not($param/self::Q{http://www.w3.org/ns/xproc-step}param)) then rt:p-error("XD0018", "c:param-set holds only c:param")
      else if ($param/@value and $param/node()) then rt:p-error("XD0081", "a c:param with a value must be empty")
      else map:entry(
        if ($param/@namespace) then QName($param/@namespace, $param/@name) else rt:p-names($param/@name, $prefixes),
        string(($param/@value, $param)[1])
      ),
    map { "duplicates": "use-last" }
  )
};

(: As json-to-xml() would give for the value's text, but also for keys and values that JSON lacks. :)
declare function rt:p-json-as-xml($value as item()*, $key as xs:string?) as element() {
  let $made := function($name, $content) {
    element { QName("http://www.w3.org/2005/xpath-functions", $name) } { $key ! attribute key { . }, $content }
  }
  return
    typeswitch ($value)
      case empty-sequence() return $made("null", ())
      case map(*) return $made("map", map:for-each($value, function($name, $inner) { rt:p-json-as-xml($inner, string($name)) }))
      case array(*) return $made("array", (1 to array:size($value)) ! rt:p-json-as-xml($value(.), ()))
      case xs:boolean return $made("boolean", $value)
      case xs:numeric return $made("number", $value)
      case xs:anyAtomicType return $made("string", $value)
      case node() return $made("string", serialize($value, map { "indent": false() }))
      default return rt:p-error("XC0071", "JSON has no sequences and no functions")
};
