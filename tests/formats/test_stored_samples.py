"""Files that a release wrote.

They must open, whole, in every later one: add samples, and never change these.
"""

import json

import msgspec
import pytest

import ucverify
from tests.support import SAMPLES
from ucverify.report.writer import write_report
from ucverify.results.results_file import read_results


@pytest.mark.parametrize("case", ["case", "case.xlsx"])
@pytest.mark.parametrize("schedule", ["schedule.csv", "schedule.xlsx", "commitment.csv"])
def test_cases_and_schedules(case, schedule):
    verdict = ucverify.check(SAMPLES / case, SAMPLES / schedule, bound=False)
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(12424.54, abs=0.01))


def holds(loaded, stored):
    if isinstance(stored, dict):
        return all(holds(loaded[name], value) for name, value in stored.items())
    if isinstance(stored, list):
        return len(loaded) == len(stored) and all(map(holds, loaded, stored))
    return loaded == stored


@pytest.mark.parametrize("name", ["compare-results.json", "check-results.json"])
@pytest.mark.parametrize("version", ["v1", "v2"])
def test_results(tmp_path, version, name):
    path = SAMPLES.parent / version / name
    study = read_results(path)
    assert holds(msgspec.to_builtins(study), json.loads(path.read_text()))
    write_report(study, tmp_path)
    assert "Four units with every feature" in (tmp_path / "index.html").read_text()


def test_results_of_a_later_version_are_refused(tmp_path):
    (tmp_path / "results.json").write_text('{"format_version": 99}')
    with pytest.raises(ucverify.InputError, match="format version 99"):
        read_results(tmp_path)
