"""A term matches as a plain backtracking search would have it."""

import random

from tests.properties.seeding import over_seeds
from tests.rules.running import by_query, tree

# A node is a name and a tuple of children. A term is that too, or a variable such as "x" or "x*".


def node(dice, depth):
    return dice.choice("ab"), tuple(node(dice, depth - 1) for _ in range(dice.randint(0, 2) * bool(depth)))


def term(dice, name, depth):
    def child():
        if depth and dice.random() < 0.25:
            return term(dice, dice.choice("ab"), depth - 1)
        return dice.choice(["x", "y", "_", "p*", "p*", "q*", "_*", "_*"])

    return name, tuple(child() for _ in range(dice.randint(1, 2 + 2 * depth)))


def written(item, gap=""):
    if isinstance(item, str):
        return f"{{${item}}}"
    return f"<{item[0]}>{gap}{''.join(written(child, gap) for child in item[1])}</{item[0]}>"


def matches(terms, nodes, bound):
    if not terms:
        yield from [] if nodes else [bound]
    elif isinstance(terms[0], str):
        name = terms[0][0]
        for length in range(len(nodes) + 1) if "*" in terms[0] else [1] * bool(nodes):
            if name == "_" or bound.get(name, nodes[:length]) == nodes[:length]:
                yield from matches(terms[1:], nodes[length:], {**bound, name: nodes[:length]})
    elif nodes and nodes[0][0] == terms[0][0]:
        for inner in matches(terms[0][1], nodes[0][1], bound):
            yield from matches(terms[1:], nodes[1:], inner)


@over_seeds(60)
def test_the_first_match_wins(seed):
    dice = random.Random(seed)
    pattern = term(dice, "t", 1)
    names = [name for name in "xypq" if f"${name}" in written(pattern)]
    tested = dice.choice([None, *names])
    subjects = [("t", tuple(node(dice, 1) for _ in range(dice.randint(0, 5)))) for _ in range(80)]

    def rewritten(subject):
        for bound in matches((pattern,), (subject,), {}):
            if not tested or any(name == "b" for name, _ in bound[tested]):
                return "hit", tuple((name, bound[name]) for name in names)
        return None

    where = f"where ${tested}/self::b" if tested else ""
    rule = f"rewrite {written(pattern)} {where} to {written(('hit', [(name, [name]) for name in names]))}"
    expected = ("r", [rewritten(subject) or subject for subject in subjects])
    assert by_query(rule, written(("r", subjects), " ")).replace(" ", "") == tree(written(expected)), rule
