import csv
import os
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest

import ucverify
from tests.formats.pypsa_network.networks import SOLVED, THREE_BUSES, folder, rows_of
from tests.support import needs_data
from ucverify.audit.judge import audit
from ucverify.formats.pypsa_network.reader import read_network
from ucverify.formats.pypsa_network.solution import stored_solution


def typed(cell):
    try:
        return cell if cell == "007" else float(cell)
    except ValueError:
        return {"True": True, "False": False}.get(cell, cell)


def workbook(path, **tables):
    book = openpyxl.Workbook()
    for name, rows in rows_of(tables).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(map(typed, row)))
    book.save(path / "small.xlsx")
    return path / "small.xlsx"


def netcdf(path, precision=float, **tables):
    with h5py.File(path / "small.nc", "w") as file:
        for name, (header, *rows) in rows_of(tables).items():
            columns = dict(zip(header, map(list, zip(*rows))))
            if name == "network":
                file.attrs.update({f"network_{key}": typed(cells[0]) for key, cells in columns.items()})
            elif "-" in name:
                file[name.replace("-", "_t_") + "_i"] = header[1:]
                file[name.replace("-", "_t_")] = np.array(rows, dtype=precision)[:, 1:]
            else:
                file[name if name == "snapshots" else f"{name}_i"] = columns.pop(header[0])
                for key, cells in columns.items():
                    file[f"{name}_{key}"] = list(map(typed, cells))
    return path / "small.nc"


def checked(source, **options):
    return ucverify.check(source, bound=False, **options)


@pytest.mark.parametrize("container", [folder, workbook, netcdf])
def test_each_container_gives_the_case_and_its_solution(tmp_path, tmp_path_factory, container):
    verdict = checked(container(tmp_path, **SOLVED))
    assert (verdict.passed, verdict.cost, verdict.claim) == (True, pytest.approx(2800), "confirmed")
    assert (verdict.rests_on, verdict.rounding, verdict.tolerance) == (None, None, 1e-5)
    plain = ucverify.load_case(folder(tmp_path_factory.mktemp("unsolved")))
    assert replace(verdict.case, name=plain.name) == plain


def test_the_objective_is_the_claim_unless_one_is_given(tmp_path):
    folder(tmp_path, **SOLVED | {"network": "name,pypsa_version,objective;small,0.30.1,2900"})
    assert (checked(tmp_path).claim, checked(tmp_path, claimed_cost=2800).claim) == ("wrong", "confirmed")


def test_an_unsolved_network_is_a_case_and_a_given_schedule_comes_first(tmp_path):
    assert checked(folder(tmp_path)).cost is None
    verdict = checked(folder(tmp_path, **SOLVED), schedule=[[50, 90, 60], [0, 30, 0]])
    assert (verdict.cost, verdict.claim) == (3000, None)


def test_few_digits_are_not_taken_for_rounding(tmp_path):
    folder(tmp_path, **SOLVED | {"generators__p": ",007,peak;0,50,0;1,100,19.999;2,60,0"})
    assert [(each.kind, each.hour) for each in checked(tmp_path).violations] == [("balance", 2)]
    assert checked(tmp_path, tolerance=0.01).feasible


def test_single_precision_is_rounding(tmp_path):
    tables = {
        "generators": "name,bus,p_nom,marginal_cost,committable;a,1,9000,1,True;b,1,9000,1,True",
        "loads__p_set": ",town;0,5000;1,5000;2,5000",
        "generators__p": ",a,b;0,4999.9,0.1;1,5000,0;2,5000,0",
    }
    verdict = checked(netcdf(tmp_path, np.float32, **tables))
    assert (verdict.feasible, verdict.rests_on) == (True, "rounding")


def test_stored_flows_are_judged(tmp_path):
    tables = SOLVED | THREE_BUSES | {"lines": "name,bus0,bus1,x,s_nom;a,1,3,1,200;b,1,3,1,200;c,1,2,1,9"}
    tables |= {"loads": "name,bus,p_set;town,3,60", "loads__p_set": None}
    tables |= {"generators__p": ",007;0,60;1,60;2,60", "generators__status": ",peak;0,0;1,0;2,0"}
    assert checked(folder(tmp_path, **tables, lines__p0=",a,b;0,30,30;1,30,30;2,30,30")).feasible
    verdict = checked(folder(tmp_path, **tables, lines__p0=",a,b;0,30,30;1,40,20;2,30,30"))
    assert {each.hour for each in verdict.violations} == {2}


def test_a_start_that_the_status_does_not_make_is_noted(tmp_path):
    verdict = checked(folder(tmp_path, **SOLVED, generators__start_up=",007,peak;0,1,0;1,0,1;2,0,1"))
    assert any("start_up.csv, row 2, column peak: differs" in note for note in verdict.notes)


def test_a_fractional_status_is_refused(tmp_path):
    with pytest.raises(ucverify.InputError, match="status.csv, row 1, column peak: 0.4 is neither"):
        checked(folder(tmp_path, **SOLVED | {"generators__status": ",peak;0,0;1,0.4;2,0"}))


@pytest.mark.parametrize(("data", "message"), [(b"", "not a readable netCDF"), (b"CDF\x01", "netCDF 3")])
def test_a_damaged_file(tmp_path, data, message):
    (tmp_path / "a.nc").write_bytes(data)
    with pytest.raises(ucverify.InputError, match=message):
        ucverify.load_case(tmp_path / "a.nc")


@needs_data
def test_public_solutions_pass_the_audit_at_their_objectives():
    root = Path(os.environ["UCVERIFY_DATA"]) / "pypsa"
    optima = {row["name"]: row for row in csv.DictReader((root / "optima.csv").read_text().splitlines())}
    for name in [*optima, "storage.nc", "storage.xlsx"]:
        row, read = optima[name.partition(".")[0]], read_network(root / name)
        case = ucverify.load_case(read.case, n_1=row["n_minus_1"] != "none")
        if (stored := stored_solution(read, case)) is None:
            assert "UNSOLVED" in row["features"]
            continue
        found = audit(case, stored.schedule.on, stored.schedule.output)
        assert found.violations == ()
        assert found.cost == pytest.approx(float(row["objective"]), rel=1e-9)
        assert found.cost == pytest.approx(stored.objective, rel=1e-9)
        assert stored.flows is None or found.flows == pytest.approx(stored.flows.flows, abs=1e-6)
