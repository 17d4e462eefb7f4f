(: Read XPath that is made at run time, and write it anew for the engine.

   No piece of the text is passed on unread, so that neither XQuery's syntax nor an engine's own functions can be
   reached. Each reader takes the tokens, a place among them and the static context. It gives the next place, followed
   by the code. The code uses the parameters that rt:compiled declares. Only a fault of syntax is XTDE3160 here. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:xpath-tokens($text as xs:string) as xs:string* {
  let $word := "[\i-[:]][\c-[:]]*"
  let $token := string-join((
    "\(:.*", '("[^"]*")+', "('[^']*')+", "(\*:|Q\{[^{}]*\})" || $word, "(Q\{[^{}]*\}|" || $word || ":)\*",
    $word || "(:" || $word || ")?", "([0-9]+\.?[0-9]*|\.[0-9]+)([eE][\-+]?[0-9]+)?",
    "//|\.\.|::|:=|=>|<<|>>|<=|>=|!=|\|\||\S"
  ), "|")
  for $found in analyze-string($text, $token, "s")/*:match ! string()
  return if (starts-with($found, "(:")) then rt:xpath-tokens(rt:after-comment(substring($found, 3))) else $found
};

declare function rt:after-comment($text as xs:string) as xs:string {
  if (not(contains($text, ":)"))) then rt:error("XTDE3160", "a comment is never closed")
  else if (contains(substring-before($text, ":)") || ":", "(:")) then
    rt:after-comment(rt:after-comment(substring-after($text, "(:")))
  else substring-after($text, ":)")
};

declare function rt:unexpected($t as xs:string*, $at as xs:integer) {
  rt:error("XTDE3160", if ($at gt count($t)) then "the expression ends too soon" else "did not expect " || $t[$at])
};

declare function rt:past($t as xs:string*, $at as xs:integer, $wanted as xs:string) as xs:integer {
  if ($t[$at] = $wanted) then $at + 1 else rt:unexpected($t, $at)
};

declare function rt:is-name-token($token as xs:string?) as xs:boolean {
  matches($token, "^[\i-[:]]") and not(ends-with($token, "*"))
};

declare function rt:is-string-token($token as xs:string?) as xs:boolean {
  matches($token, "^['""].", "s")
};

declare function rt:quoted($text as xs:string) as xs:string {
  '"' || replace($text, '"', '""') || '"'
};

(: A name, or a wildcard with a namespace, in the form Q{uri}local. :)
declare function rt:expanded($token as xs:string, $default as xs:string, $s as map(*)) as xs:string {
  let $prefix := substring-before($token, ":")
  let $is-braced := starts-with($token, "Q{")
  let $uri :=
    if ($is-braced) then normalize-space(substring-before(substring($token, 3), "}"))
    else if ($prefix = "xml") then "http://www.w3.org/XML/1998/namespace"
    else if ($prefix) then $s?namespaces($prefix)
    else $default
  return
    if (empty($uri)) then rt:error("XPST0081", "the prefix " || $prefix || " is not declared")
    else if (matches($uri, "[{}]")) then rt:error("XQST0046", "the namespace " || $uri || " is not a URI")
    else "Q{" || $uri || "}" || replace($token, if ($is-braced) then "^[^}]*\}" else "^.*:", "")
};

declare function rt:name-at($t as xs:string*, $at as xs:integer, $default as xs:string, $s as map(*)) as xs:string {
  if (rt:is-name-token($t[$at])) then rt:expanded($t[$at], $default, $s) else rt:unexpected($t, $at)
};

(: The text's own variables are renamed, so that they hide none of the parameters. :)
declare function rt:own-variable($name as xs:string) as xs:string {
  "$" || replace($name, "\}", "}own.")
};

declare function rt:binding($s as map(*), $name as xs:string) as map(*) {
  map:put($s, "bound", ($s?bound, $name))
};

(: Code that needs a focus. That of the whole expression is a parameter. :)
declare function rt:in-focus($code as xs:string, $s as map(*)) as xs:string {
  if ($s?focus) then $code else "($dot() ! " || $code || ")"
};

declare function rt:read-list($t as xs:string*, $at as xs:integer, $read as function(*)) {
  let $first := $read($at)
  let $rest := if ($t[$first[1]] = ",") then rt:read-list($t, $first[1] + 1, $read) else $first[1]
  return ($rest[1], tail($first), tail($rest))
};

(: From an opening bracket to its closing one. :)
declare function rt:read-bracketed($t as xs:string*, $at as xs:integer, $pair as xs:string, $read as function(*)) {
  let $start := rt:past($t, $at, substring($pair, 1, 1))
  let $found := if ($t[$start] = substring($pair, 2)) then $start else rt:read-list($t, $start, $read)
  return (rt:past($t, $found[1], substring($pair, 2)), tail($found))
};

declare function rt:read-group($t as xs:string*, $at as xs:integer, $pair as xs:string, $s as map(*)) {
  let $found := rt:read-bracketed($t, $at, $pair, function($from) { rt:read-single($t, $from, $s) })
  return ($found[1], substring($pair, 1, 1) || " " || string-join(tail($found), ", ") || " " || substring($pair, 2))
};

declare function rt:read-filled($t as xs:string*, $at as xs:integer, $pair as xs:string, $s as map(*)) {
  if ($t[$at + 1] = substring($pair, 2)) then rt:unexpected($t, $at + 1) else rt:read-group($t, $at, $pair, $s)
};

declare function rt:read-arguments($t as xs:string*, $at as xs:integer, $s as map(*)) {
  rt:read-bracketed($t, $at, "()", function($from) {
    if ($t[$from] = "?" and $t[$from + 1] = (",", ")")) then ($from + 1, "?") else rt:read-single($t, $from, $s)
  })
};

declare function rt:read-single($t as xs:string*, $at as xs:integer, $s as map(*)) {
  if ($t[$at] = ("for", "let", "some", "every") and $t[$at + 1] = "$") then rt:read-clause($t, $at + 1, $t[$at], $s)
  else if ($t[$at] = "if" and $t[$at + 1] = "(") then
    let $test := rt:read-filled($t, $at + 1, "()", $s)
    let $then := rt:read-single($t, rt:past($t, $test[1], "then"), $s)
    let $else := rt:read-single($t, rt:past($t, $then[1], "else"), $s)
    return ($else[1], "(if " || $test[2] || " then " || $then[2] || " else " || $else[2] || ")")
  else rt:read-operators($t, rt:read-unary($t, $at, $s), 0, $s)
};

declare function rt:read-clause($t as xs:string*, $at as xs:integer, $keyword as xs:string, $s as map(*)) {
  let $name := rt:name-at($t, rt:past($t, $at, "$"), "", $s)
  let $link := if ($keyword = "let") then ":=" else "in"
  let $end := if ($keyword = ("for", "let")) then "return" else "satisfies"
  let $value := rt:read-single($t, rt:past($t, $at + 2, $link), $s)
  let $rest :=
    if ($t[$value[1]] = ",") then rt:read-clause($t, $value[1] + 1, $keyword, rt:binding($s, $name))
    else rt:read-single($t, rt:past($t, $value[1], $end), rt:binding($s, $name))
  return ($rest[1], string-join(("(", $keyword, rt:own-variable($name), $link, $value[2], $end, $rest[2], ")"), " "))
};

declare function rt:precedence($operator as xs:string?) as xs:integer {
  switch ($operator)
    case "or" return 1
    case "and" return 2
    case "=" case "!=" case "eq" case "ne" case "is" return 3
    case "<" case "<=" case ">" case ">=" case "lt" case "le" case "gt" case "ge" case "<<" case ">>" return 4
    case "||" return 5
    case "to" return 6
    case "+" case "-" return 7
    case "*" case "div" case "idiv" case "mod" return 8
    case "|" case "union" return 9
    case "intersect" case "except" return 10
    case "instance" case "treat" case "castable" case "cast" return 11
    case "=>" return 12
    default return 0
};

(: Extend the left operand by the operators that bind more tightly than the floor. :)
declare function rt:read-operators($t as xs:string*, $left as item()+, $floor as xs:integer, $s as map(*)) {
  let $at := $left[1]
  let $level := rt:precedence($t[$at])
  return
    if ($level le $floor) then $left
    else rt:read-operators($t, (
      if ($level eq 12) then rt:read-arrow($t, $at + 1, $left[2], $s)
      else if ($level eq 11) then rt:read-type-operator($t, $at, $left[2], $s)
      else
        let $right := rt:read-operators($t, rt:read-unary($t, $at + 1, $s), $level, $s)
        return ($right[1], rt:operation($t[$at], ($left[2], $right[2]), $s))
    ), $floor, $s)
};

(: The query itself has the operators that need XPath 1.0's conversions. :)
declare function rt:operation($operator as xs:string, $operands as xs:string+, $s as map(*)) as xs:string {
  let $key := $operator || "#" || count($operands)
  return
    if (map:contains($s?hosted, $key)) then
      "$call(" || rt:quoted($key) || ", (), 1, 1)(" || string-join($operands, ", ") || ")"
    else string-join(($operands[last() - 1], $operator, $operands[last()]), " ")
};

declare function rt:read-arrow($t as xs:string*, $at as xs:integer, $first as xs:string, $s as map(*)) {
  if ($t[$at] = ("$", "(")) then
    let $function := rt:read-primary($t, $at, $s)
    let $rest := rt:read-arguments($t, $function[1], $s)
    return ($rest[1], $function[2] || "(" || string-join(($first, tail($rest)), ", ") || ")")
  else
    let $rest := rt:read-arguments($t, $at + 1, $s)
    return ($rest[1], rt:static-call(rt:function-at($t, $at, $s), ($first, tail($rest)), $s))
};

declare function rt:read-type-operator($t as xs:string*, $at as xs:integer, $operand as xs:string, $s as map(*)) {
  let $start := rt:past($t, $at + 1, if ($t[$at] = "instance") then "of" else "as")
  let $type :=
    if ($t[$at] = ("instance", "treat")) then rt:read-type($t, $start, $s)
    else rt:read-occurrence($t, ($start + 1, rt:type-at($t, $start, $s)), "?")
  return ($type[1], string-join(("(", $operand, $t[$at], $t[$at + 1], $type[2], ")"), " "))
};

declare function rt:read-unary($t as xs:string*, $at as xs:integer, $s as map(*)) {
  if ($t[$at] = ("-", "+")) then
    let $nearest := rt:read-unary($t, $at + 1, $s)
    let $operand := if ($s?xpath1) then rt:read-operators($t, $nearest, 8, $s) else $nearest
    return ($operand[1], rt:operation($t[$at], $operand[2], $s))
  else
    let $path := rt:read-path($t, $at, $s)
    return rt:read-mappings($t, $path, map:put($s, "focus", "inner"))
};

declare function rt:read-mappings($t as xs:string*, $left as item()+, $s as map(*)) {
  if ($t[$left[1]] = "!") then
    let $right := rt:read-path($t, $left[1] + 1, $s)
    return rt:read-mappings($t, ($right[1], $left[2] || " ! " || $right[2]), $s)
  else $left
};

declare function rt:read-path($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $first :=
    if (not($t[$at] = ("/", "//"))) then rt:read-step($t, $at, $s)
    else if ($t[$at] = "/" and not(matches($t[$at + 1], "^([\i-[:]]|[0-9*@.$('""])"))) then
      ($at + 1, rt:in-focus("(/)", $s))
    else ($at, rt:in-focus("(/)", $s))
  return rt:read-steps($t, $first, map:put($s, "focus", "inner"))
};

declare function rt:read-steps($t as xs:string*, $left as item()+, $s as map(*)) {
  if ($t[$left[1]] = ("/", "//")) then
    let $right := rt:read-step($t, $left[1] + 1, $s)
    return rt:read-steps($t, ($right[1], $left[2] || $t[$left[1]] || $right[2]), $s)
  else $left
};

declare function rt:is-kind-test($t as xs:string*, $at as xs:integer) as xs:boolean {
  $t[$at + 1] = "(" and $t[$at] = (
    "node", "text", "comment", "processing-instruction", "element", "attribute", "document-node", "namespace-node"
  )
};

declare function rt:read-step($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $token := $t[$at]
  let $step :=
    if ($token = "..") then ($at + 1, "parent::node()")
    else if ($token = "@") then rt:read-node-test($t, $at + 1, "attribute", $s)
    else if ($t[$at + 1] = "::") then rt:read-node-test($t, $at + 2, $token, $s)
    else if (rt:is-kind-test($t, $at)) then
      rt:read-node-test($t, $at, if ($token = "attribute") then $token else "child", $s)
    else if (matches($token, "^([\i-[:]]|\*)") and not($t[$at + 1] = ("(", "#", "{"))) then
      rt:read-node-test($t, $at, "child", $s)
    else ()
  return
    if (empty($step)) then rt:read-postfixes($t, rt:read-primary($t, $at, $s), $s)
    else
      let $filtered := rt:read-predicates($t, $step, $s)
      return ($filtered[1], rt:in-focus($filtered[2], $s))
};

declare function rt:read-node-test($t as xs:string*, $at as xs:integer, $axis as xs:string, $s as map(*)) {
  let $token := $t[$at]
  let $test :=
    if (rt:is-kind-test($t, $at)) then rt:read-item-type($t, $at, $s)
    else if ($token = "*") then ($at + 1, if ($axis = "attribute") then "*" else "element()")
    else if (starts-with($token, "*:")) then ($at + 1, $token)
    else if (matches($token, "^[\i-[:]]")) then
      ($at + 1, rt:expanded($token, if ($axis = "attribute") then "" else $s?elements, $s))
    else rt:unexpected($t, $at)
  return
    if ($axis = "namespace" or ($axis = "child" and $test[2] = "namespace-node()")) then
      rt:error("XPST0010", "the namespace axis is not supported in an expression that is made at run time")
    else if (matches($axis, "^(child|attribute|self|parent|(ancestor|descendant)(-or-self)?|(preceding|following)(-sibling)?)$")) then
      ($test[1], $axis || "::" || $test[2])
    else rt:error("XTDE3160", "there is no axis named " || $axis)
};

declare function rt:read-predicates($t as xs:string*, $left as item()+, $s as map(*)) {
  if ($t[$left[1]] = "[") then
    let $predicate := rt:read-filled($t, $left[1], "[]", map:put($s, "focus", "inner"))
    return rt:read-predicates($t, ($predicate[1], $left[2] || $predicate[2]), $s)
  else $left
};

declare function rt:read-postfixes($t as xs:string*, $left as item()+, $s as map(*)) {
  let $at := $left[1]
  return
    if ($t[$at] = "[") then rt:read-postfixes($t, rt:read-predicates($t, $left, $s), $s)
    else if ($t[$at] = "(") then
      let $given := rt:read-arguments($t, $at, $s)
      return rt:read-postfixes($t, ($given[1], $left[2] || "(" || string-join(tail($given), ", ") || ")"), $s)
    else if ($t[$at] = "?") then
      let $key :=
        if ($t[$at + 1] = "(") then rt:read-group($t, $at + 1, "()", $s)
        else if (matches($t[$at + 1], "^(\*|[0-9]+|[\i-[:]][\c-[:]]*)$")) then ($at + 2, $t[$at + 1])
        else rt:unexpected($t, $at + 1)
      return rt:read-postfixes($t, ($key[1], "(" || $left[2] || "?" || $key[2] || ")"), $s)
    else $left
};

declare function rt:read-primary($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $token := $t[$at]
  let $next := $t[$at + 1]
  return
    if ($token = "$") then
      let $name := rt:name-at($t, $at + 1, "", $s)
      return ($at + 2, if ($name = $s?bound) then rt:own-variable($name) else "$variable(" || rt:quoted($name) || ")")
    else if (rt:is-string-token($token)) then ($at + 1, $token)
    else if (matches($token, "^\.?[0-9]")) then
      ($at + 1, "(" || $token || "e0"[$s?xpath1 and not(matches($token, "[eE]"))] || ")")
    else if ($token = ".") then ($at + 1, rt:in-focus("(.)", $s))
    else if ($token = "?") then ($at, rt:in-focus("(.)", $s))
    else if ($token = "(") then rt:read-group($t, $at, "()", $s)
    else if ($token = "[") then
      let $members := rt:read-group($t, $at, "[]", $s)
      return ($members[1], "(" || $members[2] || ")")
    else if ($token = "array" and $next = "{") then
      let $members := rt:read-group($t, $at + 1, "{}", $s)
      return ($members[1], "array " || $members[2])
    else if ($token = "map" and $next = "{") then rt:read-map($t, $at + 1, $s)
    else if ($token = "function" and $next = "(") then rt:read-function($t, $at + 1, $s)
    else if ($next = "#" and matches($t[$at + 2], "^[0-9]{1,4}$")) then
      ($at + 3, rt:function-item(rt:function-at($t, $at, $s), xs:integer($t[$at + 2]), $s))
    else if ($next = "(" and rt:is-name-token($token)) then
      let $given := rt:read-arguments($t, $at + 1, $s)
      return ($given[1], rt:static-call(rt:function-at($t, $at, $s), tail($given), $s))
    else rt:unexpected($t, $at)
};

declare function rt:read-map($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $entries := rt:read-bracketed($t, $at, "{}", function($from) {
    let $key := rt:read-single($t, $from, $s)
    let $value := rt:read-single($t, rt:past($t, $key[1], ":"), $s)
    return ($value[1], "(" || $key[2] || ") : " || $value[2])
  })
  return ($entries[1], "map { " || string-join(tail($entries), ", ") || " }")
};

declare function rt:read-function($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $found := rt:read-bracketed($t, $at, "()", function($from) {
    let $name := rt:name-at($t, rt:past($t, $from, "$"), "", $s)
    let $type := rt:read-declared-type($t, $from + 2, $s)
    return ($type[1], [$name, rt:own-variable($name) || $type[2]])
  })
  let $type := rt:read-declared-type($t, $found[1], $s)
  let $inside := fold-left(tail($found)?1, map:put($s, "focus", "absent"), function($outer, $name) { rt:binding($outer, $name) })
  let $body := rt:read-group($t, $type[1], "{}", $inside)
  return ($body[1], "(function(" || string-join(tail($found)?2, ", ") || ")" || $type[2] || " " || $body[2] || ")")
};

declare function rt:read-declared-type($t as xs:string*, $at as xs:integer, $s as map(*)) {
  if ($t[$at] = "as") then
    let $type := rt:read-type($t, $at + 1, $s)
    return ($type[1], " as " || $type[2])
  else ($at, "")
};

declare function rt:read-type($t as xs:string*, $at as xs:integer, $s as map(*)) {
  rt:read-occurrence($t, rt:read-item-type($t, $at, $s), ("?", "*", "+"))
};

declare function rt:read-occurrence($t as xs:string*, $type as item()+, $allowed as xs:string+) {
  if ($t[$type[1]] = $allowed) then ($type[1] + 1, $type[2] || $t[$type[1]]) else $type
};

declare function rt:type-at($t as xs:string*, $at as xs:integer, $s as map(*)) as xs:string {
  let $name := rt:name-at($t, $at, $s?elements, $s)
  return
    if (starts-with($name, "Q{http://www.w3.org/2001/XMLSchema}")) then $name
    else rt:error("XPST0051", "there is no type named " || $t[$at])
};

declare function rt:read-item-type($t as xs:string*, $at as xs:integer, $s as map(*)) {
  let $kind := $t[$at]
  return
    if ($kind = "(") then
      let $inner := rt:read-item-type($t, $at + 1, $s)
      return (rt:past($t, $inner[1], ")"), "(" || $inner[2] || ")")
    else if (rt:is-kind-test($t, $at) or ($t[$at + 1] = "(" and $kind = ("item", "empty-sequence", "map", "array", "function"))) then
      let $parts := rt:read-bracketed($t, $at + 1, "()", function($from) {
        if ($t[$from] = "*") then ($from + 1, "*")
        else if ($kind = "processing-instruction" and (rt:is-string-token($t[$from]) or rt:is-name-token($t[$from]))) then
          ($from + 1, $t[$from])
        else if ($kind = ("element", "attribute") and $from eq $at + 2) then
          ($from + 1, rt:name-at($t, $from, if ($kind = "element") then $s?elements else "", $s))
        else rt:read-type($t, $from, $s)
      })
      let $result :=
        if ($kind = "function" and $t[$at + 2] != "*") then rt:read-declared-type($t, $parts[1], $s) else ($parts[1], "")
      return ($result[1], $kind || "(" || string-join(tail($parts), ", ") || ")" || $result[2])
    else ($at + 1, rt:type-at($t, $at, $s))
};

(: Standard functions go by their local names. :)
declare function rt:function-at($t as xs:string*, $at as xs:integer, $s as map(*)) as xs:string {
  replace(rt:name-at($t, $at, "http://www.w3.org/2005/xpath-functions", $s), "Q{http://www.w3.org/2005/xpath-functions}", "", "q")
};

declare function rt:static-call($name as xs:string, $arguments as xs:string*, $s as map(*)) as xs:string {
  let $key := $name || "#" || count($arguments)
  return
    if ($key = ("position#0", "last#0") and empty($s?focus)) then rt:in-focus("$" || $name, $s)
    else if ($key = "current#0" and $s?has-current) then "$current"
    else if ($name = "concat" and $s?xpath1 and count($arguments) gt 2) then
      rt:static-call($name, ($arguments[1], rt:static-call($name, tail($arguments), $s)), $s)
    else if ($s?base and $key = "static-base-uri#0") then "Q{http://www.w3.org/2001/XMLSchema}anyURI(" || rt:quoted($s?base) || ")"
    else if ($s?base and $key = "resolve-uri#1") then "resolve-uri(" || $arguments || ", " || rt:quoted($s?base) || ")"
    else
      let $given :=
        if ($s?base and $key = $s?take-uris) then
          ("resolve-uri(" || $arguments[1] || ", " || rt:quoted($s?base) || ")", tail($arguments))
        else $arguments
      let $function := rt:function-item($name, count($arguments), map:remove($s, "base"))
      return (if ($function = $key) then $name else $function) || "(" || string-join($given, ", ") || ")"
};

(: Only the functions that the static context lists: the query's own ones, and the engine's standard ones. :)
declare function rt:function-item($name as xs:string, $arity as xs:integer, $s as map(*)) as xs:string {
  let $key := $name || "#" || $arity
  let $uri := substring-before(substring($name, 3), "}")
  let $local := " " || replace($key, "^Q\{[^}]*\}", "") || " "
  return
    if ($s?base and $key = ($s?take-uris, "static-base-uri#0", "resolve-uri#1")) then
      rt:error("XPST0017", $key || " is not supported together with a computed base-uri")
    else if (map:contains($s?hosted, $key)) then
      "$call(" || rt:quoted($key) || ", " || (
        if (empty($s?focus)) then "$item, $position, $last"
        else if ($s?focus = "absent") then "(), 1, 1"
        else if ($s?hosted($key)) then "., position(), last()"
        else "., 1, 1"
      ) || ")"
    else if (starts-with($name, "Q{}")) then rt:error("XPST0017", "there is no function " || $key)
    else if ($key = $s?take-focus) then rt:in-focus($key, $s)
    else if (contains($s?standard($uri), $local) or ($name = "concat" and $arity gt 1)) then $key
    else rt:error("XPST0017", "the function " || $key || " is not available to an expression that is made at run time")
};
