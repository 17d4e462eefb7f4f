"""The errors of XQuery that stand for one error of XSLT each."""

XSLT_CODES = {
    "XQTY0024": "XTDE0410",
    "XQDY0102": "XTDE0430",
    "XQTY0105": "XTDE0450",
    "XQDY0054": "XTDE0640",
    "XQDY0096": "XTDE0835",
    "XQDY0044": "XTDE0855",
    "XQDY0041": "XTDE0890",
    "XQDY0064": "XTDE0890",
    "XQDY0074": "XTDE0920",
    "XQDY0101": "XTDE0925",
}
