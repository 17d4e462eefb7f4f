"""Rewrites that make a found program read as a person would write it."""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.learning.expressions import COMPARISON, POSITION, Expr
from xslt2xq.learning.instructions import Body, Choose, Copy, ForEach, Instruction, Make, Program, Text
from xslt2xq.learning.predicates import NOT_LAST


def tidy(program: Program) -> Program:
    templates = [replace(template, body=_body(template.body)) for template in program.templates]
    return replace(program, templates=tuple(templates))


def _body(body: Body) -> Body:
    result: list[Instruction] = []
    for instruction in map(_instruction, body):
        match result[-1:], instruction:
            case [Text() as before], Text():
                result[-1] = Text(before.text + instruction.text, before.doubts + instruction.doubts)
            case [Choose([(first, one)], ())], Choose([(second, other)], ()) if first.text == second.text:
                result[-1] = Choose(((first, _body(one + other)),))
            case _:
                result.append(instruction)
    return tuple(result)


def _instruction(instruction: Instruction) -> Instruction:
    match instruction:
        case Make() | Copy() | ForEach():
            return replace(instruction, body=_body(instruction.body))
        case Choose(branches, otherwise):
            branches = tuple((test, _body(body)) for test, body in branches)
            match _body(otherwise):
                case (Choose() as inner,):
                    return Choose(branches + inner.branches, inner.otherwise)
                case rest:
                    return Choose(branches, rest)
    return instruction


def without_last_newline(body: Body) -> Body:
    """For a text whose lines are separated by line ends, and not ended by them."""
    if not body:
        return body
    *before, last = body
    match last:
        case Text(text) if text.endswith("\n"):
            return (*before, *[replace(last, text=text[:-1])] * (text != "\n"))
        case ForEach():
            return (*before, separated(replace(last, body=without_last_newline(last.body)), "\n"))
        case Choose([(test, inner)], ()) if test.text == NOT_LAST.text:
            return (
                *without_last_newline(tuple(before)),
                Choose(((test, (Text("\n"), *without_last_newline(inner))),)),
            )
        case Choose(branches, otherwise):
            return (
                *before,
                Choose(
                    tuple((test, without_last_newline(one)) for test, one in branches),
                    without_last_newline(otherwise),
                ),
            )
    return body


def separated(loop: ForEach, glue: str) -> ForEach:
    """With text between its rounds. The last that it shows is not the last of a loop over the first few."""
    match loop.body:
        case (Choose(((guard, body),), ()),) if POSITION in guard.needs:
            later = Expr("position() > 1", 0, lambda at: at.position > 1, (POSITION,), COMPARISON)
            return replace(loop, body=(Choose(((guard, (Choose(((later, (Text(glue),)),)), *body)),)),))
    return replace(loop, body=(*loop.body, Choose(((NOT_LAST, (Text(glue),)),))))
