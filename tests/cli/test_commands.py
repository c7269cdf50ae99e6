import json
import subprocess
import sys

import pytest

from tests.support import PUBLISHED_SCHEDULE, pair, run_cli, slow
from ucverify.formats.case_tables.writer import write_case


def test_export_solve_check_and_dispatch(tmp_path):
    assert "kazarlis100" in run_cli("cases").stdout
    assert run_cli("cases", "ieee30", "--out", "mine", cwd=tmp_path).returncode == 0
    solved = json.loads(
        run_cli(
            "solve", "mine", "--solver", "exact", "--no-network", "--out", "s.csv", "--json", cwd=tmp_path
        ).stdout
    )
    assert (solved["status"], solved["cost"], solved["rules"]["network"]) == (
        "optimal",
        pytest.approx(138_366.21, abs=0.01),
        False,
    )
    assert 0 <= solved["gap"] <= 1e-6 < solved["seconds"]
    checked = run_cli("check", "mine", "s.csv", "--no-bound", "--json", cwd=tmp_path)
    verdict = json.loads(checked.stdout)
    assert (checked.returncode, verdict["feasible"], verdict["bound"], verdict["gap"]) == (
        1,
        False,
        None,
        None,
    )
    assert {each["kind"] for each in verdict["violations"]} == {"line"}
    dispatched = run_cli("dispatch", "mine", "--commitment", "s.csv", "--no-network", cwd=tmp_path)
    assert (dispatched.returncode, "138,366.2" in dispatched.stdout, "single bus" in dispatched.stdout) == (
        0,
        True,
        True,
    )


@slow
def test_the_published_schedule_on_one_screen():
    result = run_cli("check", "ieee24", PUBLISHED_SCHEDULE, "--claimed-cost", 759_572.83)
    assert result.returncode == 1
    assert len(result.stdout.splitlines()) < 20
    for words in (
        "ramp online",
        "tolerance 0.1 MW",
        "789,145.74",
        "759,572.83 does not match",
        "720,895.04",
        "712,892.95",
        "by the commitment",
    ):
        assert words in result.stdout


@slow
def test_an_impossible_case_exits_1(tmp_path):
    write_case(pair([120, 230]), tmp_path / "case")
    for arguments in (
        ("solve", "--solver", "exact"),
        ("dispatch",),
        ("check",),
        ("compare", "--solver", "exact"),
    ):
        result = run_cli(*arguments, "case", cwd=tmp_path)
        assert (
            result.returncode,
            "hour 2: the most generation falls short of the demand by 30.00 MW" in result.stdout,
        ) == (1, True)


def test_a_solver_that_prints_does_not_spoil_the_json(tmp_path):
    (tmp_path / "noisy.py").write_text(
        "print('importing')\ndef solve(case):\n    print('solving')\n    return [[1] * 24] * 10\n"
    )
    assert (
        json.loads(
            run_cli("solve", "kazarlis10", "--solver", "noisy.py:solve", "--json", cwd=tmp_path).stdout
        )["status"]
        == "feasible"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve ieee31", "did you mean 'ieee30'"),
        ("solve ieee30 --ramp fast", "unknown value 'fast'"),
        ("solve ieee30 --solver exakt", "did you mean 'exact'"),
        ("solve ieee30 --solver nowhere:solve", "cannot be loaded"),
        ("solve ieee30 --time-limit -1", "time limit"),
        ("solve ieee30 --out .", "it is a folder"),
        ("check ieee30 absent.csv", "absent.csv: cannot be read"),
        ("check ieee30 --claimed-cost nan", "not a finite number"),
        ("compare --seeds 0", "at least 1"),
        ("report .", "results.json: cannot be read"),
    ],
)
def test_bad_input_exits_2(tmp_path, arguments, message):
    result = run_cli(*arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout, message in result.stderr) == (2, "", True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "also"),
    [
        (["--help"], {"scipy"}),
        (["cases"], {"scipy"}),
        (["check", "ieee24", str(PUBLISHED_SCHEDULE), "--no-bound"], set()),
    ],
)
def test_quick_commands_import_nothing_heavy(arguments, also):
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ucverify", *arguments],
        capture_output=True,
        text=True,
        check=True,
    ).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & ({"cvxpy", "pyomo", "numba", "matplotlib", "pandas"} | also)
