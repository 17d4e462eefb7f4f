(: Bytes, hashes and UUIDs. XQuery 3.1 has no operations on bits, so words of 32 bits are integers. :)
module namespace rt = "urn:xslt2xq:runtime";

(: In UTF-8. :)
declare function rt:p-bytes($text as xs:string) as xs:integer* {
  for $code in string-to-codepoints($text)
  return
    if ($code < 128) then $code
    else if ($code < 2048) then (192 + $code idiv 64, 128 + $code mod 64)
    else if ($code < 65536) then (224 + $code idiv 4096, 128 + $code idiv 64 mod 64, 128 + $code mod 64)
    else (240 + $code idiv 262144, 128 + $code idiv 4096 mod 64, 128 + $code idiv 64 mod 64, 128 + $code mod 64)
};

declare function rt:p-decoded($bytes as xs:integer*) as xs:string {
  let $text := codepoints-to-string(
    for $byte at $at in $bytes
    where $byte idiv 64 != 2
    let $more := count((192, 224, 240)[$byte >= .])
    return fold-left(subsequence($bytes, $at + 1, $more), $byte mod (128, 32, 16, 8)[$more + 1], function($code, $next) { $code * 64 + $next mod 64 })
  )
  return if (deep-equal(rt:p-bytes($text), $bytes)) then $text else rt:error("FOUT1190", "these bytes are not UTF-8")
};

declare function rt:p-hex-bytes($hex as xs:string) as xs:integer* {
  let $digits := string-to-codepoints(string(xs:hexBinary($hex))) ! (if (. > 57) then . - 55 else . - 48)
  return (1 to count($digits) idiv 2) ! (let $at := 2 * . return 16 * $digits[$at - 1] + $digits[$at])
};

declare function rt:p-hex($bytes as xs:integer*) as xs:string {
  string-join($bytes ! (. idiv 16, . mod 16) ! substring("0123456789abcdef", . + 1, 1))
};

declare function rt:p-utf-8($text as xs:string) as xs:base64Binary {
  xs:base64Binary(xs:hexBinary(rt:p-hex(rt:p-bytes($text))))
};

declare function rt:p-and($a as xs:integer, $b as xs:integer) as xs:integer {
  if ($a = 0 or $b = 0) then 0 else ($a mod 2) * ($b mod 2) + 2 * rt:p-and($a idiv 2, $b idiv 2)
};

declare function rt:p-xor($words as xs:integer+) as xs:integer {
  fold-left(tail($words), head($words), function($a, $b) { $a + $b - 2 * rt:p-and($a, $b) })
};

(: The bits of $yes where $test has a one, and else those of $no. :)
declare function rt:p-select-bits($test as xs:integer, $yes as xs:integer, $no as xs:integer) as xs:integer {
  rt:p-and($test, $yes) + rt:p-and(4294967295 - $test, $no)
};

declare function rt:p-rotated($word as xs:integer, $right as xs:integer) as xs:integer {
  let $low := xs:integer(math:pow(2, $right))
  return $word idiv $low + ($word mod $low) * (4294967296 idiv $low)
};

(: The highest first. :)
declare function rt:p-word-bytes($word as xs:integer) as xs:integer+ {
  (16777216, 65536, 256, 1) ! ($word idiv . mod 256)
};

(: Runs $compress over each block of 16 words, and adds what it gives to the state. :)
declare function rt:p-digest($bytes as xs:integer*, $start as xs:integer+, $order as function(*), $compress as function(*)) as xs:string {
  let $bits := 8 * count($bytes)
  let $length := $order((rt:p-word-bytes($bits idiv 4294967296), rt:p-word-bytes($bits mod 4294967296)))
  let $padded := ($bytes, 128, (1 to (119 - count($bytes) mod 64) mod 64) ! 0, $length)
  let $end := fold-left(0 to count($padded) idiv 64 - 1, $start, function($state, $block) {
    let $words := (0 to 15) ! fold-left($order(subsequence($padded, 64 * $block + 4 * . + 1, 4)), 0, function($word, $byte) { 256 * $word + $byte })
    return for-each-pair($state, $compress($state, $words), function($old, $new) { ($old + $new) mod 4294967296 })
  })
  return rt:p-hex($end ! $order(rt:p-word-bytes(.)))
};

(: RFC 1321. :)
declare function rt:p-md5($bytes as xs:integer*) as xs:string {
  rt:p-digest($bytes, (1732584193, 4023233417, 2562383102, 271733878), reverse#1, function($state, $words) {
    fold-left(0 to 63, $state, function($s, $i) {
      let $round := $i idiv 16 + 1
      let $mixed :=
        switch ($round)
          case 1 return rt:p-select-bits($s[2], $s[3], $s[4])
          case 2 return rt:p-select-bits($s[4], $s[2], $s[3])
          case 3 return rt:p-xor(tail($s))
          default return rt:p-xor(($s[3], 4294967295 - rt:p-and(4294967295 - $s[2], $s[4])))
      let $word := $words[($i, 5 * $i + 1, 3 * $i + 5, 7 * $i)[$round] mod 16 + 1]
      let $sum := ($s[1] + $mixed + $word + xs:integer(abs(math:sin($i + 1)) * 4294967296)) mod 4294967296
      let $left := (7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21)[4 * $round - 3 + $i mod 4]
      return ($s[4], ($s[2] + rt:p-rotated($sum, 32 - $left)) mod 4294967296, $s[2], $s[3])
    })
  })
};

(: FIPS 180-4, section 6.1. :)
declare function rt:p-sha1($bytes as xs:integer*) as xs:string {
  rt:p-digest($bytes, (1732584193, 4023233417, 2562383102, 271733878, 3285377520), data#1, function($state, $first) {
    let $words := fold-left(17 to 80, $first, function($w, $t) { $w, rt:p-rotated(rt:p-xor(($w[$t - 3], $w[$t - 8], $w[$t - 14], $w[$t - 16])), 31) })
    return fold-left(0 to 79, $state, function($s, $t) {
      let $mixed :=
        switch ($t idiv 20)
          case 0 return rt:p-select-bits($s[2], $s[3], $s[4])
          case 2 return rt:p-select-bits(rt:p-xor(($s[2], $s[3])), $s[4], $s[2])
          default return rt:p-xor(subsequence($s, 2, 3))
      let $constant := (1518500249, 1859775393, 2400959708, 3395469782)[$t idiv 20 + 1]
      return ((rt:p-rotated($s[1], 27) + $mixed + $s[5] + $constant + $words[$t + 1]) mod 4294967296, $s[1], rt:p-rotated($s[2], 2), $s[3], $s[4])
    })
  })
};

(: FIPS 180-4, section 6.2. Its constants are the fractions of the roots of the first primes. :)
declare function rt:p-sha256($bytes as xs:integer*) as xs:string {
  let $primes := (2 to 311)[let $n := . return empty((2 to $n - 1)[$n mod . = 0])]
  let $fraction := function($root) { xs:integer(($root - floor($root)) * 4294967296) }
  let $constants := $primes ! $fraction(math:pow(., 1e0 div 3))
  let $stirred := function($word, $turns, $more) { rt:p-xor(($turns ! rt:p-rotated($word, .), $more)) }
  return rt:p-digest($bytes, subsequence($primes, 1, 8) ! $fraction(math:sqrt(.)), data#1, function($state, $first) {
    let $words := fold-left(17 to 64, $first, function($w, $t) {
      $w, ($w[$t - 16] + $stirred($w[$t - 15], (7, 18), $w[$t - 15] idiv 8) + $w[$t - 7] + $stirred($w[$t - 2], (17, 19), $w[$t - 2] idiv 1024)) mod 4294967296
    })
    return fold-left(1 to 64, $state, function($s, $t) {
      let $one := $s[8] + $stirred($s[5], (6, 11, 25), ()) + rt:p-select-bits($s[5], $s[6], $s[7]) + $constants[$t] + $words[$t]
      let $two := $stirred($s[1], (2, 13, 22), ()) + rt:p-select-bits(rt:p-xor(($s[1], $s[2])), $s[3], $s[1])
      return (($one + $two) mod 4294967296, subsequence($s, 1, 3), ($s[4] + $one) mod 4294967296, subsequence($s, 5, 3))
    })
  })
};

declare function rt:p-crc32($bytes as xs:integer*) as xs:string {
  let $shifted := function($word, $bit) { if ($word mod 2 = 1) then rt:p-xor(($word idiv 2, 3988292384)) else $word idiv 2 }
  let $rest := fold-left($bytes, 4294967295, function($word, $byte) { fold-left(1 to 8, rt:p-xor(($word, $byte)), $shifted) })
  return rt:p-hex(rt:p-word-bytes(4294967295 - $rest))
};

declare function rt:p-hash($bytes as xs:integer*, $algorithm as xs:QName, $version as xs:string?) as xs:string {
  switch (rt:clark($algorithm) || " " || $version)
    case "crc " case "crc 32" return rt:p-crc32($bytes)
    case "md " case "md 5" return rt:p-md5($bytes)
    case "sha " case "sha 1" return rt:p-sha1($bytes)
    case "sha 256" return rt:p-sha256($bytes)
    default return rt:p-error("XC0036", "the hashes are crc 32, md 5, sha 1 and sha 256")
};

(: A query has one series of random numbers, so the identity of a new node tells one call from the next. :)
declare function rt:p-uuid($version as xs:integer?, $source as node()) as xs:string {
  if ($version != 4) then rt:p-error("XC0060", "only version 4 of UUID is supported")
  else
    let $seed := (random-number-generator() ! (?number, ?next()?number), current-dateTime(), generate-id(text { generate-id($source) }), generate-id($source))
    let $digits := rt:p-md5(rt:p-bytes(string-join($seed, " ")))
    return replace($digits, "(.{8})(.{4}).(.{3}).(.{3})", "$1-$2-4$3-" || translate(substring($digits, 17, 1), "0123456789abcdef", "89ab89ab89ab89ab") || "$4-")
};
