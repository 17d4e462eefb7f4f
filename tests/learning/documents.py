"""Small documents of several kinds. Each takes a random generator, so that a task gets unseen ones."""

FIRST = "Ada Bram Cleo Dirk Edna Finn Gwen Hugo Iris Jona Kira Lars Mona Nils Opal".split()
LAST = "Ash Birch Cedar Elm Fir Hazel Larch Maple Oak Pine Rowan Spruce Teak Willow Yew".split()
WORDS = (
    "anchor barrel candle dagger easel funnel goblet hammer ingot jigsaw kettle ladder mallet needle oar "
    "pulley quiver rudder saddle trowel urn valve wagon yoke zither"
).split()


def _spread(random, values, count):
    """Each value at least once."""
    chosen = [*values, *random.choices(values, k=count)][:count]
    return random.sample(chosen, count)


def staff(random, count=7):
    people = []
    firsts, lasts = (random.sample(names * (count // 15 + 1), count) for names in (FIRST, LAST))
    teams = _spread(random, ["d1", "d2", "d3"], count)
    grades = _spread(random, ["J", "S", "M"], count)
    flags = _spread(random, ["yes", "no"], count)
    sizes = _spread(random, [0, 1, 2, 3], count)
    ages = _spread(random, [39, 40, *random.sample(range(20, 66), 5)], count)
    numbers = random.sample(range(100, 100 + 20 * count), count)
    for n in range(count):
        skills = "".join(f"<skill>{word}</skill>" for word in random.sample(WORDS[:7], sizes[n]))
        phone = f"<phone>555-{random.randrange(1000, 9999)}</phone>" * (n % 3 != 1)
        people.append(
            f'<person id="p{numbers[n]}" team="{teams[n]}" active="{flags[n]}">'
            f"<first>{firsts[n]}</first><last>{lasts[n]}</last><grade>{grades[n]}</grade><age>{ages[n]}</age>"
            f"<mail>{random.choice(WORDS)}{numbers[n]}@{random.choice(['north.example', 'so.test'])}</mail>"
            f"<hired>{random.randrange(2019, 2023)}-{random.randrange(1, 13):02}"
            f"-{random.randrange(1, 29):02}</hired>"
            f"{phone}{skills}</person>"
        )
    random.shuffle(people)
    names = random.sample(["Sales", "Legal", "Support", "Design", "Freight", "Audit"], 4)
    units = "".join(f'<team code="d{n}"><title>{name}</title></team>' for n, name in enumerate(names, 1))
    content = f"<teams>{units}</teams><staff>{''.join(people)}</staff>"
    return f'<firm name="{random.choice(LAST)}works">{content}</firm>'


def orders(random):
    found = []
    words = iter(random.sample(WORDS, 20))
    buyers = _spread(random, random.sample(FIRST, 3), 6)
    states = _spread(random, ["paid", "open", "paid", "void"], 6)
    for buyer, state, size in zip(buyers, states, _spread(random, [1, 2, 3], 6), strict=True):
        lines = "".join(
            f'<line sku="{next(words)}" qty="{random.randrange(1, 9)}"'
            f' price="{random.randrange(8, 400) / 4}"/>'
            for _ in range(size)
        )
        tags = ",".join(random.sample(["gift", "rush", "bulk", "frail"], random.randrange(1, 4)))
        found.append(
            f'<order no="{random.randrange(1000, 9999)}" state="{state}"><buyer>{buyer}</buyer>'
            f"<seconds>{random.randrange(61, 900)}</seconds><tags>{tags}</tags>"
            f"<note>{' '.join(random.sample(WORDS, random.randrange(2, 4))).title()}</note>"
            f"<lines>{lines}</lines></order>"
        )
    return f"<orders>{''.join(found)}</orders>"


def article(random):
    def words():
        return " ".join(random.sample(WORDS, random.randrange(2, 4)))

    def inline(kind):
        if kind == "a":
            site = random.choice(["http://far.example/", "#"])
            return f'<a href="{site}{random.choice(WORDS)}">{words()}</a>'
        if kind == "span":
            return f'<span class="{random.choice(WORDS)}">{words()} <i>{words()}</i></span>'
        return "<br/>" if kind == "br" else f"<{kind}>{words()}</{kind}>"

    kinds = iter(_spread(random, ["b", "i", "a", "a", "a", "span", "br", "note"], 8) * 9)

    def paragraph():
        return f"<p>{words()} {inline(next(kinds))} {words()}, {inline(next(kinds))} {words()}.</p>"

    def section(depth):
        parts = [paragraph() for _ in range(random.randrange(1, 3))]
        if random.random() < 0.7:
            parts.insert(random.randrange(2), f'<img src="{random.choice(WORDS)}.png" alt="{words()}"/>')
        parts += [f"<!-- {words()} -->"] * random.randrange(2)
        parts += [section(depth - 1) for _ in range(random.randrange(1, 3) if depth else 0)]
        return f"<section><title>{words().title()}</title>{''.join(parts)}</section>"

    return f"<article>{section(1)}{section(0)}{section(random.randrange(3))}</article>"


def tree(random):
    words = iter(random.sample(WORDS + [name.lower() for name in FIRST + LAST], 55))

    def folder(depth):
        parts = [
            f'<file name="{next(words)}.txt" size="{random.randrange(20, 999)}"/>'
            for _ in range(random.randrange(1, 3))
        ]
        parts += [folder(depth - 1) for _ in range(random.randrange(1, 3) if depth else 0)]
        random.shuffle(parts)
        return f'<dir name="{next(words)}">{"".join(parts)}</dir>'

    return f"<disk>{folder(random.randrange(1, 3))}{folder(0)}{folder(1)}</disk>"


def feed(random):
    entries = "".join(
        f'<entry><title>{word.title()} news</title><link rel="edit" href="/e/{random.randrange(99)}"/>'
        f'<link rel="alternate" href="/{word}"/><dc:creator>{random.choice(FIRST)}</dc:creator></entry>'
        for word in random.sample(WORDS, random.randrange(3, 6))
    )
    namespaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    return f"<feed {namespaces}><title>{random.choice(LAST)} Post</title>{entries}</feed>"


def flat(random):
    words = iter(random.sample(WORDS, 25))
    parts = []
    for size in _spread(random, [1, 2, 3], 3):
        parts.append(f"<h>{next(words).title()}</h>")
        parts += [f"<li>{next(words)}</li>" for _ in range(size)]
        parts += [f"<p>{next(words)} {next(words)}</p>"] * (size > 1)
    return f"<page>{''.join(parts)}</page>"


def table(random):
    columns = random.sample(WORDS, random.randrange(3, 5))
    cells = iter(random.sample(FIRST + LAST, 20))
    head = "".join(f"<th>{column}</th>" for column in columns)
    rows = "".join(
        f"<tr>{''.join(f'<td>{next(cells)}</td>' for _ in columns)}</tr>"
        for _ in range(random.randrange(3, 5))
    )
    return f"<table><thead>{head}</thead>{rows}</table>"


def records(random):
    values = iter(random.sample(FIRST + LAST, 20))

    def fields():
        return "".join(
            f"<{name}>{next(values)}</{name}>" for name in random.sample(WORDS, random.randrange(2, 5))
        )

    return f"<records>{''.join(f'<record>{fields()}</record>' for _ in range(3))}</records>"
