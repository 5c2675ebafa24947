"""The oracle: every way in which the components can fail, listed. It shares no code with pmscore.

It reads the dict of a mission file, with plain names.
"""

import itertools
import re
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import integrate, stats


def distribution(law):
    if law["dist"] == "exponential":
        return stats.expon(scale=law["mean"] if "mean" in law else 1 / law["rate"])
    if law["dist"] == "weibull":
        return stats.weibull_min(law["shape"], scale=law["scale"])
    if law["dist"] == "lognormal":
        return stats.lognorm(law["sdlog"], scale=np.exp(law["meanlog"]))
    return stats.gamma(law["shape"], scale=law["scale"] if "scale" in law else 1 / law["rate"])


def hazard(law, age, span):
    frozen = distribution(law)
    failed = frozen.cdf([age, age + span])
    total = [
        -np.log1p(-f) if f < 0.5 else -frozen.logsf(x)
        for f, x in zip(failed, (age, age + span), strict=True)
    ]
    return total[1] - total[0]


def names_in(phase):
    if "paths" in phase or "cuts" in phase:
        return {name for names in phase.get("paths") or phase["cuts"] for name in names}
    text = re.sub(r"\[\w+\]", "", phase.get("works") or phase.get("fails") or phase["diagram"])
    return set(re.findall(r"[A-Za-z]\w*", text)) - {"atleast", "s", "t"}


def phase_works(phase, up, in_mode):
    """`up[name]` and `in_mode[name, mode]` are arrays of flags, with one for each case."""
    if "paths" in phase:
        return np.any([np.all([up[n] for n in path], axis=0) for path in phase["paths"]], axis=0)
    if "cuts" in phase:
        return np.all([np.any([up[n] for n in cut], axis=0) for cut in phase["cuts"]], axis=0)
    if "diagram" in phase:
        return _connected(phase["diagram"], up)
    scope = {"atleast": lambda k, *flags: np.sum(flags, axis=0) >= k, "in_mode": in_mode}
    if "works" in phase:
        return eval(phase["works"], scope | up)
    text = re.sub(r"(\w+)\[(\w+)\]", r"in_mode['\1', '\2']", phase["fails"])
    return ~eval(text, scope | {name: ~flags for name, flags in up.items()})


def _connected(diagram, up):
    links = []
    for chain in diagram.split(","):
        words = chain.split()
        for left, link, right in zip(words[::2], words[1::2], words[2::2], strict=False):
            for a, b in itertools.product(left.split(":"), right.split(":")):
                links += [(a, b)] * (link != "+-") + [(b, a)] * (link != "-+")
    everywhere = np.ones_like(next(iter(up.values())))
    reached = dict.fromkeys([*up, "t"], ~everywhere) | {"s": everywhere}
    for _ in reached:
        for a, b in links:
            reached[b] = reached[b] | reached[a] & up.get(b, everywhere)
    return reached["t"]


class Enumeration:
    """A history gives each unit a fate: the phase and mode in which it fails, or survival."""

    def __init__(self, content):
        self.phases = content["phases"]
        named = [names_in(phase) for phase in self.phases]
        self.kind, self.used, self.share, strikes = {}, {}, {}, {}
        causes = [
            (c["name"], {"lifetime": c["lifetime"], "idle": "running"}, c["components"], 1)
            for c in content.get("common_causes", ())
        ]
        for name, kind in content["types"].items():
            for unit in kind["components"]:
                if any(unit in names for names in named):
                    self.kind[unit], self.share[unit] = kind, 1 - kind.get("beta_factor", 0)
                    self.used[unit] = [unit in names for names in named]
            if kind.get("beta_factor"):
                causes.append((f"{name}_ccf", kind, kind["components"], kind["beta_factor"]))
        for name, kind, members, share in causes:
            if any(used := [bool(names & set(members)) for names in named]):
                self.kind[name], self.share[name], self.used[name] = kind, share, used
                strikes[name] = members
        self.strikes = strikes
        self.units = list(self.kind)
        self.modes = {unit: list(kind.get("modes", [None])) for unit, kind in self.kind.items()}
        sizes = [len(self.phases) * len(self.modes[unit]) + 1 for unit in self.units]
        self.fate = dict(zip(self.units, np.indices(sizes).reshape(len(sizes), -1), strict=True))
        self.works = self.works_in(self.fate)

    def works_in(self, fate):
        """(phases, histories): whether the mission still works at the end of each phase."""
        rows = []
        for index, phase in enumerate(self.phases):
            up = {u: fate[u] // len(self.modes[u]) > index for u in self.units}
            in_mode = {
                (u, mode): ~up[u] & (fate[u] % len(modes) == m)
                for u, modes in self.modes.items()
                for m, mode in enumerate(modes)
            }
            for cause, members in self.strikes.items():
                up |= {u: up[u] & up[cause] for u in members if u in up}
            rows.append(phase_works(phase, up, in_mode))
        return np.logical_and.accumulate(rows)

    def fates(self, unit, last, elapsed, spared=None):
        """The chance of each fate, with the mission stopped some time into phase `last`.

        In the phase `spared`, the unit cannot fail.
        """
        kind, n = self.kind[unit], len(self.modes[unit])
        idle = kind.get("idle", "paused")
        chances = np.zeros(len(self.phases) * n + 1)
        alive, age = 1.0, 0.0
        for index, phase in enumerate(self.phases[: last + 1]):
            used = self.used[unit][index]
            speed = 1 if used else {"paused": 0, "running": 1, "shielded": 1}.get(idle, idle)
            span = elapsed if index == last else phase["duration"]
            span *= speed * kind.get("stress", {}).get(phase["name"], 1)
            if (used or idle not in ("paused", "shielded")) and index != spared:
                *fails, survives = self._step(unit, phase["name"], used, age, span)
                chances[index * n : (index + 1) * n] = alive * np.array(fails)
                alive *= survives
            age += span
        chances[-1] = alive
        return chances

    def _step(self, unit, phase, used, age, span):
        kind = self.kind[unit]
        if "modes" in kind:
            return _competing(list(kind["modes"].values()), used, age, span)
        law = kind.get("lifetime") or kind["per_phase"].get(phase)
        if "per_phase" in kind:
            used, age = True, age * (kind.get("clock") == "age")
        if law is None:
            met = 0
        elif law["dist"] == "fixed":
            met = -np.log1p(-law["failure"]) * used
        else:
            met = hazard(law, age, span)
        return -np.expm1(-met * self.share[unit]), np.exp(-met * self.share[unit])

    def chances(self, last, elapsed, given=None):
        """Each history's chance. `given` replaces the chances of some units' fates."""
        given = given or {}
        each = [given[u] if u in given else self.fates(u, last, elapsed) for u in self.units]
        return np.prod([c[self.fate[u]] for u, c in zip(self.units, each, strict=True)], axis=0)

    def unreliability(self, last=None, elapsed=None, given=None):
        last = len(self.phases) - 1 if last is None else last
        elapsed = self.phases[last]["duration"] if elapsed is None else elapsed
        return self.chances(last, elapsed, given)[~self.works[last]].sum()

    def signature(self, groups, last):
        """Rows of counts, by phase and then by group, and the exact share that works."""
        # Failing while idle is the same history as failing in the next phase of use.
        distinct = np.ones(self.works.shape[1], bool)
        when = {u: self.fate[u] // len(self.modes[u]) for u in self.units}
        for unit in self.units:
            uses = [i for i in range(last + 1) if self.used[unit][i]]
            distinct &= np.isin(when[unit], [*uses, len(self.phases)])
        columns = []
        for index, members in itertools.product(range(last + 1), groups):
            if present := [u for u in members if self.used[u][index]]:
                columns.append(sum(when[u] > index for u in present))
                modes = self.modes[present[0]]
                for m in range(len(modes) if modes != [None] else 0):
                    found = [(when[u] <= index) & (self.fate[u] % len(modes) == m) for u in present]
                    columns.append(sum(found))
        rows = [tuple(row) for row in np.transpose(columns)[distinct].tolist()]
        possible = Counter(rows)
        working = Counter(itertools.compress(rows, self.works[last][distinct]))
        return [(*row, Fraction(working[row], possible[row])) for row in sorted(possible)]


def _competing(laws, used, age, span):
    demands = [law["failure"] * used if law["dist"] == "fixed" else 0 for law in laws]
    timed = {m: distribution(law) for m, law in enumerate(laws) if law["dist"] != "fixed"}
    left = (1 - sum(demands)) / np.prod([law.sf(age) for law in timed.values()])

    def first(mode):
        def density(x):
            return np.prod([d.pdf(x) if m == mode else d.sf(x) for m, d in timed.items()], axis=0)

        if age:
            return integrate.fixed_quad(density, age, age + span, n=200)[0]
        # A power of the time takes away a density's pole at 0.
        return integrate.fixed_quad(
            lambda u: density(span * u**10) * 10 * span * u**9, 0, 1, n=200
        )[0]

    fails = [left * first(m) if m in timed and span else demands[m] for m in range(len(laws))]
    return *fails, left * np.prod([law.sf(age + span) for law in timed.values()])
