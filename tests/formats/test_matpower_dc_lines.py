import numpy as np
import pytest

import ucverify
from ucverify.audit.judge import audit


@pytest.fixture
def nine_buses():
    """PYPOWER's test case, as its own test of the DC OPF changes it."""
    data = pytest.importorskip("pypower.t.t_case9_dcline").t_case9_dcline()
    data["gen"][0, 9], data["branch"][4, 5] = 10, 100
    return data


def loaded(tmp_path, data):
    tables = ("bus", "gen", "branch", "gencost", "dcline", "dclinecost")
    texts = {name: ";\n".join(" ".join(map(str, row)) for row in data[name]) for name in tables}
    text = "".join(f"mpc.{name} = [{rows}];\n" for name, rows in texts.items())
    (tmp_path / "case.m").write_text(f"mpc.baseMVA = 100;\n{text}")
    return ucverify.load_case(tmp_path / "case.m")


def test_pypowers_optimum_is_feasible_at_its_cost(tmp_path, nine_buses):
    """PYPOWER is given each DC line as two loads, at the flows that its own test expects."""
    from pypower.api import ppoption, rundcopf

    case, taken = loaded(tmp_path, nine_buses), [10, 2, 10]
    assert [link.name for link in case.links] == ["dcline1", "dcline2", "dcline4"]
    assert "constant losses (LOSS0), 1 MW in all" in case.notes[-1]
    rows = list(nine_buses["bus"][:, 0])
    for line, sent, received in zip(nine_buses.pop("dcline")[[0, 1, 3]], taken, [8.9, 2, 9.5]):
        nine_buses["bus"][[rows.index(line[0]), rows.index(line[1])], 2] += [sent, -received]
    result = rundcopf(nine_buses, ppoption(VERBOSE=0, OUT_ALL=0))
    found = audit(case, np.ones((3, 1), dtype=bool), np.append(result["gen"][:, 1], taken)[:, None])
    assert (found.violations, found.cost) == ((), pytest.approx(result["f"] + 7.3 * 10))


@pytest.mark.parametrize(
    ("table", "cells", "values", "words"),
    [
        ("dclinecost", slice(3, 7), [3, 0.1, 7.3, 0], "dclinecost row 4: only a price for each MW"),
        ("dclinecost", slice(3, 6), [2, 7.3, 5], "dclinecost row 4: only a price for each MW"),
        ("dclinecost", slice(0, 10), [1, 0, 0, 3, 0, 0, 5, 5, 10, 30], "dclinecost row 4: only a price"),
        ("dcline", 1, 77, r"dcline row 4\), bus: unknown bus 77"),
        ("dcline", 9, 11, r"dcline row 4\), Pmin: the minimum 11 is above"),
        ("dcline", 10, np.inf, r"dcline row 4\), Pmax: inf is not a finite"),
    ],
)
def test_what_a_link_cannot_be_is_refused(tmp_path, nine_buses, table, cells, values, words):
    nine_buses[table][3, cells] = values
    with pytest.raises(ucverify.InputError, match=words):
        loaded(tmp_path, nine_buses)
