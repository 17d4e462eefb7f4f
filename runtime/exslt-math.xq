(: EXSLT's module for mathematics, http://exslt.org/math. :)
module namespace rt = "urn:xslt2xq:runtime";

declare function rt:math-min($nodes as node()*) as xs:double {
  (min($nodes ! rt:number(.)), xs:double("NaN"))[1]
};

declare function rt:math-max($nodes as node()*) as xs:double {
  (max($nodes ! rt:number(.)), xs:double("NaN"))[1]
};

declare function rt:math-lowest($nodes as node()*) as node()* {
  let $min := rt:math-min($nodes)
  return $nodes[rt:number(.) eq $min]
};

declare function rt:math-highest($nodes as node()*) as node()* {
  let $max := rt:math-max($nodes)
  return $nodes[rt:number(.) eq $max]
};

(: As in libxslt and Xalan, the precision counts characters, the point among them. :)
declare function rt:math-constant($name as xs:string, $precision as xs:double) as xs:double {
  let $value :=
    switch ($name)
      case "PI" return "3.14159265358979323846"
      case "E" return "2.71828182845904523536"
      case "SQRRT2" return "1.41421356237309504880"
      case "LN2" return "0.69314718055994530942"
      case "LN10" return "2.30258509299404568402"
      case "LOG2E" return "1.44269504088896340736"
      case "SQRT1_2" return "0.70710678118654752440"
      default return ""
  return number(substring($value, 1, floor($precision)))
};

(: XQuery's generator repeats itself within a query, so the identity of a new node seeds each call. :)
declare function rt:math-random() as xs:double {
  random-number-generator(generate-id(<seed/>) || current-dateTime())?next()?number
};

(: NaN in either place gives NaN, where math:pow gives 1 for an exponent of 0. :)
declare function rt:math-power($base as xs:double, $power as xs:double) as xs:double {
  if ($base eq $base and $power eq $power) then math:pow($base, $power) else xs:double("NaN")
};

declare function rt:math-abs($number as xs:double) as xs:double {
  abs($number)
};

declare function rt:math-sqrt($number as xs:double) as xs:double {
  math:sqrt($number)
};

declare function rt:math-exp($number as xs:double) as xs:double {
  math:exp($number)
};

declare function rt:math-log($number as xs:double) as xs:double {
  math:log($number)
};

declare function rt:math-sin($number as xs:double) as xs:double {
  math:sin($number)
};

declare function rt:math-cos($number as xs:double) as xs:double {
  math:cos($number)
};

declare function rt:math-tan($number as xs:double) as xs:double {
  math:tan($number)
};

declare function rt:math-asin($number as xs:double) as xs:double {
  math:asin($number)
};

declare function rt:math-acos($number as xs:double) as xs:double {
  math:acos($number)
};

declare function rt:math-atan($number as xs:double) as xs:double {
  math:atan($number)
};

declare function rt:math-atan2($y as xs:double, $x as xs:double) as xs:double {
  math:atan2($y, $x)
};
