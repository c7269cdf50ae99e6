import os
from pathlib import Path

import pytest

import ucverify
from tests.support import needs_data
from ucverify.audit.judge import audit
from ucverify.formats.schedules.reader import read_schedule

pytestmark = needs_data
FOLDER = Path(os.environ.get("UCVERIFY_DATA", "")) / "ucjl"


@pytest.mark.parametrize("scenario", [None, "s2"])
def test_the_example_solution_passes_at_its_objective(scenario):
    case = ucverify.load_case(FOLDER / "example" / "s1.json")
    schedule = read_schedule(FOLDER / "example" / "out.json", case, table=scenario)
    found = audit(case, schedule.on, schedule.output)
    assert (found.violations, found.cost) == ((), pytest.approx(27_090.704956, abs=1e-6))


def test_a_large_instance_has_its_published_size():
    case = ucverify.load_case(FOLDER / "benchmark" / "matpower" / "case1354pegase" / "2017-02-01.json.gz")
    sizes = map(len, (case.units, case.network.buses, case.lines, case.network.contingencies))
    assert (case.hours, *sizes) == (36, 260, 1354, 1991, 1288)


@pytest.mark.parametrize("solver", ["exact", "hybrid", "ga"])
def test_an_instance_of_format_0_4_is_solved_to_its_objective(solver):
    solution = ucverify.solve(FOLDER / "v04" / "case14.json.gz", solver)
    assert solution.cost == pytest.approx(367_223.59556, rel=1e-6)
