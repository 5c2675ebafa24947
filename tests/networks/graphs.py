"""Random networks, and their answers from a list of every way in which they can fail."""

import math
import random
import warnings
from typing import NamedTuple

import networkx as nx
import numpy as np

import pmscore
from pmscore import CommonCause, ComponentType, Mission, Phase


class Drawn(NamedTuple):
    """One phase: links are (name, tail, head, one way), and the first end must reach the others."""

    vertices: list
    links: list
    ends: list
    failing: str

    @property
    def components(self):
        links = [link[0] for link in self.links] if self.failing != "vertices" else []
        inner = [v for v in self.vertices if v not in self.ends] if self.failing != "links" else []
        return inner + links

    def works(self, up):
        always = np.ones_like(next(iter(up.values())))
        own = {name: up[name] for name in self.components}
        reached = dict.fromkeys(self.vertices, ~always) | {self.ends[0]: always}
        for _ in self.vertices:
            for name, a, b, one_way in self.links:
                for tail, head in [(a, b)] if one_way else [(a, b), (b, a)]:
                    way = reached[tail] & own.get(name, always) & own.get(head, always)
                    reached[head] = reached[head] | way
        return np.all([reached[end] for end in self.ends], axis=0)

    def phase(self, name):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(self.vertices)
        for link, a, b, one_way in self.links:
            graph.add_edge(a, b, component=link, directed=one_way)
        ends = {"source": self.ends[0], "target": self.ends[1]}
        if len(self.ends) > 2:
            ends = {"terminals": self.ends}
        return Phase(name, 1, diagram=graph, failing=self.failing, **ends)


class Case(NamedTuple):
    """Phases of length 1, and constant rates that hold whether a component is used or not."""

    phases: list
    rates: dict
    causes: dict

    def mission(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pmscore.PmscoreWarning)  # some can never work
            laws = {name: {"rate": rate} for name, rate in self.rates.items()}
            return Mission(
                [
                    ComponentType(f"of_{name}", [name], law, idle="running")
                    for name, law in laws.items()
                    if name not in self.causes
                ],
                [drawn.phase(f"p{i}") for i, drawn in enumerate(self.phases)],
                common_causes=[CommonCause(c, hit, laws[c]) for c, hit in self.causes.items()],
            )

    def losses(self, t=None, **certain):
        """The chance of being lost in each phase by time t. `certain` units work, or never did."""
        t = len(self.phases) if t is None else t
        times = [min(end, t) for end in range(math.ceil(t) + 1)]
        fates = np.indices([len(times)] * len(self.rates), np.int8).reshape(len(self.rates), -1)
        weight = 1.0
        for (name, rate), fate in zip(self.rates.items(), fates, strict=True):
            alive = np.exp(-rate * np.array(times))
            chances = np.append(alive[:-1] * -np.expm1(-rate * np.diff(times)), alive[-1])
            if name in certain:
                chances = np.eye(len(times))[-1 if certain[name] else 0]
            weight = weight * chances[fate]
        going, losses = True, []
        for i, drawn in enumerate(self.phases[: len(times) - 1]):
            up = dict(zip(self.rates, fates > i, strict=True))
            for cause, struck in self.causes.items():
                up |= {name: up[name] & up[cause] for name in struck}
            works = drawn.works(up)
            losses.append(weight[going & ~works].sum())
            going = going & works
        return losses


def random_case(seed, phases=1, alike=True, one_way=0.0, histories=20_000):
    """As tangled as fits in so many histories."""
    rng = random.Random(seed)
    room = int(math.log(histories, phases + 1))
    causes = rng.choice([0, 0, 1, 2])
    while True:
        failing = rng.choice(["links", "links", "vertices", "both"])
        n = rng.randint(4, 7) if failing != "vertices" else rng.randint(6, room + 2)
        vertices = [f"v{i}" for i in range(n)]
        pairs = [(v, rng.choice(vertices[: i + 1])) for i, v in enumerate(vertices[1:])]
        pairs += [rng.choices(vertices, k=2) for _ in range(rng.randint(1, n + 3))]
        links = [(f"e{i}", a, b, rng.random() < one_way) for i, (a, b) in enumerate(pairs)]
        drawn = []
        for _ in range(1 if alike else phases):
            ends = 2 if one_way else rng.choice([2, 2, 3, 4, n if failing == "links" else 3])
            own = [link for link in links if alike or rng.random() < 0.9]
            drawn.append(Drawn(vertices, own, rng.sample(vertices, ends), failing))
        names = list(dict.fromkeys(name for phase in drawn for name in phase.components))
        if room - 2 <= len(names) + causes <= room:
            break
    struck = {f"cause{i}": rng.sample(names, rng.choice([2, 3, len(names)])) for i in range(causes)}
    scale = rng.choice([1, 1, 1e-3, 1e-8])
    rates = {name: scale * rng.uniform(0.02, 0.6) for name in [*names, *struck]}
    return Case(drawn * phases if alike else drawn, rates, struck)


def links_of(graph, lifetime, **ends):
    """A mission of one phase, in which a graph's links fail alike."""
    phase = Phase("run", 1, diagram=graph, failing="links", **ends)
    return Mission([ComponentType("link", phase.components, lifetime)], [phase])
