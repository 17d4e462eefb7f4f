(: BaseX has no XSLT 3.0 processor of its own, but compiles XQuery. :)
module namespace rt = "urn:xslt2xq:runtime";

(: Without a base URI, version 11 turns a dynamic error into a NullPointerException. :)
declare function rt:engine-function($code as xs:string, $s as map(*)) as function(*) {
  let $prolog := (
    map:for-each($s?namespaces, function($prefix, $uri) { "declare namespace " || $prefix || " = " || rt:quoted($uri) }),
    "declare default element namespace " || rt:quoted($s?elements),
    "declare default collation " || rt:quoted($s?collation)
  )
  let $query := replace(replace(string-join(($prolog, $code), "; "), "&amp;", "&amp;amp;"), "&#13;", "&amp;#13;")
  return xquery:eval($query, map {}, map { "base-uri": "urn:xslt2xq:evaluated" })
};
