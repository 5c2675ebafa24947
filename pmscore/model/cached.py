"""A property that is worked out once."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property:  # noqa: N801 - a decorator
        """As in Python 3.12. That of 3.11 takes a lock, which costs more than most of these do."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, owner: object, kind: type | None = None) -> Any:
            if owner is None:
                return self
            return vars(owner).setdefault(self._function.__name__, self._function(owner))
