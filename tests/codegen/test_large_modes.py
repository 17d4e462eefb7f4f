"""Modes with many rules choose the same one as the peers, however the rules interleave."""

import random

import pytest

import xslt2xq
from tests.codegen.cases import apply, rule
from tests.running import run, run_libxslt, run_saxon_xslt, sheet


def random_rules(chance, names, general, body):
    rules = []
    for number in range(names * 2 + general):
        name = f"e{chance.randrange(names)}" if number >= general else chance.choice(["*", "*", "*", "@*"])
        name = "@" + name if number >= general and chance.random() < 0.2 else name
        conditional = number < general or chance.random() < 0.5
        operand = "../@c" if "@" in name else "@c"
        pattern = f"{name}[{operand} = {chance.randrange(general * 2 + 2)}]" if conditional else name
        rules.append((pattern, body(number)))
    priorities = chance.sample(range(len(rules)), len(rules))
    return "".join(rule(*one, f'priority="{at}"') for one, at in zip(rules, priorities, strict=True))


def random_source(chance, names, general):
    def element():
        name, attribute = (f"e{chance.randrange(names + 3)}" for _ in range(2))
        return f'<{name} {attribute}="v" c="{chance.randrange(general * 2 + 2)}">t</{name}>'

    return f"<doc>{''.join(element() for _ in range(300))}</doc>"


SIZES = pytest.mark.parametrize(("names", "general"), [(40, 0), (40, 5), (5, 60), (40, 60), (20, 160)])


@SIZES
@pytest.mark.parametrize("select", ["doc/* | doc/*/@*", "doc/e1 | doc/e2 | doc/*/@e3"])
def test_the_best_rule_wins(names, general, select):
    chance = random.Random(f"{names} {general}")
    stylesheet = sheet(rule("/", apply(select)) + random_rules(chance, names, general, lambda n: f"[{n}]"))
    source = random_source(chance, names, general)
    assert run(stylesheet, source) == run_libxslt(stylesheet, source).removesuffix("\n")


@SIZES
def test_the_next_rule_follows(names, general):
    chance = random.Random(f"{names} {general}")
    rules = random_rules(chance, names, general, lambda n: f"[{n}]" + "<xsl:next-match/>" * (n % 7 == 0))
    stylesheet, source = (
        sheet(rule("/", apply("doc/*")) + rules, "2.0"),
        random_source(chance, names, general),
    )
    assert run(stylesheet, source) == run_saxon_xslt(stylesheet, source)


def test_the_query_grows_with_the_sum_of_the_rules_and_not_their_product():
    def size(names):
        rules = random_rules(random.Random(1), names, names // 2, str)
        return len(xslt2xq.compile_string(sheet(rules)).text)

    assert size(800) < 5 * size(200)


@SIZES
@pytest.mark.parametrize("onward", ["<xsl:next-match/>", "<xsl:apply-imports/>"])
def test_only_the_remaining_rules_follow_across_imports(names, general, onward, tmp_path):
    chance = random.Random(f"{names} {general}")

    def module(label, imports=""):
        rules = random_rules(chance, names, general, lambda n: f"[{label}{n}]" + onward * (n % 3 > 0))
        union = rule("e1 | *[@c = 1] | e2", f"[{label} union]{onward}", 'priority="1000"')
        return sheet(rules + union, "3.0").replace("<xsl:output", f"{imports}<xsl:output")

    def imported(label, imports=""):
        (tmp_path / label).write_text(module(label, imports))
        return f'<xsl:import href="{(tmp_path / label).as_uri()}"/>'

    stylesheet = module("top", imported("left") + imported("right", imported("deep")))
    source = random_source(chance, names, general)
    assert run(stylesheet, source) == run_saxon_xslt(stylesheet, source)
