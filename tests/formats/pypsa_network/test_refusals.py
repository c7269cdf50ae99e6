import pytest

from tests.formats.pypsa_network.networks import THREE_BUSES, folder
from ucverify import InputError, load_case


def one(kind, **fields):
    ends = {"bus0": 1, "bus1": 2} if kind in ("links", "lines", "transformers") else {"bus": 1}
    fields = {"name": "a"} | ends | fields
    return {kind: ",".join(fields) + ";" + ",".join(map(str, fields.values()))}


@pytest.mark.parametrize(
    ("kind", "column", "value"),
    [
        ("generators", "p_nom_extendable", True),
        ("generators", "p_nom_mod", 5),
        ("generators", "maintainable", True),
        ("generators", "e_sum_max", 100),
        ("generators", "p_nom", "ten"),
        ("generators", "bus", "nowhere"),
        ("generators", "marginal_cost", "inf"),
        ("generators", "committable", 2),
        ("generators", "start_up_cost", -1),
        ("generators", "p_set", 5),
        ("links", "bus2", 3),
        ("links", "committable", True),
        ("links", "ramp_limit_up", 0.5),
        ("links", "delay", 1),
        ("storage_units", "p_set", 0),
        ("storage_units", "marginal_cost_quadratic", 1),
        ("storage_units", "inflow", -1),
        ("stores", "e_nom_extendable", True),
        ("lines", "type", "unheard of"),
        ("lines", "bus1", 1),
        ("transformers", "s_nom", 0),
        ("transformers", "phase_shift_max", 10),
    ],
)
def test_a_cell_is_refused_by_file_row_and_column(tmp_path, kind, column, value):
    with pytest.raises(InputError, match=f"{kind}.csv, row a, column {column}: "):
        load_case(folder(tmp_path, **THREE_BUSES, **one(kind, **{column: value})))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"global_constraints": "name,constant;co2,1"}, "global_constraints.csv, row co2: a global"),
        ({"investment_periods": "period,years;2030,5"}, "investment_periods.csv, row 2030"),
        ({"network": "name,pypsa_version,_linearized_uc;n,1.4.0,1"}, "column _linearized_uc"),
        ({"generators__marginal_cost__pw": "name,a,a"}, "marginal_cost-pw.csv: a piecewise"),
        ({"loads__p_set": ",town;0,1;1,;2,1"}, "loads-p_set.csv, row 1, column town: needs a value"),
        ({"loads__p_set": ",town;0,1;1,1"}, "has 2 rows for 3 snapshots"),
        ({"loads__p_set": ",town;b,1;a,2;c,3"}, "not in the order of the snapshots"),
        ({"loads__p_set": ",town,town;0,1,1"}, "the column 'town' appears more than once"),
        ({"loads": "name,bus;town,1;town,1"}, "the name 'town' appears more than once"),
        ({"loads": "name,bus;town,1,2"}, "row town: has 3 cells"),
        ({"snapshots": ",objective;0,1;1,-1;2,1"}, "snapshots.csv, row 1, column objective"),
        ({"loads": "name,Bus;town,1"}, "loads.csv: has no column 'bus'"),
        ({"loads": "p_set,name,bus;5,town,1"}, "loads.csv: the column name must come first"),
        ({"loads__p_set": "town;1;2;3"}, "p_set.csv: the first column must hold the snapshots, not 'town'"),
        (one("links", p_nom="inf"), "column p_nom: an infinite size is not modelled"),
        (
            one("generators", p_nom="inf") | {"generators__p_max_pu": ",a;0,1;1,0;2,1"},
            "p_max_pu.csv, row 1, column a: an infinite size with a limit in some periods",
        ),
        ({"generators": None}, "there is no active generator"),
        (one("generators", p_nom=1, p_min_pu=-1, committable=True), "column p_min_pu: a negative minimum"),
        (one("stores", e_nom=1) | {"stores__p_set": ",a;0,;1,1;2,"}, "stores-p_set.csv, row 1, column a"),
        (one("transformers", x=1, s_nom=1) | {"transformers__phase_shift": ",a;0,1;1,2;2,1"}, "varies"),
        ({"lines": "name,bus0,bus1,s_nom;a,1,2,5;b,2,1,5"}, "row a, column x: a loop without impedance"),
    ],
)
def test_a_table_is_refused(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        load_case(folder(tmp_path, **THREE_BUSES | tables))


def test_what_cannot_matter_is_noted(tmp_path):
    tables = one("links", active=False, committable=True) | {
        "loads": "name,bus,owner,q_set;town,1,me,3",
        "loads__p_set": ",town,twon;0,1,1;1,1,1;2,1,1",
        "generators__p_nom": ",peak;0,1;1,1;2,1",
        "buses__marginal_price": "never read",
        "investment_periods": "period,objective,years",
    }
    assert (
        load_case(folder(tmp_path, **tables))
        .notes[-1]
        .endswith(": generators-p_nom, loads-p_set.twon, loads.owner.")
    )


@pytest.mark.parametrize("table", ["snapshots", "loads-p_set", "network"])
@pytest.mark.parametrize(("mark", "word"), [(";", "semicolons"), ("\t", "tabs")])
def test_another_delimiter_is_not_taken_for_a_table_without_columns(tmp_path, table, mark, word):
    file = folder(tmp_path) / f"{table}.csv"
    file.write_text(file.read_text().replace(",", mark))
    with pytest.raises(InputError, match=f"{table}.csv: its cells are parted by {word}"):
        load_case(tmp_path)


def test_a_misspelled_weight_is_noted_and_blank_lines_and_columns_are_not(tmp_path):
    case = load_case(folder(tmp_path, snapshots=",Objective,;0,2,;  ;1,2,;2,2,"))
    assert (case.hours, case.notes[-1].rpartition(": ")[2]) == (3, "snapshots.Objective.")


def test_one_table_is_pointed_to_its_folder(tmp_path):
    with pytest.raises(InputError, match="is one table of a PyPSA network; give its folder"):
        load_case(folder(tmp_path) / "generators.csv")


def test_flags_for_tables_and_other_objects_are_refused(tmp_path):
    with pytest.raises(InputError, match="--initial: only for a case that is read from tables"):
        load_case(folder(tmp_path), initial="on")
    with pytest.raises(InputError, match="or a pypsa.Network, not a dict"):
        load_case({})
