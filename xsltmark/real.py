"""Stylesheets that Debian packages, each with a generated source of the kind that it is written for."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

from xsltmark.cases import Case, SuiteError

REAL = "real"
_DOCBOOK = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl")
_WORDS = "the pump draws water from a lower tank until its float rises and the valve shuts again".split()


def real_cases(scratch: Path) -> list[Case]:
    sheets: dict[str, tuple[Path, Callable[[], Iterator[str]]]] = {
        **{f"docbook-{kind}": (_DOCBOOK / kind / "docbook.xsl", _book) for kind in ("html", "xhtml", "fo")},
        "nmap": (Path("/usr/share/nmap/nmap.xsl"), _scan),
        "latexml": (Path("/usr/share/perl5/LaTeXML/resources/XSLT/LaTeXML-html5.xsl"), _paper),
    }
    cases = []
    for name, (sheet, markup) in sheets.items():
        if sheet.is_file():
            source = scratch / f"{markup.__name__.strip('_')}.xml"
            source.write_text("".join(markup()), encoding="utf-8")
            cases.append(Case(name, sheet, source, REAL))
    if not cases:
        raise SuiteError("--real needs one of Debian's docbook-xsl, nmap-common and latexml")
    return cases


def _prose(start: int, length: int) -> str:
    return " ".join(
        itertools.islice(itertools.cycle(_WORDS), start % len(_WORDS), start % len(_WORDS) + length)
    )


def _book() -> Iterator[str]:
    yield '<book id="book" lang="en"><title>Pumps</title>\n'
    for chapter in range(10):
        yield f'<chapter id="c{chapter}"><title>{_prose(chapter, 3)}</title>\n'
        for section in range(10):
            at = 10 * chapter + section
            yield f'<sect1 id="s{at}"><title>{_prose(at, 4)}</title>\n'
            for line in range(at, at + 4):
                yield f"<para>{_prose(line, 25)} <emphasis>{_prose(line, 2)}</emphasis> {_prose(line, 12)} "
                yield f"<command>pump -{line}</command>.</para>\n"
            yield f'<para>See <xref linkend="s{7 * at % 100}"/>.</para>\n'
            if section % 3 == 0:
                items = (f"<listitem><para>{_prose(n, 9)}</para></listitem>\n" for n in range(4))
                yield f"<itemizedlist>{''.join(items)}</itemizedlist>\n"
            if section == 5:
                rows = (f"<row><entry>{n}</entry><entry>{_prose(n, 3)}</entry></row>\n" for n in range(5))
                yield f'<table id="t{at}"><title>Rates</title><tgroup cols="2"><tbody>{"".join(rows)}'
                yield f"</tbody></tgroup></table>\n<programlisting>{_prose(at, 8)}</programlisting>\n"
            yield "</sect1>\n"
        yield "</chapter>\n"
    yield "</book>\n"


def _scan() -> Iterator[str]:
    yield '<nmaprun scanner="nmap" args="nmap" startstr="noon" version="7">\n'
    for host in range(1, 201):
        yield f'<host><status state="up" reason="syn-ack"/><address addr="192.0.2.{host}" addrtype="ipv4"/>'
        yield f'<hostnames><hostname name="h{host}.example" type="PTR"/></hostnames>\n<ports>'
        for port in range(20, 26):
            state = ("open", "closed", "filtered")[(host + port) % 3]
            yield f'<port protocol="tcp" portid="{port}"><state state="{state}" reason="reset"/>'
            yield f'<service name="{_prose(port, 1)}"/></port>\n'
        yield "</ports></host>\n"
    yield '<runstats><finished timestr="dusk"/><hosts up="200" down="0" total="200"/></runstats></nmaprun>\n'


def _paper() -> Iterator[str]:
    yield '<document xmlns="http://dlmf.nist.gov/LaTeXML"><title>Pumps</title>\n'
    for section in range(60):
        yield f'<section fragid="s{section}"><title>{_prose(section, 4)}</title>\n'
        for line in range(section, section + 6):
            yield f'<para><p>{_prose(line, 25)} <text font="italic">{_prose(line, 2)}</text>.</p></para>\n'
        yield "</section>\n"
    yield "</document>\n"
