"""Reads the text of `works` and `fails`. It is parsed, never evaluated as code."""

from __future__ import annotations

import graphlib
import re
import string
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pmscore.errors import LimitError, ModelError, UnknownName, listed, unknown
from pmscore.model.cached import cached_property
from pmscore.model.formula import ALWAYS, Formula, FormulaBuilder
from pmscore.model.notation import BARE, QUOTED, Text, name_in, quote

MAX_NESTING = 10_000
MAX_EXPANDED = 5_000_000  # components that the names of types may stand for, in one formula
_FUNCTIONS = ("atleast", "standby", "all", "any")
_OPENING, _AND, _OR = {"[", "("}, {"&", "&&"}, {"|", "||"}
_COUNT = re.compile(r"[0-9]{1,9}")
_PLAIN = f"{string.ascii_letters}{string.digits}_.&|(), \n".encode()
TOKEN = re.compile(rf"{BARE}|{QUOTED}|&&?|\|\|?|\S")

_NOT_COHERENT = (
    "negation is not allowed, since a phase must be coherent (no failure may help it); "
    "to describe what makes the phase fail, use fails"
)


class _FormulaText(Text):
    def _split(self) -> list[str]:
        """Most formulas are plain enough to be split at their signs, which is far quicker."""
        text = self.text
        if (
            not text.isascii()
            or text.encode().translate(None, _PLAIN)
            or "&&" in text
            or "||" in text
        ):
            return super()._split()
        for sign in "&|(),":
            text = text.replace(sign, f" {sign} ")
        return text.split()


class Members(NamedTuple):
    """What a type's name stands for in a formula."""

    components: tuple[str, ...]
    needed: int | None
    standby: bool


@dataclass(frozen=True)
class Scope:
    """The names that a mission gives to all its formulas: types, and shared gates."""

    types: Mapping[str, Members]
    gates: Mapping[str, str]

    @cached_property
    def components(self) -> frozenset[str]:
        return frozenset[str]().union(*(members.components for members in self.types.values()))

    @cached_property
    def texts(self) -> dict[str, Text]:
        return _texts(self.gates)

    @cached_property
    def needs(self) -> dict[str, list[str]]:
        """The shared gates that each shared gate names."""
        return {name: _gates_in(text, self.texts) for name, text in self.texts.items()}

    def unknown(self, name: str) -> UnknownName:
        """Say that a formula's name is none of these."""
        components = [own for members in self.types.values() for own in members.components]
        votes = [own for own, members in self.types.items() if len(members.components) > 1]
        return unknown("component", name, [*components, *votes, *self.gates])

    def gates_in(self, texts: Iterable[Text]) -> list[str]:
        """The shared gates that some texts name."""
        return [name for text in texts for name in _gates_in(text, self.gates)]

    def reached_from(self, names: Collection[str]) -> list[str]:
        """These shared gates and those that they name, each after all that it needs."""
        needs: dict[str, list[str]] = {}
        order = list(names)
        for name in order:
            if name not in needs:
                needs[name] = self.needs[name]
                order += needs[name]
        return _in_order(needs)


def parse_formula(
    key: str, text: object, gates: Mapping[str, object], scope: Scope | None = None
) -> Formula:
    """Parse a phase's formula, which may name the sub-formulas in `gates`.

    With no `scope` every other name is taken for a component. As it may yet turn out to be a
    type, a vote may then ask for more inputs than it has.
    """
    main, texts = _FormulaText(key, text, TOKEN), _texts(gates) if gates else {}
    parser = _Parser(key, scope)
    if key == "works" and scope and not gates and main.text.strip().lower() == "true":
        word = main.text.strip()
        if word not in scope.components and word not in scope.types and word not in scope.gates:
            return ALWAYS
    if scope and scope.gates:
        # A shared gate says what works, so in a fault tree its name is its failure.
        parser.builder.dual = key == "fails"
        for name in scope.reached_from(scope.gates_in([main, *texts.values()])):
            parser.known[name] = parser.parse(scope.texts[name], "works")
        parser.builder.dual = False
    for name in _definition_order(main, texts) if texts else ():
        parser.known[name] = parser.parse(texts[name], key)
    formula = parser.builder.finish(parser.parse(main, key), fails=key == "fails")
    if formula.standbys and any(event.mode for event in formula.events):
        raise ModelError(
            "a fault tree cannot name both a failure mode and a gate or type that holds a standby; "
            "make the mode a component of its own, and write the phase with works"
        )
    return formula


def _texts(gates: Mapping[str, object]) -> dict[str, Text]:
    return {name: _FormulaText(f"gates.{name}", body, TOKEN) for name, body in gates.items()}


def _gates_in(text: Text, gates: Collection[str]) -> list[str]:
    triples = zip(["", *text.tokens], text.tokens, text.tokens[1:], strict=False)
    names = [name_in(token) for before, token, after in triples if before != "[" and after != "("]
    return [name for name in names if name is not None and name in gates]


def _definition_order(main: Text, texts: Mapping[str, Text]) -> list[str]:
    needs = {name: _gates_in(text, texts) for name, text in texts.items()}
    used = {*_gates_in(main, texts)}.union(*needs.values())
    if unused := [name for name in texts if name not in used]:
        raise ModelError(f"no formula uses gate {listed(unused)}; use it or remove it")
    return _in_order(needs)


def _in_order(needs: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        raise ModelError(f"gates {listed(error.args[1][1:])} form a loop; break it") from None


class _Bracket:
    """An open bracket: finished arguments, the current one's terms, the current term's factors."""

    __slots__ = ("arguments", "factors", "function", "k", "position", "terms")

    def __init__(self, position: int, function: str = "", k: int = 0) -> None:
        self.position, self.function, self.k = position, function, k
        self.arguments: list[int] = []
        self.terms: list[int] = []
        self.factors: list[int] = []


class _Parser:
    """Adds the texts of one phase to one formula. `known` holds the gates read so far."""

    def __init__(self, key: str, scope: Scope | None) -> None:
        self.builder = FormulaBuilder()
        self.known: dict[str, int] = {}
        self._fails, self._scope = key == "fails", scope
        self._votes: dict[str, int] = {}
        self._expanded = 0

    def parse(self, text: Text, key: str) -> int:
        """The loop runs for each token of every phase, so its common steps call nothing."""
        tokens, known, scope = text.tokens, self.known, self._scope
        at_least, event = self.builder.at_least, self.builder.event
        seen: dict[str, int] = {}
        plain = not scope and not known  # every name is a component
        outer: list[_Bracket] = []
        bracket = _Bracket(0)
        factors, i = bracket.factors, 0
        while True:
            # An operand, after any opening brackets.
            token = tokens[i]
            after = tokens[i + 1] if token else ""
            if after not in _OPENING and token in seen:
                factors.append(seen[token])
            elif after not in _OPENING and plain and token.isidentifier():
                factors.append(seen.setdefault(token, event(token)))
            elif token == "(" or (after == "(" and token.lower() in _FUNCTIONS):
                if len(outer) >= MAX_NESTING:
                    raise LimitError(f"{key} nests over {MAX_NESTING:,} brackets deep; flatten it")
                if plain and (flat := self._flat(tokens, i)):
                    item, i = flat
                    factors.append(item)
                else:
                    outer.append(bracket)
                    bracket, i = (_Bracket(i), i + 1) if token == "(" else _open(text, i, key)
                    factors = bracket.factors
                    continue
            elif (name := token if token.isidentifier() else name_in(token)) is None:
                raise text.error(i, _unexpected(token, "a component"))
            elif after == "[":
                self._add(text, i, bracket, name, _mode(text, i + 1, key))
                i += 3
            elif scope and name not in known and self._is_type(name):
                self._add(text, i, bracket, name, None)
            else:
                seen[token] = item = known[name] if name in known else event(name)
                factors.append(item)
            # Any closing brackets, then an operator or the end.
            while True:
                i += 1
                token = tokens[i]
                if token in _AND:
                    break
                item = factors[0] if len(factors) == 1 else at_least(len(factors), factors)
                factors.clear()
                if token in _OR:
                    bracket.terms.append(item)
                    break
                if terms := bracket.terms:
                    item = at_least(1, [*terms, item])
                    terms.clear()
                if token == "," and bracket.function:
                    bracket.arguments.append(item)
                    break
                if not token and not outer:
                    return item
                if not token:
                    raise text.error(bracket.position, 'this bracket is never closed; add ")"')
                if token != ")" or not outer:
                    raise _missing_operator(text, i)
                if bracket.function:
                    bracket.arguments.append(item)
                    item = self._close(text, bracket)
                bracket = outer.pop()
                factors = bracket.factors
                factors.append(item)
            i += 1

    def _flat(self, tokens: list[str], i: int) -> tuple[int, int] | None:
        """The gate and the end of a bracket of components with one sign between them all.

        Most are of that kind. Any other, or a faulty one, is left to be read token by token.
        """
        vote = tokens[i] == "atleast" and _COUNT.fullmatch(tokens[i + 2]) and tokens[i + 3] == ","
        first = end = i + (4 if vote else 1)
        if not (vote or tokens[i] == "(") or not tokens[first].isidentifier():
            return None
        sign = tokens[first + 1]
        while tokens[end + 1] == sign and sign and tokens[end + 2].isidentifier():
            end += 2
        names = tokens[first : end + 1 : 2]
        k = int(tokens[i + 2]) if vote else 1 if sign == "|" else len(names)
        if tokens[end + 1] != ")" or sign not in ((",",) if vote else ("&", "|")):
            return None
        if not 1 <= k <= len(names):
            return None
        return self.builder.at_least(k, self.builder.components(names)), end + 1

    def _is_type(self, name: str) -> bool:
        scope = self._scope
        return scope is not None and name in scope.types and name not in scope.components

    def _add(self, text: Text, i: int, bracket: _Bracket, name: str, mode: str | None) -> None:
        """Add a mode or a type: as a whole argument its components, and else its own vote."""
        if self._scope is None or not self._is_type(name):
            bracket.factors.append(self.builder.event(name, mode))
            return
        members = self._scope.types[name]
        whole = bracket.function and not bracket.factors and not bracket.terms
        after = text.tokens[i + (4 if mode else 1)]
        if (whole and after in (",", ")")) or (len(members.components) == 1 and not members.needed):
            *first, last = self._events(members, mode)
            bracket.arguments += first
            bracket.factors.append(last)
        elif members.needed is None or mode:
            n, own = len(members.components), quote(name) + (f"[{quote(mode)}]" if mode else "")
            fix = "" if mode else ", or give the type needed = k"
            raise text.error(
                i,
                f'"{name}" is a type of {n:,} components, so say how many of them are meant: '
                f"all({own}), any({own}) or atleast(k, {own}){fix}",
            )
        else:
            if name not in self._votes:
                builder = self.builder
                vote = builder.standby if members.standby else builder.at_least
                before, builder.dual = builder.dual, self._fails
                self._votes[name] = vote(members.needed, self._events(members, None))
                builder.dual = before
            bracket.factors.append(self._votes[name])

    def _events(self, members: Members, mode: str | None) -> list[int]:
        self._expanded += len(members.components)
        if self._expanded > MAX_EXPANDED:
            raise LimitError(
                f"its types stand for over {MAX_EXPANDED:,} components in all; name each vote "
                "once, as a gate"
            )
        return [self.builder.event(name, mode) for name in members.components]

    def _close(self, text: Text, bracket: _Bracket) -> int:
        function, inputs = bracket.function, bracket.arguments
        n = len(inputs)
        k = n if function == "all" else bracket.k
        if not 1 <= k <= n:
            if self._scope is None and min(inputs) < 0:
                return self.builder.unsettled(k, inputs)
            if self._scope and (name := self._unknown(bracket)):
                raise text.error_at(name, self._scope.unknown(name)) or ModelError(name)
            cause = f"{function} asks for {k} of {n}; the number must be from 1 to {n}"
            raise text.error(bracket.position + 2, cause)
        return (self.builder.standby if function == "standby" else self.builder.at_least)(k, inputs)

    def _unknown(self, bracket: _Bracket) -> str | None:
        """A misspelt type, which leaves its vote short."""
        assert self._scope
        events = self.builder.events
        names = [events[~item].component for item in bracket.arguments if item < 0]
        return next((name for name in names if name not in self._scope.components), None)


def _open(text: Text, i: int, key: str) -> tuple[_Bracket, int]:
    """The function that opens at a token, and where its first operand is."""
    function = text.tokens[i].lower()
    if function in ("all", "any"):
        return _Bracket(i, function, 1), i + 2
    if function == "standby" and key == "fails":
        raise text.error(i, "a standby can be written only in works; write the phase that way")
    if not _COUNT.fullmatch(text.tokens[i + 2]) or text.tokens[i + 3] != ",":
        cause = f"{function} starts with a whole number, as in {function}(2, a, b, c)"
        raise text.error(i + 2, cause)
    return _Bracket(i, function, int(text.tokens[i + 2])), i + 4


def _mode(text: Text, i: int, key: str) -> str:
    if key != "fails":
        raise text.error(i, "a failure mode can be named only in fails; write the phase that way")
    mode = name_in(text.tokens[i + 1])
    if mode is None or text.tokens[i + 2] != "]":
        raise text.error(i, "a failure mode is written as in V1[open]")
    return mode


def _missing_operator(text: Text, i: int) -> ModelError:
    before, token = text.tokens[i - 1 : i + 1]
    if before.lower() == "not" or before.startswith("¬"):
        return text.error(i - 1, _NOT_COHERENT)
    if token == "(" and name_in(before):
        known = "atleast(k, ...), standby(k, ...), all(...) and any(...)"
        return text.error(i - 1, f'unknown function "{before}"; the functions are {known}')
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
