"""Seeded missions with go conditions, and an oracle that carries every state down every branch."""

import copy
import random
import warnings
from collections import Counter, defaultdict

import pmscore
from tests.dynamic import missions
from tests.dynamic.chain import FAILED, LOST, WORKS, Chain, State, _changed, _state

GO = {
    "all(a)": lambda up: {"a1", "a2", "a3"} <= up,
    "atleast(2, a) & any(b)": lambda up: len(up & {"a1", "a2", "a3"}) > 1 and up & {"b1", "b2"},
    "a2 & b2": lambda up: {"a2", "b2"} <= up,
    "standby(1, b) & y": lambda up: "y" in up and up & {"b1", "b2"},
    "x | a3": lambda up: up & {"x", "a3"},
}


def plain(seed, scale=1.0):
    return missions._Draft(f"plain {seed}", scale).content


KINDS = (plain, *missions.KINDS)


def load(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pmscore.from_dict(content)


def phases_of(steps):
    return [
        p for step in steps for p in (phases_of(step["phases"]) if "phases" in step else [step])
    ]


def with_branches(content):
    """Each branch flies copies of the mission's own phases, and may lead to a later branch."""
    rng, content = random.Random(content["name"]), copy.deepcopy(content)
    own, branches = phases_of(content["phases"]), []
    for name in ("one", "two"):
        phases = []
        for number, phase in enumerate(rng.choices(own, k=rng.choice([0, 1, 1, 2]))):
            phases.append(phase | {"name": f"{name}{number}", "duration": rng.choice([3, 15])})
            for kind in content["types"].values():
                if "per_phase" in kind:
                    kind["per_phase"][phases[-1]["name"]] = kind["per_phase"][phase["name"]]
        branches.append({"name": name, "phases": phases})
    deciding = [(phase, rng.choice(["one", "two"])) for phase in rng.sample(own, min(2, len(own)))]
    for phase, branch in [*deciding, *((phase, "two") for phase in branches[0]["phases"][-1:])]:
        phase |= {"go": rng.choice(list(GO)), "otherwise": branch}
    return content | {"branches": branches}


class Oracle(Chain):
    """Its chain is that of a mission with no go conditions, and every branch after its end."""

    def __init__(self, content):
        content = copy.deepcopy(content)
        lines = {"success": content["phases"]}
        lines |= {branch["name"]: branch["phases"] for branch in content.pop("branches", ())}
        content["phases"] = [step for steps in lines.values() for step in steps]
        self.go = {
            phase["name"]: (GO[phase.pop("go")], phase.pop("otherwise"))
            for phase in phases_of(content["phases"])
            if "go" in phase
        }
        super().__init__(content)
        stated = [phase.stated for phase in self.model.phases]
        self.lines = {
            name: [
                i for i, own in enumerate(stated) if own in {p["name"] for p in phases_of(steps)}
            ]
            for name, steps in lines.items()
        }
        self.flown, self.offset, self.spared, self.failing = [], 0.0, None, None

    def cause_age(self, cause, index):
        age = cause.kind.initial_age
        for before in self.flown:
            named = self.named(before, cause.strikes)
            age += self.model.phases[before].duration * self.speed(before, cause.kind, named, named)
        return age

    def moves(self, index, state):
        for law, age, speed, *rest in super().moves(index, state):
            yield law, (age or 0) + speed * self.offset, speed, *rest

    def outcomes(self, seen=None, spared=None, failing=None):
        """`seen` is a position in the schedule, a time in it, and whether some components work.

        Just after that, one component may be `failing`, or be `spared` for good.
        """
        self.spared, self.failing = spared, failing
        first = State(
            (WORKS,) * len(self.names),
            tuple(self.new_age(i, kind.initial_age) for i, kind in enumerate(self.kinds)),
        )
        self.found, self.seen = Counter(), seen
        self._fly("success", {first: 1.0}, [])
        total = sum(self.found.values())
        return {name: self.found[name] / total for name in (*self.lines, LOST)} if total else None

    def _up(self, conditions):
        return {name for name, own in zip(self.names, conditions, strict=True) if own == WORKS}

    def _fly(self, line, states, flown):
        for index in self.lines[line]:
            before = flown[-1] if flown else -1
            holds, branch = self.go.get(self.model.phases[index].stated, (lambda up: True, None))
            begun, turned = defaultdict(float), {}
            for state, p in states.items():
                ran, _ = self.running(before, state.conditions)
                new = self.replace(before, state, p, Counter()) if flown else state
                if not holds(self._up(new.conditions)):
                    turned[state] = p
                    continue
                for demanded, q in self.demands(index, new.conditions).items():
                    for end, r in self.settle(index, demanded, ran).items():
                        begun[_state(end, new.ages)] += p * q * r
            if turned and not (self.seen and line == "success" and index <= self.seen[0]):
                self._fly(branch, turned, flown)
            self.flown = flown
            states, flown = self._through(index, begun), [*flown, index]
            self.found[LOST] += states.pop(LOST, 0.0)
        self.found[line] += sum(states.values())

    def _through(self, index, states):
        duration = self.model.phases[index].duration
        if self.seen and index == self.seen[0]:
            _, time, works = self.seen
            states = self.flow(index, states, time, Counter()) if time else states
            self.found.clear()
            states = {
                self._aged(index, state, -time): p
                for state, p in states.items()
                if state != LOST
                and all((n in self._up(state.conditions)) == works[n] for n in works)
            }
            self.perfect = {self.spared}
            if self.failing:
                states = self._failed(index, states)
            self.offset = time
            if duration > time:
                states = self.flow(index, states, duration - time, Counter())
            self.offset = 0.0
            return {s if s == LOST else self._aged(index, s, time): p for s, p in states.items()}
        return self.flow(index, states, duration, Counter()) if duration else states

    def _failed(self, index, states):
        found, place = defaultdict(float), self.names.index(self.failing)
        for state, p in states.items():
            for end, q in self.settle(
                index, _changed(state.conditions, {place: FAILED}), frozenset()
            ).items():
                found[_state(end, state.ages)] += p * q
        self.found[LOST] += found.pop(LOST, 0.0)
        return found

    def _aged(self, index, state, time):
        running, _ = self.running(index, state.conditions)
        speeds = (
            self.speed(index, kind, self.named(index, [name]), name in running)
            for name, kind in zip(self.names, self.kinds, strict=True)
        )
        pairs = zip(state.ages, speeds, strict=True)
        ages = (age if age is None else max(round(age + v * time, 10), 0) for age, v in pairs)
        return State(state.conditions, tuple(ages))
