import os
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNELS = """
import numpy as np
from ucverify.jit.decorators import allocating_kernel, entry_kernel, inlined_kernel, kernel, small_kernel

@small_kernel
def small(values, at):
    return values[at].mw

@kernel
def inner(values, at):
    return small(values, at)

@inlined_kernel
def inlined(values, at):
    return inner(values, at)

@allocating_kernel
def allocating(values, at):
    return inlined(values, at) + np.zeros(1)[0]

@entry_kernel
def entry(values, at):
    return allocating(values, at)

# A view, so that an unchecked index past its end still reads memory of ours.
values = np.arange(5.0).view([("mw", "f8")])[:3]
"""


@pytest.fixture
def run(tmp_path):
    """In a process of its own: the switches are read on import, and a crash must not take the tests along."""
    (tmp_path / "kernels.py").write_text(KERNELS)

    def run(code, **switches):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment |= {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "cache"), **switches}
        result = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert result.returncode == 0, result.stderr
        return result.stdout.splitlines()

    return run


def test_calling_an_inner_kernel_from_python_is_an_error(run):
    lines = run("""
from kernels import *
for _ in ("before they are compiled", "and after"):
    for each in (small, inner, inlined, allocating):
        try:
            each(values, 1)
        except TypeError as error:
            print(str(error).partition(",")[0])
    print(entry(values, 1))
""")
    errors = [f"{name} is an inner kernel" for name in ("small", "inner", "inlined", "allocating")]
    assert lines == [*errors, "1.0"] * 2


def test_bounds_checks_raise_even_where_unchecked_code_is_cached(run, tmp_path):
    past_the_end = """
from kernels import *
try:
    print(entry(values, 3))
except IndexError:
    print("refused")
"""
    assert run(past_the_end) == ["3.0"]
    assert run(past_the_end, NUMBA_BOUNDSCHECK="1") == ["refused"]
    assert len(list((tmp_path / "cache").iterdir())) == 2


def test_kernels_work_without_the_private_hooks(run):
    """A numba that has dropped an option refuses it, as this one then does."""
    lines = run("""
from numba.core.options import DefaultOptions
from numba.core.cpu import CPUTargetOptions
for options in (DefaultOptions, *CPUTargetOptions.__mro__):
    if "forceinline" in vars(options):
        del options.forceinline
from kernels import *
print(entry(values, 2), inner(values, 1))
""")
    assert lines == ["2.0 1.0"]
