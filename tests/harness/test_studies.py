"""Spreading and resuming."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

import ucverify
from tests.support import command, pair, run_cli, slow
from ucverify.formats.case_tables.writer import write_case

OUTCOME = ["solver", "seed", "status", "cost"]
GATED = """
import os, pathlib, time

def solve(case, seed):
    here = pathlib.Path({folder!r})
    with (here / "calls").open("a") as log:
        print(seed, file=log)
    while seed == 2 and not (here / "go").exists():
        time.sleep(0.05)
    return [[1, 1, 1], [1, 1, 1]]
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def running(*arguments, **options):
    """Popen would wait for ever for a process that a failed test leaves behind."""
    with subprocess.Popen(*arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def study(tmp_path):
    write_case(pair(), tmp_path / "case")
    (tmp_path / "gated.py").write_text(GATED.format(folder=str(tmp_path)))
    (tmp_path / "calls").touch()
    return (
        "compare",
        "case",
        "--solver",
        "gated:solve",
        "--seeds",
        3,
        "--no-bound",
        "--out",
        "out",
        "--json",
    )


def calls(tmp_path):
    return sorted((tmp_path / "calls").read_text().split())


@pytest.mark.parametrize(
    ("stop", "jobs", "status"),
    [(signal.SIGINT, 2, 130), (signal.SIGKILL, 1, -signal.SIGKILL)],
)
@slow
def test_the_same_command_resumes(tmp_path, study, stop, jobs, status):
    with running(
        command(*study, "--jobs", jobs),
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        wait_for(lambda: "2" in calls(tmp_path) and len(list(tmp_path.glob("out/runs/*.json"))) == 2)
        os.killpg(process.pid, stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status
    (tmp_path / "go").touch()
    assert json.loads(run_cli(*study, cwd=tmp_path).stdout)["passed"]
    assert calls(tmp_path) == ["0", "1", "2", "2"]


def test_nothing_changed_is_served_from_old_results(tmp_path, monkeypatch):
    monkeypatch.setattr("ucverify.api.comparing.publish", lambda *_: None)
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)

    def reused(case, solver="exact", **settings):
        lines = []
        ucverify.compare(
            case,
            solver,
            out=tmp_path,
            jobs=1,
            bound=False,
            on_progress=lambda *step: lines.append(step),
            **settings,
        )
        return lines[0][0]

    def constant(value):
        return lambda case: [[1, 1, 1], [1, value, 1]]

    assert [reused(pair()), reused(pair()), reused(pair(), fresh=True)] == [0, 1, 0]
    assert [reused(pair(), **each) for each in ({"gap": 0.1}, {"time_limit": 9}, {"ramp": "none"})] == [
        0,
        0,
        0,
    ]
    assert reused(replace(pair(), reserve=(0, 0, 1))) == 0
    assert [reused(pair(), constant(value)) for value in (1, 1, 0)] == [0, 1, 0]
    for path in tmp_path.glob("runs/*.json"):
        path.write_text("{damaged")
    assert reused(pair()) == 0


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    listing = tmp_path / "scheduler.json"
    options = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        listing,
    ]

    def start(*arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *options],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        wait_for(lambda: listing.exists() and listing.read_text().endswith("}"))
        address = json.loads(listing.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@slow
def test_results_do_not_depend_on_how_they_are_spread(cluster):
    case = replace(ucverify.load_case("ieee30"), demand=(355, 420, 450), reserve=())
    alone, local, remote = (
        ucverify.compare(case, seeds=3, bound=False, **how).runs[OUTCOME]
        for how in ({"jobs": 1}, {"jobs": 2}, {"scheduler": cluster[0]})
    )
    assert alone.cost.notna().sum() == 6
    assert alone.equals(local)
    assert alone.equals(remote)


@slow
def test_a_lost_worker_loses_nothing(tmp_path, study, cluster):
    address, workers = cluster
    source = (tmp_path / "gated.py").read_text()
    (tmp_path / "gated.py").write_text(
        source.replace("    while", '    (here / f"parent{seed}").write_text(str(os.getppid()))\n    while')
    )
    with running(
        command(*study, "--scheduler", address), cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as process:
        wait_for(
            lambda: (
                (tmp_path / "parent2").exists()
                and (tmp_path / "parent2").read_text()
                and len(list(tmp_path.glob("out/runs/*.json"))) == 2
            )
        )
        (victim,) = (worker for worker in workers if worker.pid == int((tmp_path / "parent2").read_text()))
        victim.kill()
        wait_for(lambda: calls(tmp_path).count("2") == 2)
        (tmp_path / "go").touch()
        result = json.loads(process.communicate(timeout=120)[0])
    assert [run["status"] for run in result["cases"][0]["runs"]] == ["feasible"] * 3
    assert calls(tmp_path) == ["0", "1", "2", "2"]
