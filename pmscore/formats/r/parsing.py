"""The `rdata` library's parser, taught to step over what a workspace may hold beside a system."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

# R's codes for the kinds of object, in its serialize.c, that `rdata` does not read.
_WEAK_REFERENCE, _RAW = 23, 24
_PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 247, 248, 250, 252
_UNREAD = {
    _WEAK_REFERENCE: "a weak reference",
    _RAW: "a raw vector",
    _PERSISTENT: "a reference to an outside object",
    _PACKAGE: "a package's environment",
    _BASE_NAMESPACE: "a function of base R",
    _UNBOUND: "an argument that is not yet evaluated",
}
_HAS_ATTRIBUTES = 1 << 9
_XDR = re.compile(rb"(RDX[23]\n)?X\n")


def parse(data: bytes) -> Any:
    """The library's result. It raises NotImplementedError for what only R can read."""
    from rdata.parser import parse_data

    try:
        return parse_data(data, expand_altrep=False)
    except RecursionError:
        raise
    except Exception as error:
        if header := _XDR.match(data):
            # That leans on the library's inside, so it is kept for files that need it.
            with suppress(Exception):
                return _stepping_over(data[header.end() :])
        code = re.match(r"(\d+) is not a valid RObjectType", str(error))
        if code and int(code[1]) in _UNREAD:
            raise NotImplementedError(_UNREAD[int(code[1])]) from None
        raise


def _stepping_over(data: bytes) -> Any:
    from rdata.parser import _parser, _xdr

    class SteppingParser(_xdr.ParserXDR):  # type: ignore[misc, unused-ignore]
        def parse_R_object(  # noqa: N802 - the library's name
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
        ) -> Any:
            known = [] if reference_list is None else reference_list
            if info_int in special:
                return super().parse_R_object(known, bytecode_rep_list, info_int)
            flags = self.parse_int()
            if (kind := flags & 0xFF) not in _UNREAD:
                self.file.seek(-4, 1)
                return super().parse_R_object(known)
            info = _parser.parse_r_object_info(_RAW)  # a kind that nothing takes for data
            skipped = _parser.RObject(info, None, None, None)
            if kind == _RAW:
                self.parse_string(self.parse_int())
            if kind in (_PERSISTENT, _PACKAGE):
                self.parse_int()
                for _ in range(self.parse_int()):
                    self.parse_R_object(known)
            if kind in (_PERSISTENT, _PACKAGE, _WEAK_REFERENCE):
                known.append(skipped)  # later objects refer to earlier ones by position
            if kind in (_RAW, _WEAK_REFERENCE) and flags & _HAS_ATTRIBUTES:
                self.parse_R_object(known)
            return skipped

    special = {kind.value for kind in _parser.BYTECODE_SPECIAL_SET}
    parser = SteppingParser(memoryview(data), expand_altrep=False, altrep_constructor_dict={})
    parsed = parser.parse_all()
    parser.check_complete()
    return parsed
