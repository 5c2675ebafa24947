"""The machine cannot change an answer: not its integers, its disk, or Ctrl-C."""

import errno
import importlib.util
import math
import signal
import sys

import numpy as np
import pytest
from numba.core import caching, codegen

from pmscore import ComponentType, Mission, Phase, exponential
from pmscore.engine import kernel, machine_code
from tests.support import close


class NarrowNumPy:
    """NumPy 1 on Windows, where an integer has 32 bits unless more are asked for."""

    def __getattr__(self, name):
        found = getattr(np, name)
        if name not in ("arange", "array", "full", "zeros", "empty", "ones"):
            return found

        def narrowed(*args, **options):
            made = found(*args, **options)
            given = any(value is np.int64 for value in (*args, *options.values()))
            kept = isinstance(args[0], np.ndarray) or given or made.dtype != np.int64
            return made if kept else made.astype(np.int32)

        return narrowed


def test_a_signature_of_many_phases_is_right_with_32_bit_integers(monkeypatch):
    monkeypatch.setattr(kernel._Tier, "compiled", False)
    monkeypatch.setattr(kernel, "use_compiled", lambda: None)
    for name, module in list(sys.modules.items()):
        if name.startswith("pmscore.") and getattr(module, "np", None) is np:
            monkeypatch.setattr(module, "np", NarrowNumPy())
    kind = ComponentType("T", ["a", "b", "c"], exponential(rate=0.01))
    signature = Mission([kind], [Phase(f"p{i}", 1, "a | b | c") for i in range(18)]).signature()
    assert len(signature) == math.comb(18 + 3, 3)
    assert signature.unreliability() == close((1 - math.exp(-0.18)) ** 3)


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Gives a function from a file of its own, whose cache is then beside it."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")

    def write(body):
        path = tmp_path / "loop.py"
        if not path.exists() or body not in path.read_text():
            path.write_text(f"def loop(x):\n    {body}\n")
        spec = importlib.util.spec_from_file_location("loop", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loop", module)
        spec.loader.exec_module(module)
        return module.loop

    return write


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("step", ["_save_index", "_save_data", "_load_index"])
def test_a_cache_that_cannot_be_used_does_not_stop_a_kernel(step, written, monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, step, full_disk)
    assert machine_code.compiled(written("return x + 1"))(2) == 3


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", ["cut short", "a hole"])
def test_a_damaged_cache_is_passed_over_and_written_again(suffix, damage, written, tmp_path):
    machine_code.compiled(written("return x + 1"))(2)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    data = path.read_bytes()
    half = len(data) // 2
    path.write_bytes(data[:half] + (bytes(64) + data[half + 64 :] if damage == "a hole" else b""))
    for hits in (0, 1):
        loop = machine_code.compiled(written("return x + 1"))
        assert (loop(2), sum(loop.stats.cache_hits.values())) == (3, hits)


def test_a_half_written_cache_does_not_bring_back_an_older_kernel(written, monkeypatch):
    machine_code.compiled(written("return x + 1"))(2)
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full_disk)
        machine_code.compiled(written("return x + 1000"))(2)
    assert machine_code.compiled(written("return x + 1000"))(2) == 1002


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
def test_an_interrupt_in_machine_code_is_a_keyboard_interrupt(written, monkeypatch):
    monkeypatch.setattr(kernel._Tier, "compiled", True)
    body = "for i in range(int(x[1])): x[0] = (x[0] + i) ** 0.5\n    return x.copy(), x.copy()"
    loop = kernel.kernel(written(body))
    loop(np.array([1.0, 1.0]))
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            loop(np.array([1.0, 3e7]))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_an_interrupt_while_compiling_is_not_lost(written, monkeypatch):
    hook = codegen.JITCodeLibrary._object_compiled_hook

    def interrupted(*arguments):  # LLVM calls this, and takes no exception from it
        signal.raise_signal(signal.SIGINT)
        hook(*arguments)

    loop = machine_code.compiled(written("return x + 1"))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    engine = loop.targetctx.codegen()._engine
    buffer = codegen.JITCodeLibrary._object_getbuffer_hook
    engine.set_object_cache(interrupted, buffer)
    try:
        with pytest.raises(KeyboardInterrupt):
            loop(2)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        engine.set_object_cache(hook, buffer)
        signal.signal(signal.SIGINT, before)
    assert loop(2) == 3
