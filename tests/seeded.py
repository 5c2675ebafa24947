"""The seeded missions that the property tests share. PMSCORE_SEEDS asks for more."""

import functools
import os

from tests.enumeration import Enumeration
from tests.random_missions import small_mission

ROUNDING = 1e-10  # the oracle's, in its integrals
SEEDS = range(int(os.environ.get("PMSCORE_SEEDS", "60")))


@functools.cache
def case(seed):
    """A mission and its oracle. Some have modes, some causes, and some hardly ever fail."""
    scale = 1e7 if seed % 5 == 0 else 1
    content = small_mission(seed, modes=seed % 3 == 1, causes=seed % 4 == 2, scale=scale)
    return content, Enumeration(content)
