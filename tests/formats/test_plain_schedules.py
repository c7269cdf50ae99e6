"""Our own plain format: read quickly, and the same whatever stands above it."""

import numpy as np
import pandas as pd
import pytest

from tests.support import case_of, unit
from ucverify import InputError
from ucverify.formats.schedules import choice
from ucverify.formats.schedules.reader import read_schedule


def case_named(names, hours):
    return case_of([unit(name, p_min=0, p_max=1000) for name in names], [50] * hours)


def read(tmp_path, text, case):
    (path := tmp_path / "schedule.csv").write_text(text, encoding="utf-8")
    return read_schedule(path, case)


@pytest.mark.parametrize("style", ["{:.0f}", "{:.2f}", "{:.4g}", "{:.2e}", "{!r}"])
def test_the_quick_way_agrees_with_the_general_one(tmp_path, monkeypatch, style):
    rng, names = np.random.default_rng(1), ["a", "b", "c", "d"]
    values = 10 ** rng.uniform(-3, 3, (4, 6)) * (rng.random((4, 6)) > 0.3)
    cells = [[style.format(value) for value in row] for row in values.tolist()]
    cells[3][2] = "on"
    rows = "".join(",".join([name, *row]) + "\n" for name, row in zip(names, cells))
    general = read(tmp_path, "Unit,1,2,3,4,5,6\n" + rows, case_named(names, 6))
    monkeypatch.delattr(choice, "match_sheet")
    quick = read(tmp_path, "unit,1,2,3,4,5,6\n" + rows, case_named(names, 6))
    for field in ("on", "output", "rounding"):
        np.testing.assert_array_equal(getattr(quick, field), getattr(general, field))


def test_a_plain_frame_needs_no_search_and_a_bad_cell_is_still_named(monkeypatch):
    frame, case = pd.DataFrame([[50.0, 20], [0, 30]], ["a", "b"], [1, 2]), case_named("ab", 2)
    with pytest.raises(InputError, match="row 3, column 1"):
        read_schedule(frame.replace(0, np.inf), case)
    monkeypatch.delattr(choice, "match_sheet")
    assert read_schedule(frame, case).output.tolist() == [[50, 20], [0, 30]]
    assert read_schedule(frame > 0, case).output is None


@pytest.mark.parametrize(
    "above", ["date,time,name\n", "Generators,h,z\n", "x,y,z,w,v,q\n", "Output,,Costs\n"]
)
@pytest.mark.parametrize("names", [["A", "B"], ["0", "x"], ["Unit 1", "Unit 2"], ["Load", "Total"]])
@pytest.mark.parametrize("hours", [1, 3])
def test_a_line_above_the_header_changes_nothing(tmp_path, above, names, hours):
    rows = [["unit", *range(1, hours + 1)], [names[0], *[20] * hours], [names[1], *[30] * hours]]
    text = above + "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert read(tmp_path, text, case_named(names, hours)).output.tolist() == [[20] * hours, [30] * hours]


@pytest.mark.parametrize("rows", ["a,1,1\nb,-1,1\n", "a,●,●\nb,○,●\n"])
def test_other_signs_for_on_and_off(tmp_path, rows):
    schedule = read(tmp_path, "unit,1,2\n" + rows, case_named("ab", 2))
    assert (schedule.on.tolist(), schedule.output) == ([[True, True], [False, True]], None)
