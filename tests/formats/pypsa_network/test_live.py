from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.support import slow
from ucverify.audit.judge import audit
from ucverify.formats.pypsa_network.reader import read_network
from ucverify.formats.pypsa_network.solution import stored_solution
from ucverify.results.audited_schedule import AuditedSchedule

pytestmark = [slow, pytest.mark.filterwarnings("ignore")]  # PyPSA and its libraries warn freely

SEED = 1


@pytest.fixture(scope="module")
def benchmark():
    pytest.importorskip("pypsa")
    return pytest.importorskip("benchmarks.pypsa_networks")


@pytest.fixture(scope="module")
def solved(benchmark):
    network = benchmark.random_network(SEED)
    assert benchmark.optimise(network) == "optimal"
    return network


def solution_in(source):
    read = read_network(source)
    schedule = stored_solution(read, read.case).schedule
    audited = AuditedSchedule(schedule.on, schedule.output, audit(read.case, schedule.on, schedule.output))
    return ucverify.Solution(case=read.case, solver="pypsa", status="optimal", audited=audited)


def test_pypsas_solution_passes_live_and_in_each_export(benchmark, solved, tmp_path):
    assert benchmark.audited(solved)[0] == "passes"
    solved.export_to_csv_folder(tmp_path / "folder")
    solved.export_to_netcdf(tmp_path / "packed.nc", compression={"zlib": True})
    live = solution_in(solved)
    for stored in map(solution_in, (tmp_path / "folder", tmp_path / "packed.nc")):
        assert replace(stored.case, name=live.case.name) == live.case
        assert np.array_equal(stored.audited.output, live.audited.output)
    assert live.case.notes == stored.case.notes


def test_what_is_written_back_is_what_pypsa_writes(benchmark, solved, tmp_path):
    network = benchmark.random_network(SEED)
    ucverify.write_to_pypsa(solution_in(solved), network)
    assert network.is_solved
    assert network.objective == pytest.approx(solved.objective)
    results = {"generators": "p", "links": "p0 p1", "storage_units": "p state_of_charge", "stores": "p e"}
    for kind, attributes in (results | {"lines": "p0 p1", "transformers": "p0", "buses": "p"}).items():
        for attribute in attributes.split():
            ours, theirs = (each.components[kind].dynamic[attribute] for each in (network, solved))
            assert ours.size
            assert ours.to_numpy() == pytest.approx(theirs[ours.columns].to_numpy(), abs=1e-6)
    assert network.statistics.opex().sum() == pytest.approx(solved.statistics.opex().sum())
    network.export_to_netcdf(tmp_path / "written.nc")
    assert benchmark.audited(network)[0] == "passes"
    assert solution_in(tmp_path / "written.nc").cost == pytest.approx(solved.objective)


def test_nothing_is_written_into_a_network_that_the_solution_does_not_fit(benchmark, solved):
    network, solution = benchmark.random_network(SEED), solution_in(solved)
    network.add("Load", "new", bus="1", p_set=5)
    with pytest.raises(ucverify.InputError, match="falls short of the demand"):
        ucverify.write_to_pypsa(solution, network)
    network.add("Generator", "new", bus="1", p_nom=5)
    with pytest.raises(ucverify.InputError, match="is not for this network"):
        ucverify.write_to_pypsa(solution, network)
    assert not network.is_solved


def test_a_quadratic_cost_with_commitment_is_solved_written_and_checked(benchmark):
    network = benchmark.pypsa.Network()
    network.set_snapshots(range(2))
    network.add("Bus", "b")
    network.add("Load", "l", bus="b", p_set=[10, 100])
    costs = {"marginal_cost_quadratic": 0.1, "stand_by_cost": 50, "start_up_cost": [0, 7]}
    network.add("Generator", ["a", "b"], bus="b", p_nom=100, committable=True, up_time_before=0, **costs)
    ucverify.write_to_pypsa(ucverify.solve(network, "exact"), network)
    assert network.objective == pytest.approx(10 + 500 + 3 * 50 + 7)
    assert network.generators_t.start_up.to_numpy().tolist() == [[1, 0], [0, 1]]
    verdict = ucverify.check(network, bound=False)
    assert (verdict.passed, verdict.claim) == (True, "confirmed")
