(: Serialization parameters that come at run time. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:overridden-output($own as map(*), $by-method as map(*), $given as map(*)?) as map(*) {
  let $method := $given?method ! string()
  let $start := if ($method) then rt:by-method($by-method, $method) else $own
  return fold-left(($given ! map:keys(.))[not(. instance of xs:QName)][. ne "method"], $start, function($parameters, $name) {
    let $value := $given($name)
    return
      if (empty($value)) then map:remove($parameters, $name)
      else if ($name = ("cdata-section-elements", "suppress-indentation")) then map:put($parameters, $name, ($start($name), $value))
      else if ($name = "use-character-maps") then map:put($parameters, $name, map:merge(($value, $start($name)), map { "duplicates": "use-first" }))
      else map:put($parameters, $name, $value)
  })
};

(: As a map. XSLT lets a processor ignore a document that it cannot find. :)
declare function rt:parameter-document($uri as xs:string) as map(*) {
  let $root := if (doc-available($uri)) then doc($uri)/element() else ()
  let $own := $root/element()[namespace-uri() eq namespace-uri($root)]
  return
    if ($root[not(self::Q{http://www.w3.org/2010/xslt-xquery-serialization}serialization-parameters)]) then
      rt:error("SEPM0017", "the root of " || $uri || " must be output:serialization-parameters")
    else if (count(distinct-values($own ! local-name())) < count($own)) then rt:error("SEPM0019", $uri || " gives a parameter twice")
    else map:merge(
      for $parameter in $own
      let $name := local-name($parameter)
      let $bindings := map:merge(in-scope-prefixes($parameter) ! map:entry(., string(namespace-uri-for-prefix(., $parameter))))
      return map:entry($name,
        if ($name eq "use-character-maps") then map:merge($parameter/element() ! map:entry(string(@character), string(@map-string)))
        else if (not($parameter/@value)) then rt:error("SEPM0017", "in " || $uri || ", " || $name || " needs a value attribute")
        else if ($name eq "method") then normalize-space($parameter/@value)
        else rt:output-parameters(map {}, map { $name: string($parameter/@value) }, $bindings, string($bindings("")))($name)
      )
    )
};
