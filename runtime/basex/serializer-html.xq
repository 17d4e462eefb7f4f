(: The XHTML and HTML methods (6 and 7). Indentation is a line break between two tags of blocks, where it cannot show. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:serialize-html($items as item()*, $parameters as map(*)) as xs:string {
  let $nodes := rt:top-nodes($items, $parameters?item-separator)
  let $rules := rt:html-rules($parameters)
  let $at := (rt:root-position($nodes), count($nodes) + 1)[1]
  let $before := subsequence($nodes, 1, $at - 1)
  let $write := function($some) { string-join($some ! rt:html-node(., map { "": "" }, $rules)) }
  return concat(
    if ($rules?xhtml) then rt:xml-declaration($nodes, $parameters) else "",
    $write($before),
    $nodes[$at] ! rt:html-doctype(., exists($before[. instance of text()][normalize-space()]), $rules),
    $write(subsequence($nodes, $at))
  )
};

(: The parameters, and what follows from them. A list of names is a regular expression. :)
declare function rt:html-rules($parameters as map(*)) as map(*) {
  let $xhtml := $parameters?method = "xhtml"
  let $version := number(($parameters?html-version, if ($xhtml) then 4 else ($parameters?version, 5))[1])
  let $five := $version eq 5
  let $void := "area|base|br|col|embed|hr|img|input|link|meta|param"
    || "|keygen|source|track|wbr"[$five] || "|basefont|frame|isindex"[not($five and $xhtml)]
  let $blocks := "tr|p|div|li|ul|ol|dl|dt|dd|h1|h2|h3|h4|h5|h6|hr|table|thead|tbody|tfoot|caption|col|colgroup"
    || "|html|head|body|address|blockquote|center|fieldset|form|frame|frameset|legend|pre"
    || "|article|aside|details|figcaption|figure|footer|header|main|nav|section|summary"[$five]
  let $set := function($names) { map:merge(tokenize($names, "\|") ! map:entry(., true())) }
  return
    if (not($version ge 1 and $version le 5)) then
      rt:error("SESU0013", "HTML " || ($parameters?html-version, $parameters?version)[1] || " is not supported")
    else map:merge((
      map {
        "xhtml": $xhtml, "five": $five, "indent": $parameters?indent = true(),
        "is-void": $set($void), "blocks": $blocks, "is-block": $set($blocks),
        "namespaces": (""[$five or not($xhtml)], "http://www.w3.org/1999/xhtml"[$five or $xhtml]),
        "unprefixed": ("http://www.w3.org/1999/xhtml", "http://www.w3.org/2000/svg", "http://www.w3.org/1998/Math/MathML")[$five],
        "escape": if ($xhtml) then rt:xml-text#1 else function($text) { rt:html-characters(rt:xml-text($text), $five) },
        "shortcuts": if (exists(($parameters?cdata-section-elements, $parameters?suppress-indentation))) then 0 else 3
      },
      rt:character-rules($parameters)
    ), map { "duplicates": "use-first" })
};

declare function rt:html-doctype($root as element(), $follows-text as xs:boolean, $rules as map(*)) as xs:string? {
  if ($rules?doctype-system or $rules?doctype-public and not($rules?xhtml)) then
    rt:doctype(if ($rules?xhtml) then rt:html-name($root, $rules) else "html", $rules)
  else if ($rules?five and lower-case(local-name($root)) eq "html" and namespace-uri($root) = $rules?namespaces and not($follows-text)) then
    concat("<!DOCTYPE ", if ($rules?xhtml) then local-name($root) else "HTML", ">", "&#10;"[$rules?indent])
  else ()
};

(: Prefix normalization: HTML5 knows XHTML, SVG and MathML only without a prefix. :)
declare function rt:html-name($element as element(), $rules as map(*)) as xs:string {
  if (namespace-uri($element) = $rules?unprefixed) then local-name($element) else name($element)
};

declare function rt:html-node($node as node(), $scope as map(*), $rules as map(*)) as xs:string {
  if ($node instance of text()) then rt:mapped(string($node), $rules, $rules?escape)
  else if ($node instance of element()) then rt:html-element($node, $scope, $rules)
  else if ($rules?xhtml or $node instance of comment()) then rt:comment-or-instruction($node)
  else if (contains($node, ">")) then rt:error("SERE0015", "a processing instruction in HTML cannot hold '>'")
  else concat("<?", name($node), " ", $node, ">")
};

(: The element's name in HTML's vocabulary, or "" for an element of another. :)
declare function rt:html-kind($node as node(), $rules as map(*)) as xs:string {
  if ($node instance of element() and namespace-uri($node) = $rules?namespaces) then lower-case(local-name($node)) else ""
};

declare function rt:html-element($element as element(), $scope as map(*), $rules as map(*)) as xs:string {
  let $name := rt:html-name($element, $rules)
  let $kind := rt:html-kind($element, $rules)
  let $bindings := rt:new-bindings($element, $name, $scope, $rules?unprefixed, false())
  let $void := map:contains($rules?is-void, $kind)
  let $adds-meta := ($kind eq "head" or not($kind) and rt:is-named($element, "head")) and $rules?include-content-type = true()
  return concat(
    "<", $name, rt:namespace-declarations($bindings), string-join($element/@* ! rt:html-attribute(., $kind, $rules)),
    if ($adds-meta or $element ! node()) then
      concat(
        ">",
        rt:html-content($element, $kind, $adds-meta, rt:bound($scope, $bindings), rt:rules-inside($element, $kind, $rules)),
        if ($void and not($rules?xhtml)) then "" else concat("</", $name, ">")
      )
    else if ($void) then rt:void-end($rules)
    else if ($kind or $rules?xhtml) then concat("></", $name, ">")
    else "/>"
  )
};

declare function rt:void-end($rules as map(*)) as xs:string {
  if (not($rules?xhtml)) then ">" else if ($rules?five) then "/>" else " />"
};

declare function rt:rules-inside($element as element(), $kind as xs:string, $rules as map(*)) as map(*) {
  if ($kind = ("script", "style") and not($rules?xhtml)) then
    map:merge((map { "raw": true(), "escape": string#1, "indent": false(), "shortcuts": 0 }, $rules), map { "duplicates": "use-first" })
  else if (
    $rules?indent and (
      $kind = ("pre", "script", "style", "textarea", "title") or $element/@xml:space = "preserve"
      or exists($rules?suppress-indentation[
        . eq node-name($element) or lower-case(local-name-from-QName(.)) eq $kind and namespace-uri-from-QName(.) = $rules?namespaces
      ])
    )
  ) then map:put($rules, "indent", false())
  else $rules
};

(: Long content is first offered to the shortcut; three times at most on the way down, which keeps the work linear. :)
declare function rt:html-content($element as element(), $kind as xs:string, $adds-meta as xs:boolean, $scope as map(*), $rules as map(*)) as xs:string {
  let $children := $element ! node()
  return
    if ($adds-meta) then rt:html-children($element, $kind, (rt:content-type($element, $rules), $children[not(rt:is-content-type(.))]), $scope, $rules)
    else if (($kind eq "body" or count($children) > 15) and $rules?shortcuts > 0 and $kind and $kind ne "head" and not($rules?form)) then
      let $short := rt:html-shortcut($element, $rules)
      return if (exists($short)) then $short else rt:html-children($element, $kind, $children, $scope, map:put($rules, "shortcuts", $rules?shortcuts - 1))
    else rt:html-children($element, $kind, $children, $scope, $rules)
};

declare function rt:html-children($element as element(), $kind as xs:string, $children as node()*, $scope as map(*), $rules as map(*)) as xs:string {
  let $cdata := exists($rules?cdata-section-elements) and ($rules?xhtml or not($kind)) and node-name($element) = $rules?cdata-section-elements
  let $parts := $children ! (if ($cdata and . instance of text()) then rt:cdata(., $rules) else rt:html-node(., $scope, $rules))
  return
    if ($rules?indent and not($children instance of text())) then
      let $own := map:contains($rules?is-block, $kind)
      let $blocks := $children ! rt:html-kind(., $rules) ! (map:contains($rules?is-block, .) or $kind eq "head" and not(. = ("", "script")))
      let $breaks := for-each-pair(($own, $blocks), ($blocks, $own), function($left, $right) { if ($left and $right) then "&#10;" else "" })
      return string-join(for-each-pair($breaks, ($parts, ""), concat#2))
    else string-join($parts)
};

(: The engine writes ordinary content rightly, and several times faster. Empty for any other. :)
declare function rt:html-shortcut($element as element(), $rules as map(*)) as xs:string? {
  let $name := name($element)
  let $options := map {
    "method": $rules?method, "html-version": if ($rules?five and not($rules?xhtml)) then "5.0" else "4.0",
    "indent": false(), "escape-uri-attributes": false(), "include-content-type": false(), "omit-xml-declaration": true()
  }
  let $written := if (contains($name, ":")) then "" else try { substring-after(serialize($element, $options), "<" || $name) } catch * { "" }
  return
    if (not(ends-with($written, "</" || $name || ">")) or rt:is-unusual-html(substring-after($written, ">"), in-scope-prefixes($element), $rules)) then ()
    else
      let $lines := if ($rules?indent) then rt:break-lines(concat("<", $name, $written), $rules?blocks) else $written
      let $inner := substring-after(substring($lines, 1, string-length($lines) - string-length($name) - 3), ">")
      let $quoted := if (contains($inner, "&amp;quot;")) then replace($inner, "&amp;quot;", "&amp;#34;") else $inner
      return if ($rules?xhtml and $rules?five) then replace($quoted, " />", "/>") else $quoted
};

(: After a tag of a block that another follows, but not inside an empty element. The flag j allows Java's look-ahead,
   which also passes over the commonest other tags at once. :)
declare function rt:break-lines($html as xs:string, $blocks as xs:string) as xs:string {
  replace($html, concat("(?i)<(?!/?(?:td|a|span)[ >])(?:/(?:", $blocks, ")>|(", $blocks, ")(?: [^>]*)?>(?!</\1>))(?=</?(?:", $blocks, ")[ >])"), "$0&#10;", "j")
};

(: Whether the engine may have got this content wrong. contains() is far cheaper than a regular expression. :)
declare function rt:is-unusual-html($html as xs:string, $prefixes as xs:string*, $rules as map(*)) as xs:boolean {
  let $signs := (
    "xmlns", "&amp;#", "<?", "</head>", "</HEAD>", "</br>", "</BR>", "</command>", "xml:space"[$rules?indent],
    ("</keygen>", "</source>", "</track>", "</wbr>")[$rules?five], $prefixes[. and . ne "xml"] ! concat("<", ., ":")
  )
  return
    (some $sign in $signs satisfies contains($html, $sign))
    or $rules?mapped and (some $text in ('<>&amp;"&#xA0;', $html) satisfies matches($text, "[" || $rules?mapped || "]"))
    or ($rules?indent or contains($html, "&amp;quot;") or $rules?xhtml and $rules?five)
      and matches($html, "(?i)<(?!/|td)(?:(?:pre|script|style|textarea|title)[ >]|!--(?![^<>&amp;]*-->))", "j")
    or $rules?escape-uri-attributes = true() and matches($html, '="[ !#-~]*+[^"]', "j")
      and matches($html, " (" || string-join(map:keys(rt:uri-attributes()), "|") || ')="[ !#-~]*[^ -~]', "i")
    or $rules?escape-uri-attributes = true() and contains($html, "&amp;nbsp;") and matches($html, '="[^"]*&amp;nbsp;')
};

(: A browser reads the encoding from a head in either namespace, whatever the version. :)
declare function rt:is-named($element as element(), $name as xs:string) as xs:boolean {
  lower-case(local-name($element)) eq $name and namespace-uri($element) = ("", "http://www.w3.org/1999/xhtml")
};

declare function rt:content-type($head as element(), $rules as map(*)) as element() {
  let $encoding := ($rules?encoding, "UTF-8")[1]
  return element { QName(namespace-uri($head), replace(name($head), "[^:]+$", "meta")) } {
    if ($rules?five and exists($rules?html-version) and not($rules?media-type)) then attribute charset { $encoding }
    else (
      attribute http-equiv { "Content-Type" },
      attribute content { concat(($rules?media-type[.], "text/html")[1], "; charset=", $encoding) }
    )
  }
};

declare function rt:is-content-type($node as node()) as xs:boolean {
  $node instance of element() and rt:is-named($node, "meta") and exists($node/@*[
    lower-case(name()) eq "charset" or lower-case(name()) eq "http-equiv" and lower-case(normalize-space()) eq "content-type"
  ])
};

declare function rt:html-attribute($attribute as attribute(), $kind as xs:string, $rules as map(*)) as xs:string {
  let $name := name($attribute)
  let $value := string($attribute)
  let $escape :=
    if ($rules?xhtml) then rt:xml-attribute-value#1
    else function($text) { rt:html-characters(rt:html-attribute-value($text), $rules?five) }
  return
    if (not($rules?xhtml) and lower-case($name) eq lower-case($value) and rt:is-boolean-attribute($kind, lower-case($name))) then " " || $name
    else if (($rules?changes or matches($value, "[^ -~]")) and $rules?escape-uri-attributes = true() and rt:is-uri-attribute($kind, lower-case($name))) then
      rt:quoted-attribute($name, $escape(escape-html-uri(normalize-unicode($value))))
    else if ($rules?raw) then concat(" ", $name, '="', $value, '"')
    else rt:quoted-attribute($name, rt:mapped($value, $rules, $escape))
};

declare function rt:html-attribute-value($text as xs:string) as xs:string {
  let $escaped := rt:xml-attribute-value($text)
  return if (contains($escaped, "&amp;")) then replace(replace($escaped, "&amp;lt;", "<"), "&amp;amp;\{", "&amp;{") else $escaped
};

(: From text that is escaped for XML. :)
declare function rt:html-characters($escaped as xs:string, $five as xs:boolean) as xs:string {
  if (not($five) and contains($escaped, "&amp;#x") and matches($escaped, "&amp;#x(7f|[89][0-9a-f]);")) then
    rt:error("SERE0014", "HTML before version 5 cannot hold the control characters U+007F to U+009F")
  else if (contains($escaped, "&#xA0;")) then replace($escaped, "&#xA0;", "&amp;nbsp;")
  else $escaped
};

declare function rt:is-boolean-attribute($kind as xs:string, $name as xs:string) as xs:boolean {
  let $elements := map {
    "allowfullscreen": "iframe", "async": "script", "autofocus": "button input keygen select textarea",
    "autoplay": "audio video", "checked": "input", "compact": "dir dl menu ol ul", "controls": "audio video",
    "declare": "object", "default": "track", "defer": "script",
    "disabled": "button fieldset input keygen optgroup option select textarea", "formnovalidate": "button input",
    "hidden": $kind, "ismap": "img input", "itemscope": $kind, "loop": "audio video", "multiple": "input select",
    "muted": "audio video", "nohref": "area", "noresize": "frame", "noshade": "hr", "novalidate": "form",
    "nowrap": "td th", "open": "details dialog", "readonly": "input textarea", "required": "input select textarea",
    "reversed": "ol", "scoped": "style", "seamless": "iframe", "selected": "option", "typemustmatch": "object"
  }
  return $kind = tokenize($elements($name))
};

(: Appendix D, without input/@value: escaping it would change what a form shows. :)
declare function rt:uri-attributes() as map(*) {
  map {
    "action": "form", "archive": "object", "background": "body", "cite": "blockquote del ins q", "classid": "object",
    "codebase": "applet object", "data": "object", "datasrc": "button div input object select span table textarea",
    "for": "script", "formaction": "button input", "href": "a area base link", "icon": "command",
    "longdesc": "frame iframe img", "manifest": "html", "name": "a", "poster": "video", "profile": "head",
    "src": "audio embed frame iframe img input script source track video", "usemap": "img input object"
  }
};

declare function rt:is-uri-attribute($kind as xs:string, $name as xs:string) as xs:boolean {
  $kind = tokenize(rt:uri-attributes()($name))
};
