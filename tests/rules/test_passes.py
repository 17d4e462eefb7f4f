"""Rules share a pass where they can, and that never changes the result."""

import random
import re

import pytest

from tests.properties.seeding import over_seeds
from tests.rules.running import compiled, tree
from tests.running import execute
from xslt2xq.compiler import compile_files
from xslt2xq.options import Options
from xslt2xq.programs import InlineRules
from xslt2xq.rules.builder import build
from xslt2xq.rules.passes import passes
from xslt2xq.rules.source import Source

# E, A and P stand for an element, an attribute and a predicate, each chosen anew.
ELEMENTS = ["E"] * 6 + ["E/E", "E/E", "E//E", "E[P]", "E[P]", "E[P]/E", "E | E", "E/*", "r//*[P]", "r/E"]
ATTRIBUTES = ["@A", "E/@A", "E/@A", "E/@*", "@A[. = 1]", "E[P]/@A", "E//@A"]
LEAVES = ["E/text()", "text()", "E//text()", "E/comment()", "E/node()", "E/text()[1]", "E/node()[2]"]
PREDICATES = [
    *("1", "2", "last()", "@A", "@A = 1", "E", "not(E)", "*", ".//E", ".//@A", "../@A", "../E", "parent::E"),
    *(
        "ancestor::E",
        "following-sibling::E",
        "preceding-sibling::*[1]/@A",
        "preceding::E",
        "text()",
        ". = 'x'",
    ),
    *("contains(., 'xy')", "name(..) = 'E'", "count(node()) = 2", "../../@A", "E/@A", "text() = 'x'", "/r/E"),
]
VALUES = [
    *(
        "1",
        "1",
        "{@A}",
        "{../@A}",
        "{name()}",
        "{name(..)}",
        "{count(E)}",
        "{count(*)}",
        "{.}",
        "{count(@*)}",
    ),
    *("{count(.//E)}", "{count(preceding-sibling::E)}", "{count(ancestor::*)}", "{text()}", "{count(../E)}"),
]
CONTENT = ["<E/>", "<E/>", '<E A="V"/>', "<E>x</>", '"x"', '"V"', "<!--n-->", "{E}", "<E>{@A}</>"]
REWRITES = [
    *["<E>{$x*}</> to <E>{$x}</>"] * 4,
    '<E A="{$v}">{$x*}</> where $v = 1 to <E A="{$v}">{$x}</>',
    "<E>{$x}{$y*}</> to <E>{$y, $x}</>",
    "<E>{$p*}<E>{$x*}</>{$q*}</> to <E>{$p, $x, $q}</>",
    "<E>{$x*}</> where E to <E>{$x}</>",
    "<E>{$x*}</> where $x/self::E to <E>{$x}</>",
    "<E>{$x*}</> to {$x}",
    '<E>{$x*}</> to <E A="V">{$x}</>',
]
FORMS = [
    *("delete S", "delete T", "delete L", "rename S to E", "rename S to E", "rename T to A", "unwrap S"),
    *("wrap S in <E/>", 'wrap L in <E A="V"/>', 'set @A = "V" on S', 'set @A = "V" on S'),
    *(
        "insert C before S",
        "insert C after S",
        "insert C after L",
        "insert C into S",
        "insert C first into S",
    ),
    *('replace "xy|1" with "y" in L', 'replace "1" with "2" in T', 'replace "xy?" with "V" in S'),
    *("rewrite R", "rewrite R", "rewrite R"),
]
# Each leaves a trace of what it has read.
PROBES = ['insert <z k="V"/> after E', "insert <z/> before E[P]", 'set @z# = "V" on E', "insert <z/> after L"]
CHOICES = {
    "E": "abcde",
    "A": "klm",
    "S": ELEMENTS,
    "T": ATTRIBUTES,
    "L": LEAVES,
    "P": PREDICATES,
    "V": VALUES,
    "C": CONTENT,
    "R": REWRITES,
}


def expanded(form, dice):
    return "".join(expanded(dice.choice(CHOICES[c]), dice) if c in CHOICES else c for c in form)


def closed(rule):
    """With a name in each </>."""
    opened = []

    def tag(found):
        opened.extend(found[1] or "")
        return found[0] if found[1] else f"</{opened.pop()}>"

    return re.sub(r"<(\w)[^>]*(?<!/)>|</>", tag, rule)


def sizes(rules):
    return [len(group) for group in passes(build(Source(rules, "my.rules"))[0].rules)]


def shared_rules(dice):
    """Rules that all share one pass: a few of any kind, and then as many probes as may join them."""
    rules, wanted = [closed(expanded(dice.choice(FORMS), dice))], dice.randint(1, 4)

    def offer(form):
        rule = closed(expanded(form, dice))
        if len(sizes("\n".join([*rules, rule]))) == 1:
            rules.append(rule)

    for _ in range(12):
        if len(rules) < wanted:
            offer(dice.choice(FORMS))
    for number, probe in enumerate(dice.sample(PROBES * 4, 12)):
        offer(probe.replace("#", str(number)))
    return rules if len(rules) > 1 else shared_rules(dice)


def nodes(dice, depth):
    def one():
        if not depth or dice.random() < 0.3:
            return dice.choice(["x", "y", "x", "y", " ", "<!--1-->"])
        name = dice.choice(CHOICES["E"])
        attributes = "".join(f' {key}="{dice.randint(1, 2)}"' for key in CHOICES["A"] if dice.random() < 0.4)
        return f"<{name}{attributes}>{nodes(dice, depth - 1)}</{name}>"

    return "".join(one() for _ in range(dice.randint(0, 4)))


@over_seeds(80)
def test_a_shared_pass_equals_the_rules_one_by_one(seed):
    dice = random.Random(seed)
    rules, source = shared_rules(dice), f"<r>{''.join(nodes(dice, 4) for _ in range(15))}</r>"
    together, chained = compiled("\n".join(rules)), compile_files(list(map(InlineRules, rules)), Options())
    results = [tree(execute(query.text, source).decode()) for query in (together, chained)]
    assert results[0] == results[1], "\n".join(rules)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("delete a; delete b[@k]; delete @k; rename c to d; unwrap e; wrap f in <g/>", [6]),
        ('set @k = "1" on a; set @l = "{../@m}" on a; insert <b/> into a; rename a to c', [4]),
        ('replace "x" with "y" in a; replace "y" with "z" in b/text(); delete c/d', [3]),
        ("insert <b/> after a; wrap a in <c/>; rename a to d", [3]),
        ("delete a; rewrite <b>{$x*}</b> to <c>{$x}</c>; rewrite <d>{$x*}</d> to <e>{$x}</e>", [3]),
        ("rename a to b; delete b", [1, 1]),
        ("delete a; delete b[a]; delete c[.//d]", [1, 1, 1]),
        ("unwrap a; delete b/c", [1, 1]),
        ('delete a; replace "xy" with "z" in text()', [1, 1]),
        ("delete a; repeat; delete b; end; delete c; delete d", [1, 1, 2]),
    ],
)
def test_which_rules_share_a_pass(rules, expected):
    assert sizes(rules.replace("; ", "\n")) == expected
