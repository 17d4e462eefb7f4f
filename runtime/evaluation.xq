(: xsl:evaluate, dyn:evaluate() and their kin, where the expression is known only at run time. :)
module namespace rt = "urn:xslt2xq:runtime";

(: The expression as a function. Its errors wait for a call, so that it can be compiled ahead of a loop. :)
declare function rt:compiled($text as xs:string, $s as map(*)) as function(*) {
  try {
    let $t := rt:xpath-tokens($text)
    return
      if (count($t) eq 2 and $t[1] eq "$") then rt:variable-reader(rt:name-at($t, 2, "", $s))
      else
        let $found := rt:read-list($t, 1, function($from) { rt:read-single($t, $from, $s) })
        return
          if ($found[1] le count($t)) then rt:unexpected($t, $found[1])
          else rt:engine-function(
            'function($item, $position, $last, $current, $variable, $call) { let $dot := function() { '
            || 'if (exists($item)) then $item else error(QName("http://www.w3.org/2005/xqt-errors", "err:XPDY0002"), '
            || '"there is no context item here") } return (' || string-join(tail($found), ", ") || ') }',
            $s
          )
  } catch * {
    rt:failed-expression($text, $err:code, string($err:description), $s)
  }
};

declare function rt:variable-reader($name as xs:string) as function(*) {
  function($item, $position, $last, $current, $variable, $call) { $variable($name) }
};

(: For EXSLT, what is not an expression selects nothing. :)
declare function rt:failed-expression($text as xs:string, $code as xs:QName, $reason as xs:string, $s as map(*)) as function(*) {
  let $local := local-name-from-QName($code)
  return function($item, $position, $last, $current, $variable, $call) {
    if ($s?forgives-syntax and $local eq "XTDE3160") then ()
    else rt:error(if (matches($local, "^X.ST")) then "XTDE3160" else $local, 'cannot evaluate "' || $text || '": ' || $reason)
  }
};

(: The function that some XPath stands for. XQuery's only standard way to it leads through a stylesheet. :)
declare function rt:engine-function($code as xs:string, $s as map(*)) as function(*) {
  let $namespaces := map:for-each($s?namespaces, function($prefix, $uri) { rt:markup-attribute("xmlns:" || $prefix, $uri) })
  let $stylesheet :=
    '<transform version="3.0" xmlns="http://www.w3.org/1999/XSL/Transform"><template name="main"><sequence'
    || string-join($namespaces) || rt:markup-attribute("xpath-default-namespace", $s?elements)
    || rt:markup-attribute("default-collation", $s?collation) || rt:markup-attribute("select", $code)
    || "/></template></transform>"
  return transform(map {
    "stylesheet-text": $stylesheet, "initial-template": QName("", "main"), "delivery-format": "raw", "cache": true()
  })?output
};

declare function rt:markup-attribute($name as xs:string, $value as xs:string) as xs:string {
  let $escaped := string-to-codepoints($value) ! (
    if (. = (9, 10, 13, 34, 38, 60)) then "&amp;#" || . || ";" else codepoints-to-string(.)
  )
  return " " || $name || '="' || string-join($escaped) || '"'
};

(: The static context with the namespaces of a node: namespace-context of xsl:evaluate. :)
declare function rt:with-namespaces-of($s as map(*), $node as node()) as map(*) {
  let $element := $node/ancestor-or-self::element()[1]
  let $bindings :=
    for $prefix in ($element ! in-scope-prefixes(.))[not(. = ("", "xml"))]
    return map { $prefix: string(namespace-uri-for-prefix($prefix, $element)) }
  let $default := string($element ! namespace-uri-for-prefix("", .))
  return map:put(map:put($s, "namespaces", map:merge($bindings)), "elements", $default)
};

(: The variables with those of a map in front: with-params of xsl:evaluate. :)
declare function rt:with-variables($given as map(*), $others as function(*)) as function(*) {
  function($name) {
    let $key := QName(substring-before(substring($name, 3), "}"), substring-after($name, "}"))
    return if (map:contains($given, $key)) then $given($key) else $others($name)
  }
};

declare function rt:no-variable($name as xs:string) {
  rt:error("XPST0008", "the evaluated expression uses $" || replace($name, "^Q\{\}", "") || ", which is not declared")
};

(: dyn:map(), given the value for each node in an array of its own. :)
declare function rt:dyn-map($values as array(*)*) as node()* {
  let $made := document {
    for $value in $values?1[not(. instance of node())]
    let $kind := if ($value instance of xs:boolean) then "boolean" else if ($value instance of xs:numeric) then "number" else "string"
    return element { QName("http://exslt.org/common", "exsl:" || $kind) } {
      if ($value instance of xs:boolean) then "true"[$value] else rt:string($value)
    }
  }
  return $values?1[. instance of node()] | $made/element()
};
