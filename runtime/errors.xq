(: Errors and messages. :)
module namespace rt = "urn:xslt2xq:runtime";

(: A helper that only fails declares a type, or Saxon takes `failure ! value` for the empty sequence. :)
declare function rt:error($code as xs:string, $message as xs:string) as item()? {
  error(QName("http://www.w3.org/2005/xqt-errors", "err:" || $code), $message)
};

declare function rt:context($item as item()?) as item() {
  if (exists($item)) then $item else rt:error("XPDY0002", "there is no context item here")
};

(: Nothing, but only after the value is worked out, so that its errors show. :)
declare function rt:evaluate($value as item()*) {
  if (count($value) idiv 2147483647 = 1) then rt:error("XPDY0130", "the sequence is too long") else ()
};

(: An optimiser may drop a trace whose value is not used. :)
declare function rt:message($text as xs:string) {
  if (trace($text, "xsl:message") = $text) then () else $text
};

declare function rt:message-text($items as item()*) as xs:string {
  string-join(
    for $item at $at in $items
    return
      if ($item instance of node()) then string($item)
      else (
        " "[$at > 1 and not($items[$at - 1] instance of node())],
        if ($item instance of function(*)) then serialize($item, map { "method": "adaptive" }) else string($item)
      )
  )
};

declare function rt:yes($value as xs:string) as xs:boolean {
  switch (normalize-space($value))
    case "yes" case "true" case "1" return true()
    case "no" case "false" case "0" return false()
    default return rt:error("XTDE0030", "expected yes or no, but found " || $value)
};

(: An error in a pattern means that it does not match, unless the error is a circularity. :)
declare function rt:no-match($code as xs:QName) as xs:boolean {
  if (local-name-from-QName($code) = ("XQDY0054", "XTDE0640", "SXLM0001")) then error($code) else false()
};

declare function rt:xslt-code($code as xs:QName, $codes as map(*)) as xs:QName {
  ($codes(local-name-from-QName($code)) ! QName(namespace-uri-from-QName($code), "err:" || .), $code)[1]
};
