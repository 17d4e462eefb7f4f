(: A stylesheet as a function of its source and parameters, in a library or a chain. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Stylesheets start at a document node. :)
declare function rt:as-document($source as node()?) as document-node()? {
  if ($source instance of document-node()?) then $source else document { $source }
};

(: The parameters, then each global in turn. One that fails is left out, and fails again where it is used. :)
declare function rt:globals($start as map(*), $params as map(*), $definitions as array(*)*) as map(*) {
  let $given := map:for-each($params, function($name, $value) {
    map:entry("$" || rt:parameter-name($name), $value)
  })
  return fold-left($definitions, map:merge(($start, $given)), function($globals, $definition) {
    try { map:put($globals, $definition(1), $definition(2)($globals)) } catch * { $globals }
  })
};

declare function rt:parameter-name($key as xs:anyAtomicType) as xs:string {
  replace(replace(if ($key instance of xs:QName) then rt:clark($key) else string($key), "^Q?\{\}", ""), "^\{", "Q{")
};

(: The parameters, after a warning for each that the stylesheet does not declare. :)
declare function rt:checked-params($params as map(*), $declared as xs:string*) as map(*) {
  let $unknown := (map:keys($params) ! rt:parameter-name(.))[not(. = $declared)]
  return if (exists($unknown ! rt:message("warning: the stylesheet has no parameter named " || .))) then map {} else $params
};

(: The base URI of a source that is only a part of a document, which its copy will lack. :)
declare function rt:base-of-part($source as node()?) as xs:string? {
  $source[not(. instance of document-node())] ! (.., .)[1] ! base-uri(.) ! string()
};

(: The default of an external variable whose real default is worked out later. :)
declare function rt:unset() as xs:QName {
  QName("urn:xslt2xq:runtime", "unset")
};

declare function rt:supplied($params as map(*)) as map(*) {
  map:remove($params, map:keys($params)[$params(.) instance of xs:QName and $params(.) = rt:unset()])
};

(: Feeds a stage its own result until that stops changing. :)
declare function rt:repeat($source as node()?, $stage as function(*), $rounds as xs:integer, $name as xs:string) as node() {
  let $result := $stage($source)
  return
    if (serialize($result, map { "indent": false() }) = serialize($source, map { "indent": false() })) then $result
    else if ($rounds > 1) then rt:repeat($result, $stage, $rounds - 1, $name)
    else rt:error("XPDY0130", $name || " was still changing its result in the last round allowed")
};
