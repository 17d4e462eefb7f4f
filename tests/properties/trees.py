"""Random small documents. Few names and values, so that random paths find something."""

import itertools

NAMES = ("a", "a", "b", "b", "c", "p:a")
VALUES = ("1", "2", "2", "3", "10", "-1", "1.5", " 2 ", "0", "x", "y", "x y", "")


def document(rng, depth=3, default_namespaces=False):
    ids = itertools.count(1)

    def attributes():
        names = [name for name in ("x", "y", "p:x") if rng.random() < (0.15 if ":" in name else 0.5)]
        text = "".join(f' {name}="{rng.choice(VALUES)}"' for name in names)
        if default_namespaces and rng.random() < 0.12:
            text += rng.choice((' xmlns="urn:d"', ' xmlns=""', ' xmlns:q="urn:q"', ' xmlns="urn:p"'))
        return text + (f' xml:id="i{next(ids)}"' if rng.random() < 0.25 else "")

    def node(depth):
        roll = rng.random()
        if roll < 0.25:
            return rng.choice((*VALUES, " "))
        if roll < 0.35:
            return rng.choice(("<!--1-->", "<!--x-->", "<?a 2?>", "<?t x?>"))
        name = rng.choice(NAMES)
        return f"<{name}{attributes()}>{content(depth - 1, rng.randint(0, 4))}</{name}>"

    def content(depth, count):
        return "".join(node(depth) for _ in range(count)) if depth else rng.choice(VALUES)

    before, after = rng.choice(("", "", "<!--1-->")), rng.choice(("", "", "<?t x?>"))
    return f'{before}<a xmlns:p="urn:p"{attributes()}>{content(depth, rng.randint(3, 5))}</a>{after}'
