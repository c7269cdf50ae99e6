"""A user's solver runs as it would at home."""

import importlib
import subprocess
import sys
from functools import partial

import pytest

import ucverify
from tests.support import command, pair, slow

POOLED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

SHARED = None

def remember(value):
    global SHARED
    SHARED = value

def fitness(x):
    return x * SHARED

def solve(case, seed):
    with ProcessPoolExecutor(1, multiprocessing.get_context({method!r}), remember, (7,)) as pool:
        assert list(pool.map(fitness, [1, 2])) == [7, 14]
    return {{"commitment": [[1] * 3] * 2, "message": open("settings.txt").read()}}
"""


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)
    monkeypatch.setattr("ucverify.api.comparing.publish", lambda *_: None)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.parametrize("name", ["pooled_{}.py:solve", "pooled_{}:solve"])
def test_a_process_pool(tmp_path, monkeypatch, method, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / f"pooled_{method}.py").write_text(POOLED.format(method=method))
    (tmp_path / "settings.txt").write_text("here")
    assert ucverify.solve(pair(), name.format(method)).message == "here"


@slow
def test_workers_follow_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "pooled.py").write_text(POOLED.format(method="fork"))
    for word in ("first", "second"):
        (tmp_path / word).mkdir()
        (tmp_path / word / "settings.txt").write_text(word)
        monkeypatch.chdir(tmp_path / word)
        runs = ucverify.compare(pair(), [f"{tmp_path}/pooled.py:solve"], seeds=2, jobs=2, bound=False).runs
        assert runs.message.tolist() == [word, word]


@pytest.mark.parametrize(
    "wrap", [lambda module: partial(module.solve, size=5), lambda module: lambda case: module.solve(case, 5)]
)
def test_an_edit_behind_a_wrapper_is_noticed(tmp_path, monkeypatch, wrap):
    monkeypatch.syspath_prepend(tmp_path)
    passed = []
    for answer in ("[[1] * 3] * 2", "None + 1  # crashes"):
        (tmp_path / "edited.py").write_text(f"def solve(case, size):\n    return {answer}\n")
        monkeypatch.delitem(sys.modules, "edited", raising=False)
        importlib.invalidate_caches()
        solver = wrap(importlib.import_module("edited"))
        passed.append(
            ucverify.compare(pair(), {"mine": solver}, jobs=1, bound=False, out=tmp_path / "out").passed
        )
    assert passed == [True, False]


def test_the_schedule_is_saved_though_nobody_reads_the_output(tmp_path):
    arguments = command("dispatch", "kazarlis10", "--out", "s.csv")
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert (tmp_path / "s.csv").exists()
