"""Kernels and their cache."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import caching, codegen, event

from tierwise.search.compiled import Kernel, search_time
from tierwise.search.kernel_cache import fingerprint

SHARED = """
from typing import NamedTuple
import numpy as np
TIE, LIMIT, UNUSED = 1e-9, 5, 1
WEIGHTS = np.array([1.0, 2.0])
class Pair(NamedTuple):
    low: float
    high: float
def inner(x, scale=3):
    return Pair(x * TIE, scale).low + WEIGHTS[0]
def outer(x):
    return sum([inner(x) for _ in range(2)]) + 7
"""


def kernel_over(source):
    shared = ModuleType("shared")
    exec(source, vars(shared))
    scope = {"outer": shared.outer, "shared": shared}
    exec("def kernel(x):\n    return outer(x) + shared.LIMIT", scope)
    return scope["kernel"]


@pytest.mark.parametrize(
    "change",
    [("1e-9", "1e-8"), (", 5,", ", 6,"), ("2.0]", "2.5]"), ("+ 7", "- 7"), ("=3", "=4"), ("high: float", "top: float")],
)
def test_the_key_covers_all_that_a_kernel_reaches(change):
    assert fingerprint(kernel_over(SHARED.replace(*change))) != fingerprint(kernel_over(SHARED))


def test_the_key_covers_nothing_else():
    assert fingerprint(kernel_over(SHARED.replace("5, 1", "5, 2"))) == fingerprint(kernel_over(SHARED))


def test_the_key_covers_the_fields_of_an_argument():
    pairs = [NamedTuple("Pair", [(name, float) for name in names])(1.0, 2.0) for names in ("ab", "ba")]
    assert len({fingerprint(double, [numba.typeof((1, pair))]) for pair in pairs}) == 2


def double(values):
    return 2 * values[0]


def doubled(value):
    """From a new kernel, as in a new process."""
    return Kernel(double)(10**9, np.array([value]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles_for_doubling():
    with event.install_recorder("numba:compile") as compiles:
        assert doubled(3.0) == 6
    return bool(compiles.buffer)


@pytest.mark.parametrize("damage", ["emptied", "cut short", "a block of machine code zeroed"])
def test_a_damaged_entry_is_replaced(folder, damage):
    doubled(1.0)
    (file,) = folder.rglob("*.nbc")
    content = file.read_bytes()
    zeroed = content[:512] + bytes(512) + content[1024:]
    file.write_bytes({"emptied": b"", "cut short": content[:-9]}.get(damage, zeroed))
    assert [compiles_for_doubling(), compiles_for_doubling()] == [True, False]


@pytest.mark.parametrize(
    ("owner", "name", "other"),
    [(numba, "__version__", "0.1"), (codegen.JITCPUCodegen, "magic_tuple", lambda _: ("another", "processor", ""))],
)
def test_another_version_or_processor_has_an_entry_of_its_own(folder, monkeypatch, owner, name, other):
    doubled(1.0)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, other)
        assert compiles_for_doubling()
    assert not compiles_for_doubling()


def test_a_cache_that_cannot_be_saved_costs_no_answer(folder, monkeypatch):
    def full(path, _):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    kernel = Kernel(double)
    assert [kernel(10**9, np.array([value])) for value in (1.5, 2)] == [3, 4]
    assert not [file for file in folder.rglob("*") if file.is_file()]


def test_it_goes_on_without_the_cache_if_numbas_classes_have_moved(folder, monkeypatch):
    monkeypatch.delattr(caching, "CompileResultCacheImpl")
    monkeypatch.delitem(sys.modules, "tierwise.search.kernel_cache")
    assert doubled(2.0) == 4
    assert not list(folder.rglob("*.nbc"))


@pytest.mark.parametrize("method", ["__init__", "rebuild", "reduce"])
def test_it_goes_on_without_the_cache_if_numbas_methods_have_changed(folder, monkeypatch, method):
    if method == "rebuild":
        doubled(1.0)
    monkeypatch.setattr(caching.CompileResultCacheImpl, method, lambda: None)
    assert compiles_for_doubling()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("compiled_before", [False, True])
def test_ctrl_c_in_a_finalizer_of_the_compiler_is_not_lost(folder, compiled_before):
    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    class Listener(event.Listener):
        def on_start(self, _):
            Interrupted()

        def on_end(self, _):
            pass

    kernel, before = Kernel(double), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        if compiled_before:
            kernel(10**9, np.array([1]))
        with event.install_listener("numba:compile", Listener()), pytest.raises(KeyboardInterrupt):
            kernel(10**9, np.array([1.0]))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert kernel(10**9, np.array([1.5])) == 3


def test_the_searchs_clock_stands_still_during_a_compile(folder):
    class Listener(event.Listener):
        def on_start(self, _):
            readings.append(search_time())

        on_end = on_start

    readings = []
    with event.install_listener("numba:compile", Listener()):
        doubled(1.0)
    assert readings[0] == readings[-1] < search_time()


def test_the_host_programs_own_functions_still_compile(folder):
    doubled(1.0)
    scope = {}
    exec("def triple(x):\n    return 3 * x", scope)
    scope["triple"].__module__ = None
    assert numba.njit(scope["triple"])(2) == 6


def test_it_solves_with_the_compiler_switched_off():
    problem = {"quality": [4], "cost": [0], "price": [3]}, {"valuation": {"distribution": "discrete", "values": [1]}}
    code = f"import tierwise; print([tierwise.solve(*{problem}, prices=p).profit for p in ('given', 'optimize')])"
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("[3.0, 4.0]\n", "")
