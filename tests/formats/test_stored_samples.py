"""Files that a release wrote.

They must open, whole, in every later one: add samples, and never change these.
"""

import json

import msgspec
import pytest

import ucverify
from tests.support import SAMPLES
from ucverify.formats.proof_file import fingerprint
from ucverify.report.writer import write_report
from ucverify.results.results_file import read_results

V2 = SAMPLES.parent / "v2"


@pytest.mark.parametrize("case", ["case", "case.xlsx"])
@pytest.mark.parametrize("schedule", ["schedule.csv", "schedule.xlsx", "commitment.csv"])
def test_cases_and_schedules(case, schedule):
    verdict = ucverify.check(SAMPLES / case, SAMPLES / schedule, bound=False)
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(12424.54, abs=0.01))


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize(
    ("name", "digest"), [("operations", "0aa9c544d741b1d4"), ("valves-zones-losses", "ce2ae647d43ce8f0")]
)
def test_every_figure_of_a_case_of_version_2(name, digest, suffix):
    assert fingerprint(ucverify.load_case(V2 / f"{name}{suffix}")).startswith(f"sha256:{digest}")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_schedule_with_storage_shortage_and_surplus(suffix):
    verdict = ucverify.check(V2 / "operations", V2 / f"operations-schedule.{suffix}", bound=False)
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(31410.51, abs=0.01))
    assert {each.kind for each in verdict.penalties} == {"shortage", "surplus", "reserve", "overload"}


def test_a_proof_with_prices_for_storage_products_and_contingencies():
    proof = SAMPLES.parent / "proof-v1" / "operations.json"
    verdict = ucverify.check(V2 / "operations", proof=proof, bound=False)
    assert verdict.bound == pytest.approx(13139.20, abs=0.01)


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


@pytest.mark.parametrize("name", ["operations-results.json", "thesis-results.json"])
def test_results_with_storage_statistics_and_sections(name):
    loaded = json.loads(msgspec.json.encode(read_results(V2 / name)))
    assert holds(loaded, json.loads((V2 / name).read_text()))


def test_results_of_a_later_version_are_refused(tmp_path):
    (tmp_path / "results.json").write_text('{"format_version": 99}')
    with pytest.raises(ucverify.InputError, match="format version 99"):
        read_results(tmp_path)
