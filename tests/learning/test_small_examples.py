"""Model-written tasks of a few records, on which a wrong rule can fit by chance."""

import pytest

from tests.learning.tasks import Task, canonical, transform
from xslt2xq.learning import learn

SEPARATED = "<for {}><apply .><if position() != last()>{}</if></for>".format


def records(shape, *documents):
    """In each document, ~ parts the records and | their fields."""
    rows = ("".join(shape.format(*row.split("|")) for row in text.split("~")) for text in documents)
    return [f"<l>{text}</l>" for text in rows]


# The stylesheet in the shorthand of tasks.txt, and the documents. The last is not shown to the learner.
CASES = {
    "extract those that have what is shown": (
        '<o><for //r[c[2]]><t n="{@n}" to="{c[2]}"/></for></o>',
        records(
            '<r n="{}">{}</r>',
            "11|<c>ash</c><c>box</c><c>elm</c>~12|<c>elm</c>~13|<c>box</c><c>fir</c>~14|<c>ash</c>"
            "~15|<c>fir</c><c>elm</c><c>box</c>",
            "21|<c>box</c>~22|<c>oak</c><c>yew</c>",
        ),
    ),
    "extract the value after a label": (
        "<o><for //dl><y>[[dt[. = 'Made']/following-sibling::dd[1] ]]</y></for></o>",
        records(
            "<dl><dt>{}</dt><dd>{}</dd><dt>{}</dt><dd>{}</dd></dl>",
            "Made|Oslo|Sold|Rome~Sent|Lima|Made|Bern~Kept|Riga|Made|Doha~Made|Nuuk|Sent|Baku",
            "Lost|Kyiv|Made|Suva~Made|Apia|Lost|Lome",
        ),
    ),
    "extract the last two": (
        "<o><for //p[position() &gt; last() - 2]><d>[[.]]</d></for></o>",
        records("<p>{}</p>", "ash~elm~fir~oak~yew", "box~bay~lime~pine~teak~fig~nut", "a1~b2~c3~d4"),
    ),
    "extract the latest": (
        '<o><for //g><n k="{@k}">[[v[@d = max(../v/@d/string())] ]]</n></for></o>',
        records(
            '<g k="{}"><v d="{}">{}</v><v d="{}">{}</v></g>',
            "aa|2020-03-01|ash|2021-01-09|elm~bb|2022-05-05|oak|2018-07-07|yew"
            "~cc|2017-01-01|bay|2017-02-01|fig"
            "~dd|2015-04-01|box|2019-02-01|fir~ee|2016-08-01|nut|2016-03-01|lime",
            "ff|2010-01-01|a1|2009-01-01|a2~gg|2030-01-01|a3|2031-01-01|a4",
        ),
    ),
    "values on both sides of a word": (
        """<o><for //b><b t="{substring-before(., ' by ')}" a="{substring-after(., ' by ')}"/></for></o>""",
        records(
            "<b>{}</b>", "Salt Roads by Ines Marsh~Emma by Jo Reed~The Low Water by Flint", "A B C D by E F G"
        ),
    ),
    "values in camel case": (
        "<o><for //t><t>[[lower-case(replace(., '([A-Z])', '_$1'))]]</t></for></o>",
        records("<t>{}</t>", "firstName~dateOfBirth~id~postCode", "maxRetryCount~url"),
    ),
    "values that lie apart": (
        '<o><for //t><t n="{@n}">[[abs(@a - @b)]]</t></for></o>',
        records('<t n="{}" a="{}" b="{}"/>', "aa|10|3~bb|4|19~cc|25|7~dd|6|8", "ee|1|50~ff|90|2"),
    ),
    "values as ranks": (
        '<o><for //r><c n="{@n}" rank="{count(../r[number(@v) &gt; current()/@v]) + 1}"/></for></o>',
        records('<r n="{}" v="{}"/>', "Ann|55~Bo|91~Cy|70~Di|91~Ed|38~Flo|64", "Gus|20~Hal|95~Ivy|31~Jo|31"),
    ),
    "text of blocks whose lengths add up evenly": (
        "<for //c>BEGIN¶N:[[@n]]¶<for t>TEL:[[.]]¶</for>END¶</for>",
        records('<c n="{}">{}</c>', "Ann|<t>5101</t><t>5188</t>~Bo|~Cy|<t>5164</t>", "Di|~Ed|<t>5200</t>"),
    ),
    "text with a last conjunction": (
        "<for //b>[[@t]]: <for a>[[.]]<if position() &lt; last() - 1>, </if>"
        "<if position() = last() - 1> and </if></for>¶</for>",
        records(
            '<b t="{}">{}</b>',
            "Tides|<a>Ann</a><a>Bo</a><a>Cy</a>~Salt|<a>Di</a>~Fog|<a>Ed</a><a>Flo</a>",
            "Kelp|<a>Kit</a><a>Lu</a><a>Mo</a><a>Ned</a>~Sand|<a>Pam</a><a>Ray</a>",
        ),
    ),
    "text with numerals, bars and underlines": (
        "<for //s><xsl:number format='I'/>. [[@t]]¶[[replace(@t, '.', '=')]]¶"
        "[[substring('#######', 1, .)]]¶</for>",
        records('<s t="{}">{}</s>', "Intro|3~Getting set|7~Help|1~End|5", "a|6~b c|2~d|1~e|1~f|4"),
    ),
    "text with letters": (
        "<for //s><xsl:number format='a'/>) [[.]]¶</for>",
        records("<s>{}</s>", "Paris~Rome~Oslo~Bern", "~".join(["Lima"] * 28)),
    ),
    "text of a tree whose leaves differ": (
        "<rule n>([[@v]]<for n> <apply .></for>)</rule><rule /><apply n>¶</rule>",
        [
            '<n v="ash"><n v="elm"><n v="fir"/><n v="oak"/></n><n v="yew"/><n v="box"><n v="bay"/></n></n>',
            '<n v="a1"><n v="b2"><n v="c3"><n v="d4"/><n v="e5"/><n v="f6"/></n></n></n>',
        ],
    ),
    "text of a tree with operators between its parts": (
        f"<rule op>({SEPARATED('*', ' [[../@s]] ')})</rule><rule e><apply *>¶</rule>",
        records(
            "<e>{}</e>",
            '<op s="+"><n>1</n><op s="*"><n>2</n><n>3</n></op></op>'
            '~<op s="-"><op s="/"><n>4</n><n>6</n></op><n>7</n></op>',
            '<op s="*"><op s="-"><n>9</n><n>8</n></op><op s="+"><n>7</n><n>0</n></op></op>',
        ),
    ),
    "text of a tree where one kind always comes last": (
        f"<rule add>({SEPARATED('*', ' + ')})</rule><rule mul>({SEPARATED('*', ' * ')})</rule>"
        "<rule e><apply *>¶</rule>",
        records(
            "<e>{}</e>",
            "<add><n>1</n><mul><n>2</n><n>3</n></mul></add>"
            "~<mul><add><n>4</n><add><n>5</n><n>6</n></add></add><n>7</n></mul>",
            "<mul><mul><n>9</n><n>8</n></mul><add><n>7</n><n>0</n></add></mul>",
        ),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_rule_is_found(name):
    shorthand, documents = CASES[name]
    reference = Task(name, "", shorthand).reference
    *shown, (source, expected) = ((text, transform(reference, text)) for text in documents)
    stylesheet = learn([(text.encode(), result.encode()) for text, result in shown]).stylesheet
    assert canonical(transform(stylesheet, source)) == canonical(expected), stylesheet


def test_a_list_that_one_example_lacks():
    pairs = [(b"<l><a>ash</a><b>elm</b></l>", b"<o><x><y>ash</y><z>elm</z></x></o>"), (b"<l/>", b"<o/>")]
    assert "<y>fir</y>" in transform(learn(pairs).stylesheet, "<l><a>fir</a><b>oak</b></l>")
