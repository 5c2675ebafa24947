"""Reads the text of `works` and `fails`. It is parsed, never evaluated as code."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pmscore.errors import LimitError, ModelError, listed
from pmscore.model.formula import Formula, FormulaBuilder
from pmscore.model.notation import BARE, QUOTED, Text, name_in

MAX_NESTING = 10_000
TOKEN = re.compile(rf"{BARE}|{QUOTED}|&&?|\|\|?|\S")

_NOT_COHERENT = (
    "negation is not allowed, since a phase must be coherent (no failure may help it); "
    "to describe what makes the phase fail, use fails"
)


def parse_formula(key: str, text: object, gates: Mapping[str, object]) -> Formula:
    """Parse a phase's formula, which may name the sub-formulas in `gates`."""
    main = Text(key, text, TOKEN)
    builder = FormulaBuilder()
    known: dict[str, int] = {}
    if gates:
        texts = {name: Text(f"gates.{name}", body, TOKEN) for name, body in gates.items()}
        for name in _definition_order(main, texts):
            known[name] = _parse(texts[name], builder, known, key)
    return builder.finish(_parse(main, builder, known, key), fails=key == "fails")


def _definition_order(main: Text, texts: Mapping[str, Text]) -> list[str]:
    def gates_in(text: Text) -> list[str]:
        pairs = zip(["", *text.tokens], text.tokens, strict=False)
        names = [name_in(token) or "" for before, token in pairs if before != "["]
        return [name for name in names if name in texts]

    needs = {name: gates_in(text) for name, text in texts.items()}
    used = {*gates_in(main)}.union(*needs.values())
    if unused := [name for name in texts if name not in used]:
        raise ModelError(f"no formula uses gate {listed(unused)}; use it or remove it")
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        raise ModelError(f"gates {listed(error.args[1][1:])} form a loop; break it") from None


@dataclass(slots=True)
class _Bracket:
    """An open bracket: finished arguments, the current one's terms, the current term's factors."""

    position: int
    k: int | None = None
    arguments: list[int] = field(default_factory=list)
    terms: list[int] = field(default_factory=list)
    factors: list[int] = field(default_factory=list)

    def end_term(self, builder: FormulaBuilder) -> None:
        self.terms.append(builder.all_of(self.factors))
        self.factors.clear()

    def end_argument(self, builder: FormulaBuilder) -> int:
        if len(self.factors) == 1 and not self.terms:
            argument = self.factors.pop()
        else:
            self.end_term(builder)
            argument = builder.at_least(1, self.terms)
            self.terms.clear()
        self.arguments.append(argument)
        return argument


def _parse(text: Text, builder: FormulaBuilder, known: dict[str, int], key: str) -> int:
    tokens = text.tokens
    seen: dict[str, int] = {}
    stack = [_Bracket(0)]
    i = 0
    while True:
        # An operand, after any opening brackets.
        token = tokens[i]
        if token in seen and tokens[i + 1] not in ("[", "("):
            stack[-1].factors.append(seen[token])
        elif token == "(" or (token.lower() == "atleast" and tokens[i + 1] == "("):
            if len(stack) > MAX_NESTING:
                raise LimitError(f"{key} nests over {MAX_NESTING:,} brackets deep; flatten it")
            stack.append(_Bracket(i, None if token == "(" else _threshold(text, i + 2)))
            i += 1 if token == "(" else 4
            continue
        elif (name := name_in(token)) is None:
            raise text.error(i, _unexpected(token, "a component"))
        elif tokens[i + 1] == "[":
            stack[-1].factors.append(builder.event(name, _mode(text, i + 1, key)))
            i += 3
        else:
            seen[token] = known[name] if name in known else builder.event(name)
            stack[-1].factors.append(seen[token])
        i += 1
        # Any closing brackets, then an operator or the end.
        while tokens[i] == ")" and len(stack) > 1:
            closed = _close(text, stack.pop(), builder)
            stack[-1].factors.append(closed)
            i += 1
        token = tokens[i]
        if token == "," and stack[-1].k is not None:
            stack[-1].end_argument(builder)
        elif token in ("|", "||"):
            stack[-1].end_term(builder)
        elif not token:
            if len(stack) > 1:
                raise text.error(stack[-1].position, 'this bracket is never closed; add ")"')
            return stack[0].end_argument(builder)
        elif token not in ("&", "&&"):
            raise _missing_operator(text, i)
        i += 1


def _threshold(text: Text, i: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text.tokens[i]) or text.tokens[i + 1] != ",":
        raise text.error(i, "atleast starts with a whole number, as in atleast(2, a, b, c)")
    return int(text.tokens[i])


def _mode(text: Text, i: int, key: str) -> str:
    if key != "fails":
        raise text.error(i, "a failure mode can be named only in fails; write the phase that way")
    mode = name_in(text.tokens[i + 1])
    if mode is None or text.tokens[i + 2] != "]":
        raise text.error(i, "a failure mode is written as in V1[open]")
    return mode


def _close(text: Text, bracket: _Bracket, builder: FormulaBuilder) -> int:
    last = bracket.end_argument(builder)
    if bracket.k is None:
        return last
    n = len(bracket.arguments)
    if not 1 <= bracket.k <= n:
        cause = f"atleast asks for {bracket.k} of {n}; the number must be from 1 to {n}"
        raise text.error(bracket.position + 2, cause)
    return builder.at_least(bracket.k, bracket.arguments)


def _missing_operator(text: Text, i: int) -> ModelError:
    before, token = text.tokens[i - 1 : i + 1]
    if before.lower() == "not" or before.startswith("¬"):
        return text.error(i - 1, _NOT_COHERENT)
    if token == "(" and name_in(before):
        return text.error(i - 1, f'unknown function "{before}"; the only one is atleast(k, ...)')
    if token == ")":
        return text.error(i, "this bracket closes nothing; remove it")
    return text.error(i, _unexpected(token, "& or |"))


def _unexpected(token: str, wanted: str) -> str:
    if token in ("~", "!"):
        return _NOT_COHERENT
    if token == "^" or token.lower() == "xor":
        return "exclusive or is not allowed, since a phase must be coherent; use |"
    if not token:
        return f"the formula ends where {wanted} should be"
    return (
        f'expected {wanted}, not "{token}" (write & for "and" and | for "or", and put a name that '
        "has spaces or symbols in `backticks`)"
    )
