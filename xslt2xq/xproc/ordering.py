"""Order the steps and variables of a subpipeline: as written, unless one reads from a later one."""

from __future__ import annotations

from xslt2xq.xproc import graph as g

_Member = g.Task | g.Variable


def in_running_order(members: list[_Member]) -> tuple[_Member, ...]:
    providers = {one.step if isinstance(one, g.Task) else one.binding: one for one in members}
    ordered: dict[_Member, None] = {}
    waiting: list[_Member] = []

    def place(member: _Member) -> None:
        if member in waiting:
            loop = " -> ".join(map(_title, [*waiting[waiting.index(member) :], member]))
            raise member.site.error("XS0001", f"these wait for each other: {loop}")
        if member not in ordered:
            waiting.append(member)
            for needed in g.needs(member):
                if needed in providers:
                    place(providers[needed])
            ordered[waiting.pop()] = None

    for member in members:
        place(member)
    return tuple(ordered)


def _title(member: _Member) -> str:
    return member.step.title if isinstance(member, g.Task) else f"${member.binding.name.lexical}"
