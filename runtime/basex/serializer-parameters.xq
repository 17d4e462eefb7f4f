(: The stylesheet's own calls of serialize(). :)
module namespace rt = "urn:xslt2xq:runtime";

(: The second argument as a map of typed values, with the function's defaults. :)
declare function rt:serialize-parameters($given as item()?) as map(*) {
  let $parameters :=
    if ($given instance of element(Q{http://www.w3.org/2010/xslt-xquery-serialization}serialization-parameters)) then rt:parameters-of-element($given)
    else if ($given instance of map(*)?) then
      map:merge($given ! map:keys(.)[exists($given(.))] ! map:entry(., rt:checked-parameter(string(), $given(.))))
    else rt:error("XPTY0004", "the parameters of serialize() must be a map or an output:serialization-parameters element")
  let $defaults := map { "method": "xml", "omit-xml-declaration": true(), "escape-uri-attributes": true(), "include-content-type": true() }
  return map:merge(($parameters, $defaults), map { "duplicates": "use-first" })
};

declare function rt:checked-parameter($name as xs:string, $value as item()+) as item()+ {
  switch ($name)
    case "allow-duplicate-names" case "byte-order-mark" case "escape-uri-attributes" case "include-content-type"
    case "indent" case "omit-xml-declaration" case "standalone" case "undeclare-prefixes" return
      if (data($value) instance of xs:untypedAtomic) then xs:boolean($value)
      else if (data($value) instance of xs:boolean) then data($value)
      else rt:error("XPTY0004", $name || " must be true() or false()")
    case "cdata-section-elements" case "suppress-indentation" return
      if (data($value) instance of xs:QName*) then data($value) else rt:error("XPTY0004", $name || " must be QNames")
    case "use-character-maps" return
      if (not($value instance of map(xs:string, xs:string))) then rt:error("XPTY0004", $name || " must be a map of strings")
      else if (map:keys($value)[string-length() ne 1] => exists()) then rt:error("SEPM0016", "a character map maps single characters")
      else $value
    case "method" case "json-node-output-method" return
      if (string($value) = ("xml", "html", "xhtml", "text", ("json", "adaptive")[$name eq "method"])) then string($value)
      else rt:error("SEPM0016", $value || " is not an output method")
    case "doctype-public" case "doctype-system" case "encoding" case "item-separator" case "media-type"
    case "normalization-form" case "version" return
      if (data($value) instance of xs:string or data($value) instance of xs:untypedAtomic or $value instance of xs:anyURI) then string($value)
      else rt:error("XPTY0004", $name || " must be a string")
    default return $value
};

declare function rt:parameters-of-element($element as element()) as map(*) {
  let $children := $element/element()[namespace-uri() = (namespace-uri($element), "")]
  return
    if (count(distinct-values($children ! local-name())) < count($children)) then rt:error("SEPM0019", "a serialization parameter is given twice")
    else map:merge(
      for $child in $children
      let $name := local-name($child)
      let $text := normalize-space($child/@value)
      return map:entry($name,
        switch ($name[namespace-uri($child)])
          case "use-character-maps" return
            if (count(distinct-values($child/element()/@character)) < count($child/element())) then rt:error("SEPM0018", "a character is mapped twice")
            else rt:checked-parameter($name, map:merge($child/element() ! map:entry(string(@character), string(@map-string))))
          case "cdata-section-elements" case "suppress-indentation" return tokenize($text) ! resolve-QName(., $child)
          case "doctype-public" case "doctype-system" case "item-separator" case "media-type" return string($child/@value)
          case "encoding" case "html-version" case "json-node-output-method" case "method" case "normalization-form" case "version" return
            rt:checked-parameter($name, $text)
          case "allow-duplicate-names" case "byte-order-mark" case "escape-uri-attributes" case "include-content-type"
          case "indent" case "omit-xml-declaration" case "standalone" case "undeclare-prefixes" return
            if ($text = ("yes", "true", "1", "no", "false", "0")) then rt:yes($text)
            else if ($name eq "standalone" and $text eq "omit") then ()
            else rt:error("SEPM0017", $name || " must be yes or no")
          default return rt:error("SEPM0017", name($child) || " is not a serialization parameter")
      )
    )
};
