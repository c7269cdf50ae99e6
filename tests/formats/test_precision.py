"""The precision of a printed table, and what counts as off or as a commitment."""

import numpy as np
import openpyxl
import pytest

from tests.support import case_of, unit
from ucverify import InputError
from ucverify.formats.schedules.reader import read_schedule


def read(tmp_path, cells, tolerance=None, demand=2000, **fields):
    cells = cells.split()
    path = tmp_path / "schedule.csv"
    hours = ";".join(map(str, range(1, len(cells) + 1)))
    path.write_text(f"unit;{hours};Total\nA;{';'.join(cells)};0\nCost;{';'.join(['12345'] * len(cells))}\n")
    return read_schedule(path, case_of([unit("A", **fields)], [demand] * len(cells)), tolerance)


@pytest.mark.parametrize(
    ("cells", "rounding"),
    [
        ("455 20 0", [0.5] * 3),
        ("455.00 20 -", [0.005] * 3),
        ("455,5 20 0", [0.05] * 3),
        ("455 0.30000000000000004 244.99999999999997", [0.05] * 3),
        ("455 20 5.551115123125783e-17", [0.5] * 3),
        ("455.25 20.25 0.25", [0.005] * 3),
        ("162.5 33.25 1200 20 0", [0.05, 0.005, 0.5, 0.005, 0.005]),
        ("162.5 33.25 12001", [0.005] * 3),
        ("4.55E+02 2.50E+01 0.00E+00", [0.5, 0.05, 0.05]),
        ("455 1.5e-3", [5e-5] * 2),
        ("0.5 0.05", [0.005] * 2),
    ],
)
def test_rounding(tmp_path, cells, rounding):
    assert read(tmp_path, cells).rounding[0] == pytest.approx(rounding)


def test_only_cells_of_mw_count_and_their_unit_is_converted(tmp_path):
    (tmp_path / "s.csv").write_text("hour,A (kW),B (MW),Cost\n1.00,20500,30.5,1.2345\n")
    schedule = read_schedule(tmp_path / "s.csv", case_of([unit("A"), unit("B")], [51]))
    assert schedule.output[:, 0] == pytest.approx([20.5, 30.5])
    assert schedule.rounding[:, 0] == pytest.approx([0.0005, 0.05])


@pytest.mark.parametrize(("value", "shown", "rounding"), [(455, "#,##0.00", 0.005), (455.125, "0.0", 0.0005)])
def test_a_workbook_counts_by_the_finer_of_value_and_format(tmp_path, value, shown, rounding):
    workbook = openpyxl.Workbook()
    workbook.active.append(["unit", 1])
    workbook.active.append(["A", value])
    workbook.active["B2"].number_format = shown
    workbook.save(tmp_path / "s.xlsx")
    assert read_schedule(tmp_path / "s.xlsx", case_of([unit("A")], [455])).rounding == pytest.approx(rounding)


@pytest.mark.parametrize(
    ("options", "on"),
    [
        ({}, [0, 0, 1]),
        ({"demand": 100}, [0, 1, 1]),
        ({"p_min": 0.06}, [0, 1, 1]),
        ({"p_min": 0}, [1, 1, 1]),
        ({"tolerance": 0.5}, [0, 0, 0]),
    ],
)
def test_what_counts_as_off(tmp_path, options, on):
    assert read(tmp_path, "0.0001 0.05 0.2", **options).on[0].tolist() == on


def test_an_array_is_held_to_a_solvers_tolerance():
    schedule = read_schedule([[1e-7, 0.05, 50]], case_of([unit()], [2000] * 3))
    assert (schedule.on.tolist(), schedule.rounding) == ([[False, True, True]], None)


@pytest.mark.parametrize(("p_min", "p_max", "demand"), [(50, 200, 150), (0, 200, 150), (0.05, 0.2, 0.15)])
def test_a_noisy_commitment_is_a_commitment(p_min, p_max, demand):
    case = case_of([unit(p_min=p_min, p_max=p_max)], [demand] * 3)
    schedule = read_schedule([[1, 1 - 1e-7, 1e-9]], case)
    assert (schedule.on.tolist(), schedule.output) == ([[True, True, False]], None)


@pytest.mark.parametrize("mw", [0.99999, 5e-5])
def test_the_outputs_of_a_small_plant_are_no_commitment(mw):
    case = case_of([unit(p_min=mw / 10, p_max=2 * mw)], [mw, mw])
    assert read_schedule(np.full((1, 2), mw), case).output.tolist() == [[mw, mw]]


def test_values_that_could_be_either_are_refused():
    with pytest.raises(InputError, match="states or MW"):
        read_schedule([[0.99999, 1]], case_of([unit(p_min=0.1, p_max=2)], [1.2, 0.9]))
