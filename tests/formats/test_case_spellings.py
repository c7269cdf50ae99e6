"""Cases in scripts, in typeset symbols, and under stray lines."""

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

import ucverify
from tests.formats.published import DEMAND, folder_of, refusal, units_with, values

SCRIPT = """clc; clear all;
% Pmax Pmin b state
gen = [455 150 16 8; ...
       130  20 17 -5];
PD = [300 400 350];
"""
COLUMNS = ["p_max", "p_min", "cost_linear", "initial_hours"]


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def test_a_matlab_script_of_matrices(tmp_path):
    case = ucverify.load_case(written(tmp_path / "data.m", SCRIPT), columns=COLUMNS)
    assert values(case, "p_max") == [455, 130]
    assert case.demand == (300, 400, 350)


@pytest.mark.parametrize(
    "line",
    [
        "PD = PD*1.1;",
        "gen(:,3) = 2*gen(:,3);",
        "R = [3 4 3]*10;",
        "R = 10*[3 4 3];",
        "R = [3 4*2 3];",
        "PD += 5",
    ],
)
def test_a_script_that_works_on_its_figures_is_refused(tmp_path, line):
    assert f"line 6: `{line}`" in refusal(written(tmp_path / "data.m", SCRIPT + line), columns=COLUMNS)


@pytest.mark.parametrize(
    "limits",
    [
        r"$\underline{P}_i$ & $\overline{P}_i$",
        r"$\underline{P_{g}}$ (MW) & $\bar{P}_g$ (MW)",
        r"$\underline P$ & $\overline P$",
        r"$P_i^{\min}$ & $P_i^{max}$",
        r"\underline{Pmin} & \underline{$P_{max}$}",
    ],
)
def test_bars_in_latex(tmp_path, limits):
    folder = folder_of(tmp_path, generators=None)
    written(
        folder / "gen.tex",
        limits + r" & Linear cost & IniState \\ 150 & 455 & 16 & 8 \\ 20 & 130 & 17 & -5 \\",
    )
    case = ucverify.load_case(folder)
    assert (values(case, "p_min"), values(case, "p_max")) == ([150, 20], [455, 130])


def test_a_bar_above_an_up_time_makes_it_no_minimum(tmp_path):
    folder = folder_of(tmp_path, generators=None)
    rows = (
        units_with({r"$\overline{UT}$": "4,4"}).replace("_", " ").replace(",", " & ").replace("\n", "\\\\\n")
    )
    written(folder / "gen.tex", rows)
    assert "unknown column" in refusal(folder)


def test_bars_in_word(tmp_path):
    document = docx.Document()
    table = document.add_table(2, 4)
    for at, text in enumerate(["", "", "Linear cost", "IniState", "150", "455", "16", "-8"]):
        table.cell(at // 4, at % 4).text = text
    for at, side in enumerate(["bot", "top"]):
        bar = f'<m:bar><m:barPr><m:pos m:val="{side}"/></m:barPr><m:e><m:r><m:t>P</m:t></m:r></m:e></m:bar>'
        table.cell(0, at).paragraphs[0]._p.append(parse_xml(f"<m:oMath {nsdecls('m')}>{bar}</m:oMath>"))
    document.save((folder := folder_of(tmp_path, generators=None)) / "gen.docx")
    case = ucverify.load_case(folder)
    assert (values(case, "p_min"), values(case, "p_max")) == ([150], [455])


@pytest.mark.parametrize(
    ("hot", "cold"), [("SH", "SC"), ("HS", "CS"), ("Hot SUC", "Cold SUC"), ("Shot/$", "Scold/$")]
)
def test_pairs_of_start_up_costs(tmp_path, hot, cold):
    units = units_with({hot: "4500,550", cold: "9000,1100", "Tcold": "5,4"})
    case = ucverify.load_case(folder_of(tmp_path, generators=units))
    assert (values(case, "hot_start_cost"), values(case, "cold_start_cost")) == ([4500, 550], [9000, 1100])


def test_a_fixed_and_a_linear_cost_that_look_swapped_are_asked_about(tmp_path):
    units = units_with({"a": "16,24", "b": "300,100", "c": "0.003,0.01"}, without=["cost_linear"])
    assert "neither units nor sizes" in refusal(folder_of(tmp_path, generators=units))


def test_a_pasted_line_of_units_has_none_for_the_names(tmp_path):
    units = "Unit Pmax Pmin MC IS\n(kW) (kW) ($/kWh) (h)\n1 455000 150000 0.016 8\n2 130000 20000 0.017 -5\n"
    case = ucverify.load_case(folder_of(tmp_path, generators=units, profile=DEMAND.replace("Load", "MW")))
    assert (values(case, "p_min"), values(case, "cost_linear")) == ([150, 20], [16, 17])


def test_thousands_among_hundreds_in_the_demand(tmp_path):
    case = ucverify.load_case(folder_of(tmp_path, profile="Hour\tLoad\n1\t850\n2\t950\n3\t1,000\n4\t1,150\n"))
    assert case.demand == (850, 950, 1000, 1150)


def test_full_width_digits(tmp_path):
    assert (
        ucverify.load_case(folder_of(tmp_path, profile=DEMAND.replace("400", "４００．５"))).demand[1]
        == 400.5
    )


@pytest.mark.parametrize(
    "above", ["W,h\n", "x,y,z,w,v,q,r\n", "unit data,,MW,,,,\n", "hour,load,reserve\n", "Pmax,Pmin,a,b,c\n"]
)
def test_a_stray_line_above_our_own_header(tmp_path, above):
    units = "unit,p_min,p_max,cost_linear,initial_hours\nA,10,500,12,3\n"
    files = {"units": above + units, "demand": above + "hour,demand_mw\n1,300\n2,400\n"}
    case = ucverify.load_case(folder_of(tmp_path, generators=None, profile=None, **files))
    assert (values(case, "p_max"), case.demand) == ([500], (300, 400))


def markdown(text):
    header, *rows = ["| " + line.replace(",", " | ") + " |" for line in text.splitlines()]
    return "\n".join([header, "|---" * (header.count("|") - 1) + "|", *rows, "", ""])


@pytest.mark.parametrize("cell", ["455<sup>1</sup>", "455<br>150"])
def test_markup_does_not_join_two_numbers(tmp_path, cell):
    paper = markdown(units_with({"Pmax": f"{cell},130"})) + markdown(DEMAND)
    assert "is not a number" in refusal(written(tmp_path / "paper.md", paper))


@pytest.mark.parametrize("cell", ["<s>400</s> 455", "~~400~~ 455", "4.55×10²", "4550 x 10^-1"])
def test_typeset_numbers(tmp_path, cell):
    paper = markdown(units_with({"Pmax": f"{cell},130", "Start cost": "$40,$50"})) + markdown(DEMAND)
    case = ucverify.load_case(written(tmp_path / "paper.md", paper))
    assert (values(case, "p_max"), values(case, "start_cost")) == ([455, 130], [40, 50])


@pytest.mark.parametrize(
    ("between", "flag"),
    [("All powers are in kW.", "Pmax=p_max*0.001"), ("Table 2. Load (x100 MW)", "Load=demand_mw*100")],
)
def test_a_unit_in_the_text_around_a_table_is_asked_about(tmp_path, between, flag):
    paper = f"{markdown(units_with({}))}{between}\n\n{markdown(DEMAND)}"
    assert flag in refusal(written(tmp_path / "paper.md", paper))


def test_a_unit_in_the_notes_of_a_latex_table_is_asked_about(tmp_path):
    rows = units_with({}).replace("_", " ").replace(",", " & ").replace("\n", "\\\\\n")
    notes = r"\begin{tablenotes}\item[*] Values are in kW.\end{tablenotes}"
    folder = folder_of(tmp_path, generators=None)
    written(
        folder / "gen.tex", rf"\begin{{table}}\begin{{tabular}}{{c}}{rows}\end{{tabular}}{notes}\end{{table}}"
    )
    assert "Pmax=p_max*0.001" in refusal(folder)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("Period,Hours,Load\n1,4,300\n2,4,400\n", "column Hours: unknown"),
        ("Interval,Time,Load\n1,00:00,300\n2,00:30,400\n", "one hour apart"),
    ],
)
def test_periods_that_are_no_hours_are_refused(tmp_path, demand, words):
    assert words in refusal(folder_of(tmp_path, profile=demand))


def test_what_a_script_computes_is_named(tmp_path):
    case = ucverify.load_case(written(tmp_path / "data.m", SCRIPT + "SR = 0.1*PD;\n"), columns=COLUMNS)
    assert case.notes[-1].endswith("no part of the case: SR.")
