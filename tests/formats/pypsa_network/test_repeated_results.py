import pytest

from tests.formats.pypsa_network.networks import BASE, SOLVED, folder
from ucverify import InputError, check


def steady(name, mw):
    return f",{name};0,{mw};1,{mw};2,{mw}"


# A link takes 10 MW to bus 2 and delivers 5, which a line brings back. The battery makes up the other 5.
GRID = SOLVED | {
    "buses": "name,v_nom;1,100;2,100",
    "links": "name,bus0,bus1,p_nom,efficiency;dc,1,2,10,0.5",
    "links__p": steady("dc", 10),
    "links__p0": steady("dc", 10),
    "links__p1": steady("dc", -5),
    "lines": "name,bus0,bus1,x,s_nom,active;ac,2,1,1,50,True;old,2,1,1,50,False",
    "lines__p0": steady("ac", 5),
    "lines__p1": steady("ac", -5),
    "storage_units": "name,bus,p_nom,max_hours,state_of_charge_initial;bat,1,5,4,20",
    "storage_units__p": steady("bat", 5),
    "storage_units__p_dispatch": steady("bat", 5),
    "storage_units__state_of_charge": ",bat;0,15;1,10;2,5",
    "loads__p": BASE["loads__p_set"],
}


def checked(path, **tables):
    return check(folder(path, **GRID | tables), bound=False)


def test_results_that_agree_pass_without_a_word(tmp_path):
    verdict = checked(tmp_path)
    assert (verdict.passed, verdict.claim) == (True, "confirmed")
    assert verdict.notes[1:] == ("The schedule is the solution stored in the network.",)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("storage_units__p", steady("bat", -4)),
        ("links__p", steady("dc", -4)),
        ("links__p1", steady("dc", -4)),
        ("lines__p1", ",ac;0,-4;1,-5;2,-5"),
    ],
)
def test_a_second_figure_for_the_same_power_fails(tmp_path, table, text):
    verdict = checked(tmp_path, **{table: text})
    (failed,) = (each for each in verdict.checks if each.passed is False)
    assert not verdict.passed
    assert f"{table.replace('__', '-')}.csv, row 0, column {text[1:].partition(';')[0]}: -4" in failed.detail


def test_a_contradiction_hides_no_violation(tmp_path):
    verdict = checked(tmp_path, links__p0=steady("dc", 12))
    assert "link" in {each.kind for each in verdict.violations}


def test_losses_are_refused_by_name(tmp_path):
    with pytest.raises(
        InputError, match=r"lines-p1\.csv, row 0, column ac: -4 .*losses, .* are not modelled"
    ):
        checked(tmp_path, lines__p1=steady("ac", -4))


@pytest.mark.parametrize(
    ("tables", "note"),
    [
        ({"links__p1": steady("dc", -5.001)}, "column dc: differs from what p0 gives, which is judged"),
        ({"loads__p": steady("town", 50)}, "row 1, column town: differs from p_set"),
        ({"lines__p0": steady("ac,old", "5,3")}, "column old: is not 0, but it is inactive"),
        ({"network": "name,pypsa_version,_objective;small,1.4.0,inf"}, "no finite objective"),
    ],
)
def test_what_rounding_or_an_earlier_solve_explains_is_noted(tmp_path, tables, note):
    verdict = checked(tmp_path, **tables)
    assert verdict.passed
    assert any(note in each for each in verdict.notes)


def test_snapshots_that_were_not_optimised_are_named(tmp_path):
    tables = SOLVED | {"generators__p": ",007,peak;0,50,0;1,100,20;2,0,0"}
    verdict = check(folder(tmp_path, **tables), bound=False)
    assert not verdict.passed
    assert any("is 0 in 1 of the periods, first in period 3" in each for each in verdict.notes)


def test_a_generator_named_like_a_row_of_a_storage_keeps_its_own_output(tmp_path):
    renamed = {name: text.replace("peak", "bat:level") for name, text in (BASE | GRID).items()}
    verdict = checked(tmp_path, **renamed)
    assert (verdict.passed, verdict.claim) == (True, "confirmed")
    assert [each.name for each in verdict.case.storage] == ["bat (storage unit)"]


def test_a_network_is_no_schedule(tmp_path):
    network = folder(tmp_path, **SOLVED)
    with pytest.raises(InputError, match="is a PyPSA network and not a table"):
        check(network, network, bound=False)
