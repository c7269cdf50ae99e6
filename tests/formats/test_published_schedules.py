"""Schedules in the shapes in which people publish them."""

import datetime
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

import ucverify
from tests.support import case_of, triangle, unit
from ucverify import InputError
from ucverify.formats.schedules.reader import read_flows, read_schedule

SAMPLES = Path(__file__).parent.parent / "samples" / "schedules"
CASE = ucverify.load_case("kazarlis10")
MW = np.load(SAMPLES / "result.npy").T.astype(int)
ON = (MW > 0).astype(int)
UNITS, HOURS = range(1, 11), range(1, 25)
G = [f"G{each}" for each in UNITS]
FRAME = pd.DataFrame(MW, G, HOURS).rename_axis(index="unit", columns="hour")
STARTS = np.diff(ON, prepend=ON[:, :1]).clip(0)


def text(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def by_unit(values=MW, hours=HOURS, names=G, corner="Unit"):
    return [[corner, *hours], *([name, *row] for name, row in zip(names, values))]


def by_hour(values=MW, hours=HOURS, names=G, corner="Hour"):
    return by_unit(np.transpose(values), names, hours, corner)


def beside(left, right, gap=("",)):
    return [[*one, *gap, *other] for one, other in zip(left, right)]


def off_as(word, values=MW):
    return np.where(values == 0, word, values.astype(str))


def long_rows(keep=lambda mw: True):
    return [(G[at], hour + 1, mw) for (at, hour), mw in np.ndenumerate(MW) if keep(mw)]


def aligned(rows):
    return "".join(
        f"{row[0]:<5}" + "".join(f"{cell:>10}" for cell in row[1:]).rstrip() + "\n" for row in rows
    )


def gams(hours):
    rows = by_unit(off_as("", MW[:, hours]), [f"t{each + 1}" for each in hours], corner="+" * (hours[0] > 0))
    rows[1:] = [[name, *(cell and f"{cell}.000" for cell in row)] for name, *row in rows[1:] if any(row)]
    return aligned(rows[:1]) + "\n" + aligned(rows[1:]) + "\n"


def pyomo(name, values):
    lines = [
        f"  ('{G[at]}', {hour + 1}) : 0 : {value} : None : False : False : Reals"
        for (at, hour), value in np.ndenumerate(values)
    ]
    return (
        f"{name} : Size=240, Index=G*T\n  Key : Lower : Value : Upper : Fixed : Stale : Domain\n"
        + "\n".join(lines)
        + "\n"
    )


def read(tmp_path, content, case=CASE, **options):
    (tmp_path / "table.txt").write_text(content, encoding="utf-8")
    return read_schedule(tmp_path / "table.txt", case, **options)


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_the_optimum_costs_the_same_in_every_file(path):
    verdict = ucverify.check(CASE, path, bound=False)
    assert verdict.passed
    assert verdict.cost == pytest.approx(563_937.69, abs=0.01)


FIRST, SECOND = by_unit(MW[:, :12], HOURS[:12]), by_unit(MW[:, 12:], HOURS[12:])
STAMPS = pd.date_range("2024-02-28 06:00", periods=24, freq="h")
OUTPUTS = {
    "no corner, as R writes it": text([[f'"V{hour}"' for hour in HOURS], *by_unit()[1:]], " "),
    "names only": text(row[1:] for row in by_hour()),
    "numbers only above": text(row[1:] for row in by_unit()),
    "numbers from 0 only above": pd.DataFrame(MW.T).to_csv(index=False),
    "hours only": text(by_hour()[1:], "\t"),
    "units only": text(by_unit()[1:], ";"),
    "0 in the corner": text(by_unit(names=UNITS, corner=0)),
    "an index before the hours": FRAME.T.reset_index().to_csv(),
    "hours last": text([*row[1:], row[0]] for row in by_hour()),
    "date and hour": text(beside([["Date"]] + [["1 May"]] * 24, by_hour(), ())),
    "printed frame": FRAME.to_string(),
    "printed frame, turned": FRAME.T.to_string(),
    "the corner heads the columns": text(by_unit(corner="Hour")),
    "both in the corner": text(by_hour(names=UNITS, corner="Hour\\Unit")),
    "hour 0 is the initial state": text(by_unit(np.c_[MW[:, 0], MW], range(25))),
    "t from 0": text(by_hour(hours=[f"t={hour}" for hour in range(24)])),
    "hour ending": text(by_hour(hours=[f"{hour % 24:02}:00" for hour in HOURS])),
    "to 24:00": text(by_unit(hours=[f"{hour}:00" for hour in HOURS])),
    "spans": text(by_hour(hours=[f"{hour - 1:02}:00–{hour:02}:00" for hour in HOURS])),
    "short spans": text(by_hour(hours=[f"{hour - 1}-{hour}" for hour in HOURS])),
    "1 am": text(by_hour(hours=[f"{(hour - 1) % 12 + 1} {'ap'[11 < hour < 24]}m" for hour in HOURS]), " "),
    "timestamps, latest first": FRAME.T.set_axis(STAMPS.tz_localize("UTC"))[::-1].to_csv(),
    "printed timestamps": FRAME.T.set_axis(STAMPS).to_string(),
    "day first": text(by_hour(hours=STAMPS.strftime("%d/%m/%Y %H:%M"), corner="Time")),
    "Portuguese": text(by_hour(names=[f"Unidade {each}" for each in UNITS], corner="Hora"), ";"),
    "P_G1 (MW)": text(by_hour(names=[f"P_G{each} (MW)" for each in UNITS])),
    "two header lines": "Hour,Output (MW),,,,,,,,,,Load\n"
    + text(beside(by_hour(names=UNITS, corner=""), [[""], *zip(CASE.demand)], ())),
    "a line of units": text([by_hour()[0], ["(h)"] + ["(MW)"] * 10, *by_hour()[1:]]),
    "kW": text(by_unit(MW * 1000, corner="unit (kW)")),
    "kW in each label": text(by_hour(MW * 1000, names=[f"{name}_kW" for name in G])),
    "kW in a line of units": text([by_hour()[0], [""] + ["kW"] * 10, *by_hour(MW * 1000)[1:]]),
    "GW in the title": "Table 2. Outputs in GW\n" + text(by_hour(MW / 1000), " "),
    "kW in a footnote": text(by_hour(MW * 1000)) + "All values in kW\n",
    "per unit": text(by_unit(MW / 100, corner="P [p.u.]")),
    "no unit in the title": "A 500 kW grid with 10% reserve and prices in $/kWh\n" + text(by_unit()),
    "from a PDF": "TABLE IV\nBEST SCHEDULE\n"
    + text(
        beside(
            by_hour(off_as("–"), names=[f"Unit {each}" for each in UNITS]),
            [["Fuel cost ($)"]] + [["13,683.13"]] * 24,
            (),
        ),
        " ",
    )
    + "Total cost 563,937.69\n7\n",
    "from a PDF, by unit": text(by_unit(names=[f"Unit {each}" for each in UNITS]), " "),
    "from a PDF, two header lines": "Hour Output of units (MW) Total load\n"
    + text([UNITS], " ")
    + text(beside(by_hour()[1:], zip(CASE.demand), ()), " "),
    "from a PDF, fewer units than columns": text([by_hour()[0], ["(kW)"] * 10, *by_hour(MW * 1000)[1:]], " "),
    "a header in a comment": "# " + text([G[::-1], *MW[::-1].T], " "),
    "printed frame, wrapped": FRAME.to_string(line_width=80),
    "R's console": text(
        [["    ", *(f"[,{each}]" for each in UNITS)], *by_hour(hours=[f"[{hour},]" for hour in HOURS])[1:]],
        " ",
    ),
    "PuLP": text(([f"p_{name}_{hour}", "=", mw] for name, hour, mw in long_rows()), " "),
    "units in any order, under any word": text([by_unit(corner="Status")[0], *by_unit(names=UNITS)[:0:-1]]),
    "other tables in kW": text(
        [["Unit", "Pmax (kW)"], *zip(G, UNITS), *by_unit(), ["Load (kW)"], ["Load", *MW[0]]]
    ),
    "a header on each page": text([*by_hour()[:13], [], *by_hour()[:1], *by_hour()[13:]]),
    "continued below": text([["Table 5"], *FIRST, [], ["Table 5 (continued)"], *SECOND]),
    "continued at once": text(FIRST + SECOND, " "),
    "continued from 0": text(by_unit(MW[:, :12], range(12)) + [[]] + by_unit(MW[:, 12:], range(12, 24))),
    "continued beside": text(beside(by_hour()[:13], by_hour()[:1] + by_hour()[13:])),
    "folded": text(beside(by_hour()[:13], by_hour()[:1] + by_hour()[13:], ())),
    "units in two blocks": text([*by_hour(MW[:5], names=G[:5]), [], *by_hour(MW[5:], names=G[5:])]),
    "states beside": text(beside(by_hour(ON), by_hour())),
    "states below": text([["Dispatch"], *by_unit(), [], ["Commitment"], *by_unit(ON)]),
    "states in the same header": text(
        by_hour(np.r_[ON, MW], names=[f"{word}{each}" for word in "UP" for each in UNITS])
    ),
    "both continued": text(
        [*FIRST, [], *by_unit(ON[:, :12], HOURS[:12]), [], *SECOND, [], *by_unit(ON[:, 12:], HOURS[12:])]
    ),
    "bare states below": text([*MW, [], *ON], " "),
    "under the unit data": text([["Unit", "Pmin", "Pmax"], *([name, 10, 455] for name in G), [], *by_unit()]),
    "long": text([["Unit", "Time Period", "Output (MW)"], *long_rows()]),
    "long, in kW": text([["gen", "t", "p_kw"], *((name, hour, mw * 1000) for name, hour, mw in long_rows())]),
    "long, running units only": text([["generator", "hour", "value"], *long_rows(bool)]),
    "long, no header": text(long_rows(), " "),
    "long, melted": FRAME.reset_index().melt("unit").to_csv(),
    "long, printed": FRAME.stack().rename("p").to_frame().to_csv(),
    "GAMS": "----  52 VARIABLE p.L  output\n\n" + gams(range(8)) + gams(range(8, 16)) + gams(range(16, 24)),
    "Pyomo": pyomo("u", ON) + pyomo("v", STARTS) + pyomo("p", MW) + pyomo("r", ON * 10),
    "solution file": "# Objective value = 563937.69\n"
    + text(([f"p[{name},{hour}]", mw] for name, hour, mw in long_rows()), " "),
    "NumPy": repr(MW.astype(float)),
    "JSON": str(dict(zip(G, MW.tolist()))).replace("'", '"'),
    "MATLAB code": "P = [\n" + text(MW, " ").replace("\n", ";\n") + "];\ncost = 563937.69;",
    "MATLAB console": "P =\n\n  Columns 1 through 13\n\n"
    + text(MW[:, :13], "   ")
    + "\n  Columns 14 through 24\n\n"
    + text(MW[:, 13:], "   "),
    "rows of LaTeX": text(by_hour(off_as("$-$")), " & ").replace("\n", " \\\\ \\hline\n"),
}


@pytest.mark.parametrize("form", OUTPUTS)
def test_outputs(tmp_path, form):
    schedule = read(tmp_path, OUTPUTS[form])
    assert schedule.output == pytest.approx(MW)
    assert (schedule.on == ON).all()


BITS = ["".join(map(str, row)) for row in ON.T]
COMMITMENTS = {
    "strings by hour": text([["Hour", "Status"], *zip(HOURS, BITS)], " "),
    "strings by unit": text(zip(G, ("".join(map(str, row)) for row in ON))),
    "strings in groups": text(((hour, bits[:5], bits[5:]) for hour, bits in zip(HOURS, BITS)), " "),
    "hours named only as a range": "Unit Hours (1-24)\n" + text(by_unit(ON, names=UNITS)[1:], " "),
    "words": text(by_hour(np.where(ON, "On", "Off"))),
    "truth": (FRAME > 0).to_csv(),
    "ticks": text(by_unit(np.where(ON, "✓", ""))),
    "ones only": text(by_unit(off_as("", ON))),
    "noise": text(np.where(ON, 0.9999999, -1e-9), " "),
    "under a title in MW": "Results (MW)\n" + text(by_unit(ON)),
    "long": text([["hour", "unit", "is_on"], *((hour, name, int(mw > 0)) for name, hour, mw in long_rows())]),
    "with its starts": pyomo("v", STARTS) + pyomo("u", ON),
}


@pytest.mark.parametrize("form", COMMITMENTS)
def test_commitments(tmp_path, form):
    schedule = read(tmp_path, COMMITMENTS[form])
    assert schedule.output is None
    assert (schedule.on == ON).all()


def changed(values, at, hour, value):
    cells = values.astype(object)
    cells[at, hour] = value
    return cells


TWO_METHODS = text([["GA"], *by_unit(), [], ["PSO"], *by_unit(MW[[1, 0, *range(2, 10)]])])
REFUSED = {
    "choose --table 1 for 'GA' .*, --table 2 for 'PSO'": TWO_METHODS,
    "row 16, column 6: '13O' is not a number": text([*by_unit(ON), [], *by_unit(changed(MW, 2, 5, "13O"))]),
    "2 tables could hold the": text([*by_unit(ON), [], *by_unit()[:-1]]),
    "in hour 6, where unit 3 is off at 130 MW": text(beside(by_hour(changed(ON, 2, 5, 0)), by_hour())),
    "row 4, column 6: the cell is empty": text(by_unit(changed(MW, 2, 5, ""))),
    "row 5, column 24: the cell is empty": text([*by_unit()[:4], ["G4", *MW[3, 1:]], *by_unit()[5:]]),
    "no unit '0'": text(by_unit(names=[*G[:9], 0])),
    "choose --table 1 for 'v' .*, --table 2 for 'u'": pyomo("v", STARTS)
    + pyomo("u", ON)
    + "  ('G1', 1) : 0 : 1 : \n",
    "row 4, column 1: the cell is empty": text(by_unit(changed(ON, 2, 0, ""))),
    "row 2: has 3 cells .* spaces do not show": text(
        ([cell for cell in row if cell] for row in by_hour()), " "
    ),
    "'G3' in '6': is missing": text([["unit", "hour", "mw"], *long_rows()[:53], *long_rows()[54:]]),
    "row 242: repeats row 2": text([["unit", "hour", "mw"], *long_rows(), long_rows()[0]]),
    "which column": text([["unit", "hour", "ga", "pso"], *((*row, 0) for row in long_rows())]),
    "9 units where the case has 10": text([HOURS, *MW[:9]]),
    "23 of them where the case has 24": text(zip(UNITS, *MW.T[:23])),
    "11 units where the case has 10": text(np.c_[MW.T, CASE.demand]),
    "'25' is not one of the case's hours": text([*by_unit(), [], *by_unit(hours=range(25, 49))]),
    "do not tell which is hour 1": text(by_hour(hours=STAMPS.strftime("%H:%M"))),
    "times from '2024-01-01 00:00:00' on": text(
        by_hour(hours=pd.date_range("2024", periods=24, freq="30min"))
    ),
    "no unit 'Wind power'": text(by_hour(np.r_[MW, ON[:1]], names=[*G, "Wind power"])),
    "values are in %": text(by_unit(corner="unit (%)")),
    "values are in x100 MW": text(by_unit(MW / 100, corner="P (x100 MW)")),
    "in p.u., but on 100 MVA": text(by_unit(MW / 455, corner="unit (pu)")),
    "has 9 digits": text(zip([*BITS[:-1], BITS[-1][1:]])),
    "has no table of the case's 10 units by its 24 hours": "a,b\n1,2\n\nc,d\n3,4\n",
    "holds no table": "\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_has_no_one_reading_is_refused(tmp_path, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, REFUSED[message])


@pytest.mark.parametrize("choice", [2, "2", "pso"])
def test_the_user_chooses_a_table(tmp_path, choice):
    schedule = read(tmp_path, TWO_METHODS, table=choice)
    assert (schedule.output[0] == MW[1]).all()
    assert "skipped 'GA'" in schedule.notes[0]


def test_a_chosen_table_brings_its_continuation(tmp_path):
    content = text([["GA"], *FIRST, [], *SECOND, [], ["PSO"], *by_unit(MW[::-1])])
    assert (read(tmp_path, content, table="GA").output == MW).all()


def test_our_own_format_gets_no_note_and_whatever_is_skipped_gets_one(tmp_path):
    assert read(tmp_path, text(by_unit(names=UNITS, corner="unit"))).notes == ()
    table = beside(by_hour(), [["Price", "Reserve (%)"]] + [[20, 10]] * 24, ())
    (note,) = read(tmp_path, text([["Run 7"], *table, ["Total", 1], ["Source: us"]])).notes
    for name in ("Run 7", "Price", "Reserve (%)", "Total", "Source: us"):
        assert f"'{name}'" in note


def test_stated_series(tmp_path):
    headers = [
        "Load (GW)",
        "Spinning reserve",
        "Fuel cost ($)",
        "Start-up cost",
        "Total cost",
        "Operating cost",
    ]
    others = ["Cumulative cost", "Cost (k$)", "Marginal cost ($/MWh)", "Load + reserve", "Total"]
    figures = [headers + others] + [[0.7, 210, "$13683.13", "-", 13683, ""] + [1] * 5] * 23 + [[1] * 11]
    stated = read(tmp_path, text(beside(by_hour(), figures, ()))).stated
    assert [each.header for each in stated] == headers
    assert [each.kind for each in stated] == [
        "demand",
        "reserve",
        "fuel_cost",
        "start_cost",
        "total_cost",
        "cost",
    ]
    assert [each.values[0] for each in stated] == pytest.approx(
        [700, 210, 13683.13, 0, 13683, np.nan], nan_ok=True
    )
    assert [each.rounding for each in stated] == pytest.approx([50, 0.5, 0.005, 0.5, 0.5, 0.5])


def test_thousands_beside_whole_mw_are_told_by_their_size(tmp_path):
    figures = [["Cost", "Start-up cost"]] + [["13,683", "1,100"]] * 24
    stated = read(tmp_path, text(beside(by_hour(), figures, ()), "\t")).stated
    assert [each.values[0] for each in stated] == [13683, 1100]


def test_costs_beside_strings_of_bits(tmp_path):
    (stated,) = read(tmp_path, text([["Hour", "Status", "Fuel cost"], *zip(HOURS, BITS, MW[1])])).stated
    assert (stated.kind, stated.values.tolist()) == ("fuel_cost", MW[1].tolist())


def test_a_square_matrix_is_settled_only_by_the_demand(tmp_path):
    case = case_of([unit("A"), unit("B")], [60, 80])
    for content in ("20 30\n40 50", "20 40\n30 50"):
        assert read(tmp_path, content, case).output.tolist() == [[20, 30], [40, 50]]
    for content in ("20 30\n45 50", "1 1\n0 1"):
        with pytest.raises(InputError, match="ambiguous"):
            read(tmp_path, content, case)


def test_numbers_stand_for_names_only_where_the_order_is_plain(tmp_path):
    content = "unit,1,2,3\n0,20,20,20\n1,40,40,40"
    assert read(tmp_path, content, case_of([unit("coal"), unit("gas")], [60] * 3)).output[:, 0].tolist() == [
        20,
        40,
    ]
    with pytest.raises(InputError, match="no unit '0'"):
        read(tmp_path, content, case_of([unit("G2"), unit("G1")], [60] * 3))


@pytest.mark.parametrize(
    "content", ["Unit,Output (MW)\nB,40\nA,20\nTotal,60", "A,B\n20,40", "20\n40", "P1 20\nP2 40"]
)
def test_one_hour(tmp_path, content):
    assert read(tmp_path, content, case_of([unit("A"), unit("B")], [60])).output.tolist() == [[20], [40]]


def test_states_beside_the_outputs_keep_a_unit_on_at_zero(tmp_path):
    case = case_of([unit("A", p_min=0)], [0, 5, 0])
    schedule = read(tmp_path, "unit,hour,on,mw\nA,1,1,0\nA,2,1,5\nA,3,0,1e-9", case)
    assert schedule.on.tolist() == [[True, True, False]]


def test_workbook_times_and_a_sheet_named_schedule(tmp_path):
    workbook = openpyxl.Workbook()
    times = [datetime.time(hour) for hour in range(1, 24)] + [datetime.timedelta(1)]
    for title, rows in (
        ("Other", by_unit(MW[::-1].tolist())),
        ("Schedule", by_hour(MW.astype(float), times)),
    ):
        page = workbook.create_sheet(title)
        for row in rows:
            page.append(row)
    workbook.save(tmp_path / "book.xlsx")
    schedule = read_schedule(tmp_path / "book.xlsx", CASE)
    assert (schedule.output == MW).all()
    assert "skipped 'Other'" in schedule.notes[0]


def test_the_schedule_among_a_workspace_of_variables(tmp_path):
    variables = {"U": ON.T, "fuel": MW * 20.0, "P": MW, "load": CASE.demand, "data": np.ones((10, 11))}
    scipy.io.savemat(tmp_path / "all.mat", variables)
    assert (read_schedule(tmp_path / "all.mat", CASE).output == MW).all()


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(text(by_hour(), " ")))
    schedule = read_schedule("-", CASE)
    assert (schedule.output == MW).all()
    assert (schedule.rounding == 0.5).all()


@pytest.mark.parametrize(
    "frame",
    [FRAME.T.reset_index(drop=True), FRAME.stack().rename("mw").reset_index(), FRAME.T.set_axis(STAMPS)],
)
def test_frames(frame):
    schedule = read_schedule(frame, CASE)
    assert (schedule.output == MW).all()
    assert schedule.rounding is None


def test_flows_beside_a_schedule(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("unit,1\nA,60\nB,30\n\nLine flows (p.u.)\nline,1\n1-3,0.50\n1-2,0.10\n2-3,0.40\n")
    table = read_flows(path, triangle())
    assert table.flows[:, 0] == pytest.approx([50, 10, 40])
    assert table.rounding == pytest.approx(0.5)
    assert read_schedule(path, triangle()).output.tolist() == [[60], [30]]
    path.write_text("line (%),1\n1,100\n2,10\n3,40\n")
    with pytest.raises(InputError, match="in %"):
        read_flows(path, triangle())
