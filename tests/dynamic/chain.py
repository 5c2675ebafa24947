"""The oracle for spares, repair and replacement: one labelled Markov chain of the whole mission.

It is plain and slow, and takes only the reading of the file from pmscore. A state says of each
component whether it works or how it failed and, unless its rate is constant, its age as the phase
began. It raises NotMarkov where that is not enough: a repair that is not exponential, or a
component that wears and is repaired or ages at two speeds within a phase.
"""

import functools
import itertools
import math
import warnings
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from scipy import integrate, sparse, stats

import pmscore

WORKS, FAILED = "(works)", "(failed)"  # any other condition is the name of a failure mode
LOST = "lost"
_DENSE = 600  # states


class NotMarkov(Exception):  # noqa: N818
    pass


def unreliability(mission, t=None, side="left", *, perfect=(), failed=()):
    """`perfect` components never fail by themselves or on starting, though a cause strikes them.

    `failed` ones have failed from the start, and are never restored. Both may name causes.
    """
    chain = Chain(mission, perfect, failed)
    phase, elapsed = chain.model.timeline.locate(t, side)
    return chain.run(int(phase[0]), float(elapsed[0])).lost


def upkeep(mission):
    """The expected repairs completed, and replacements made, by type, while the mission is alive.

    The replacements include those as the last phase ends.
    """
    chain = Chain(mission)
    outcome = chain.run()
    last = len(chain.model.phases) - 1
    for state, probability in outcome.states.items():
        chain.replace(last, state, probability, outcome.replacements)
    return tuple(
        {kind.name: counts[kind.name] for kind in chain.model.types}
        for counts in (outcome.repairs, outcome.replacements)
    )


def all_failed(mission, components, phase=-1):
    """The probability that these are all down as a phase (by position) ends, lost or not."""
    chain = Chain(mission, can_be_lost=False)
    states = chain.run(phase % len(chain.model.phases)).states
    places = [chain.names.index(name) for name in components]
    return sum(p for s, p in states.items() if all(s.conditions[i] != WORKS for i in places))


class State(NamedTuple):
    conditions: tuple
    ages: tuple  # None where the age does not matter


class Outcome(NamedTuple):
    states: dict
    lost: float
    repairs: Counter
    replacements: Counter


class Cause(NamedTuple):
    name: str
    kind: object  # a type, which says how it ages
    strikes: tuple
    share: float


class Chain:
    def __init__(self, mission, perfect=(), failed=(), can_be_lost=True):
        if isinstance(mission, dict):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                mission = pmscore.from_dict(mission)
        self.model = model = mission._model
        self.names = list(model.type_of)
        self.kinds = list(model.type_of.values())
        self.perfect, self.failed, self.can_be_lost = set(perfect), set(failed), can_be_lost
        causes = [
            Cause(c.name, _on_mission_clock(c), c.components, 1.0) for c in model.common_causes
        ] + [
            Cause(f"{kind.name}_ccf", kind, kind.components, kind.beta_factor)
            for kind in model.types
            if kind.beta_factor
        ]
        for cause in causes:
            if cause.name in self.failed:
                self.failed |= set(cause.strikes)
        self.causes = [cause for cause in causes if cause.name not in self.perfect]
        self.stress = {
            k.name: model.stress_of(k) for k in (*model.types, *(c.kind for c in causes))
        }
        self.running = functools.cache(self._running)
        self.settle = functools.cache(self._settle)

    # What a phase makes of the components' conditions

    def works(self, index, conditions):
        structure = self.model.phases[index].structure
        condition = dict(zip(self.names, conditions, strict=True))
        if hasattr(structure, "links"):
            reached = ["s"]
            for vertex in reached:
                heads = {head for tail, head in structure.links if tail == vertex}
                reached += [h for h in heads - set(reached) if condition.get(h, WORKS) == WORKS]
            return "t" in reached
        return _is_true(structure, structure.top, condition) != structure.fails

    def _running(self, index, conditions):
        """The components that run, and those of them that run only as part of a spare."""
        if index < 0:
            return frozenset(), frozenset()
        structure = self.model.phases[index].structure
        condition = dict(zip(self.names, conditions, strict=True))
        if not getattr(structure, "standbys", None):
            return frozenset(n for n in structure.components if condition[n] == WORKS), frozenset()

        def ways(item, in_spare):
            if item < 0:
                yield structure.events[~item].component, in_spare
                return
            k, inputs = structure.gates[item]
            if item not in structure.standbys:
                for member in inputs:
                    yield from ways(member, in_spare)
                return
            true = [(n, m) for n, m in enumerate(inputs) if _is_true(structure, m, condition)]
            for place, member in true[:k]:
                yield from ways(member, in_spare or place >= k)

        found = {way for way in ways(structure.top, False) if condition[way[0]] == WORKS}
        running = frozenset(name for name, _ in found)
        return running, frozenset(name for name in running if (name, False) not in found)

    def _settle(self, index, conditions, ran):
        """Start what must start, given what `ran`: the probabilities of conditions, or LOST."""
        if self.can_be_lost and not self.works(index, conditions):
            return {LOST: 1.0}
        running, as_spare = self.running(index, conditions)
        tried = [
            [(i, FAILED, kind.start_failure), (i, WORKS, 1 - kind.start_failure)]
            for i, (name, kind) in enumerate(zip(self.names, self.kinds, strict=True))
            if name in as_spare - ran - self.perfect and kind.start_failure
        ]
        found = defaultdict(float)
        for luck in itertools.product(*tried):
            probability = math.prod(p for _, _, p in luck)
            after = _changed(conditions, {i: condition for i, condition, _ in luck})
            ends = {after: 1.0} if after == conditions else self.settle(index, after, ran | running)
            for end, share in ends.items():
                found[end] += probability * share
        return found

    # Ageing

    def named(self, index, names):
        return not set(names).isdisjoint(self.model.phases[index].components)

    def laws(self, index, kind):
        """The distributions that apply in a phase, by the condition that each leads to."""
        law = self.model.law_in(kind, index)
        return dict(kind.modes) or ({FAILED: law} if law else {})

    def speed(self, index, kind, named, runs):
        idle = {"paused": 0, "running": 1, "shielded": 1}.get(kind.idle, kind.idle)
        dormant = idle if kind.dormant is None else kind.dormant
        return self.stress[kind.name][index] * (1 if runs else dormant if named else idle)

    def new_age(self, i, age=0.0):
        wears = any(_dist(law) not in ("exponential", "fixed") for law in self.kinds[i].lifetimes)
        return age if wears and self.names[i] not in self.perfect else None

    def cause_age(self, cause, index):
        age = cause.kind.initial_age
        for before, phase in enumerate(self.model.phases[:index]):
            named = self.named(before, cause.strikes)
            age += phase.duration * self.speed(before, cause.kind, named, named)
        return age

    def struck(self, conditions, cause):
        hit = [self.names.index(name) for name in cause.strikes]
        return _changed(conditions, {i: FAILED for i in hit if conditions[i] == WORKS})

    # One phase

    def replace(self, index, state, probability, replacements):
        renewed = [
            i
            for i, name in enumerate(self.names)
            if name not in self.failed
            and (
                name in self.model.replaced[index]
                or (name in self.model.replaced_if_failed[index] and state.conditions[i] != WORKS)
            )
        ]
        for i in renewed:
            replacements[self.kinds[i].name] += probability
        return State(
            _changed(state.conditions, dict.fromkeys(renewed, WORKS)),
            _changed(state.ages, {i: self.new_age(i) for i in renewed}),
        )

    def demands(self, index, conditions):
        """The probabilities of the conditions after the failures on demand."""

        def on_demand(kind, names, share):
            applies = self.named(index, names) or (kind.per_phase and kind.idle == "running")
            return {
                mode: _share_of(law.on_demand()[0], share)
                for mode, law in self.laws(index, kind).items()
                if applies and _dist(law) == "fixed"
            }

        found = {conditions: 1.0}
        for i, (name, kind) in enumerate(zip(self.names, self.kinds, strict=True)):
            modes = on_demand(kind, [name], 1 - (kind.beta_factor or 0))
            if modes and conditions[i] == WORKS and name not in self.perfect:
                modes[WORKS] = max(1 - sum(modes.values()), 0)
                found = {
                    _changed(old, {i: mode}): p * q
                    for old, p in found.items()
                    for mode, q in modes.items()
                }
        for cause in self.causes:
            for q in on_demand(cause.kind, cause.strikes, cause.share).values():
                before, found = found, defaultdict(float)
                for old, p in before.items():
                    found[old] += p * (1 - q)
                    found[self.struck(old, cause)] += p * q
        return found

    def moves(self, index, state):
        """Each (distribution, age, speed, share of its hazard, conditions after, type repaired)."""
        conditions = state.conditions
        running, _ = self.running(index, conditions)

        def failures(kind, named, runs, age, share):
            speed = self.speed(index, kind, named, runs)
            if speed and (named or kind.idle != "shielded"):
                for mode, law in self.laws(index, kind).items():
                    if _dist(law) != "fixed":
                        restarts = kind.per_phase and kind.clock == "phase"
                        yield mode, (law, 0.0 if restarts else age, speed, share)

        for i, (name, kind) in enumerate(zip(self.names, self.kinds, strict=True)):
            if conditions[i] == WORKS and name not in self.perfect:
                named, share = self.named(index, [name]), 1 - (kind.beta_factor or 0)
                for mode, clock in failures(kind, named, name in running, state.ages[i], share):
                    yield *clock, _changed(conditions, {i: mode}), None
            repaired = name not in self.failed and self.model.repairs_in(kind)[index]
            if conditions[i] != WORKS and repaired:
                if _dist(kind.repair) != "exponential" or self.new_age(i) is not None:
                    raise NotMarkov(f"the repair of {name}")
                yield kind.repair, 0.0, 1.0, 1.0, _changed(conditions, {i: WORKS}), kind.name
        for cause in self.causes:
            named, age = self.named(index, cause.strikes), self.cause_age(cause, index)
            for _, clock in failures(cause.kind, named, named, age, cause.share):
                yield *clock, self.struck(conditions, cause), None

    def flow(self, index, start, duration, repairs):
        """The states after some time in a phase. LOST is one of them."""
        kinds = [kind.name for kind in self.model.types]
        nodes = [*kinds, LOST, *(state for state in start if state != LOST)]
        number = {node: n for n, node in enumerate(nodes)}
        entries, clocks, speeds = [], {}, {}
        for state in itertools.islice(nodes, len(kinds) + 1, None):  # which grows as it is read
            running, _ = self.running(index, state.conditions)
            for i, (name, kind) in enumerate(zip(self.names, self.kinds, strict=True)):
                if state.ages[i] is not None:
                    speed = self.speed(index, kind, self.named(index, [name]), name in running)
                    if speeds.setdefault(i, speed) != speed:
                        raise NotMarkov(f"the age of {name}")
            for law, age, speed, share, after, repaired in self.moves(index, state):
                key = id(law), (0.0 if _dist(law) == "exponential" else age), speed
                clock = clocks.setdefault(key, (len(clocks), law))[0]
                entries.append((number[state], number[state], -share, clock))
                if repaired:  # a type's own node counts its repairs
                    entries.append((number[repaired], number[state], share, clock))
                for end, p in self.settle(index, after, running).items():
                    node = _state(end, state.ages)
                    if number.setdefault(node, len(nodes)) == len(nodes):
                        nodes.append(node)
                    entries.append((number[node], number[state], share * p, clock))
        vector = np.array([start.get(node, 0.0) for node in nodes])
        if entries:
            vector = _solve(np.array(entries), clocks, vector, duration)
        repairs.update(dict(zip(kinds, vector.tolist(), strict=False)))
        found = defaultdict(float, {LOST: vector[len(kinds)]})
        for state, p in list(zip(nodes, vector, strict=True))[len(kinds) + 1 :]:
            ages = enumerate(state.ages)
            older = tuple(a if a is None else round(a + speeds[i] * duration, 11) for i, a in ages)
            found[State(state.conditions, older)] += p
        return found

    def run(self, last=None, elapsed=None):
        """Up to some time into a phase. At its end, that is before its replacements."""
        phases = self.model.phases
        last = len(phases) - 1 if last is None else last
        first = _state(
            tuple(FAILED if name in self.failed else WORKS for name in self.names),
            tuple(self.new_age(i, kind.initial_age) for i, kind in enumerate(self.kinds)),
        )
        states, lost, repairs, replacements = {first: 1.0}, 0.0, Counter(), Counter()
        for index in range(last + 1):
            begun = defaultdict(float)
            for state, p in states.items():
                ran, _ = self.running(index - 1, state.conditions)
                new = self.replace(index - 1, state, p, replacements) if index else state
                for demanded, q in self.demands(index, new.conditions).items():
                    for end, r in self.settle(index, demanded, ran).items():
                        begun[_state(end, new.ages)] += p * q * r
            time = elapsed if index == last and elapsed is not None else phases[index].duration
            states = self.flow(index, begun, time, repairs) if time else begun
            lost += states.pop(LOST, 0.0)
        return Outcome(states, float(lost), repairs, replacements)


def _on_mission_clock(cause):
    return pmscore.ComponentType(cause.name, [cause.name], cause.lifetime, idle="running")


def _changed(values, changes):
    return tuple(changes.get(i, value) for i, value in enumerate(values))


def _state(conditions, ages):
    if conditions == LOST:
        return LOST
    pairs = zip(conditions, ages, strict=True)
    return State(conditions, tuple(age if c == WORKS else None for c, age in pairs))


def _is_true(formula, item, condition):
    if item >= 0:
        k, inputs = formula.gates[item]
        return sum(_is_true(formula, i, condition) for i in inputs) >= k
    name, mode = formula.events[~item]
    has_failed = condition[name] != WORKS if mode is None else condition[name] == mode
    return has_failed == formula.fails


def _share_of(failure, share):
    """The probability of failure from a share of the hazard."""
    if failure == 1:
        return float(share > 0)
    return -math.expm1(share * math.log1p(-failure))


def _dist(law):
    return getattr(law, "dist", "foreign")


def _hazard_rate(law):
    """As a function of an array of ages."""
    if _dist(law) == "foreign":
        return lambda age: np.exp(law.source.logpdf(age) - law.source.logsf(age))
    given = law.parameters
    if law.dist == "exponential":
        return lambda age: given["rate"] if "rate" in given else 1 / given["mean"]
    if law.dist == "weibull":
        return lambda age: given["shape"] / age * (age / given["scale"]) ** given["shape"]
    if law.dist == "lognormal":
        frozen = stats.lognorm(given["sdlog"], scale=math.exp(given["meanlog"]))
    else:
        frozen = stats.gamma(given["shape"], scale=given.get("scale") or 1 / given["rate"])
    return lambda age: np.exp(frozen.logpdf(age) - frozen.logsf(age))


def _solve(entries, clocks, vector, duration):
    """Integrate dv/dt = A(t) v. An entry of A is (row, column, weight, the clock it multiplies)."""
    rows, columns, clock = entries[:, [0, 1, 3]].astype(int).T
    weights, n = entries[:, 2], len(vector)
    _, ages, speeds = np.array(list(clocks), float).T
    by_law = defaultdict(list)
    for number, law in clocks.values():
        by_law[id(law)].append(number)
    laws = {id(law): law for _, law in clocks.values()}
    hazards = [(np.array(at), _hazard_rate(laws[key])) for key, at in by_law.items()]

    def values(t):
        rates = np.empty(len(clocks))
        for at, hazard in hazards:
            rates[at] = speeds[at] * hazard(ages[at] + speeds[at] * t)
        return weights * rates[clock]

    if n <= _DENSE and all(_dist(law) == "exponential" for law in laws.values()):
        matrix = sparse.coo_array((values(0), (rows, columns)), (n, n)).toarray()
        return _exponential(matrix * duration) @ vector

    def slope(u, v):
        # With t = duration u^6, a hazard that is infinite at age 0 has no pole.
        if not u:
            return np.zeros(n)
        return np.bincount(rows, values(duration * u**6) * v[columns], n) * 6 * duration * u**5

    solution = integrate.solve_ivp(slope, (0, 1), vector, "DOP853", rtol=1e-12, atol=1e-19)
    assert solution.success, solution.message
    return solution.y[:, -1]


def _exponential(matrix):
    """By squaring a series of positive terms, so that a tiny entry keeps its digits."""
    shift = -matrix.diagonal().min()
    squarings = max(math.ceil(math.log2(shift or 1)), 0)
    positive = (matrix + shift * np.eye(len(matrix))) / 2**squarings
    total = term = np.eye(len(matrix))
    for order in range(1, 30):
        term = term @ positive / order
        total = total + term
    total *= math.exp(-shift / 2**squarings)
    for _ in range(squarings):
        total = total @ total
    return total
