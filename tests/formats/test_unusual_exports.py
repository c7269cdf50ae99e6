import math
from dataclasses import replace

import pytest

from ucverify import Bus, Case, InputError, Line, Network, Unit, load_case
from ucverify.formats.case_tables.writer import write_case

MARKET = Unit(name="m", p_min=-50, p_max=100, cost_linear=3, initial_hours=1, must_run=True, bus="1")
BUSES = (Bus(name="1"), Bus(name="2", load_share=100))


def case_of(unit=MARKET, demand=(10, 20), buses=BUSES):
    line = Line(name="a", from_bus=buses[0].name, to_bus=buses[1].name, x=0.1)
    return Case(name="c", units=(unit,), demand=demand, network=Network(buses=buses, lines=(line,)))


NEGATIVE = {
    "demand": case_of(demand=(10, -20)),
    "share": case_of(buses=(Bus(name="1", load_share=-20), Bus(name="2", load_share=120))),
}
OTHERS = {
    "bus loads": case_of(demand=(-9, 2), buses=(Bus(name="1", load_mw=-5), Bus(name="2", loads_mw=(-4, 7)))),
    "no minimum": case_of(replace(MARKET, p_min=-math.inf)),
}


@pytest.mark.parametrize("target", ["c", "c.xlsx"])
@pytest.mark.parametrize("kind", NEGATIVE | OTHERS)
def test_negative_figures_read_back(tmp_path, kind, target):
    case = (NEGATIVE | OTHERS)[kind]
    write_case(case, tmp_path / target)
    assert replace(load_case(tmp_path / target), notes=()) == case


@pytest.mark.parametrize("kind", NEGATIVE)
def test_a_negative_load_is_a_misprint_unless_version_2_is_stated(tmp_path, kind):
    write_case(NEGATIVE[kind], tmp_path)
    (tmp_path / "case.toml").unlink()
    with pytest.raises(InputError, match="-20 is negative; if that is meant, state format_version = 2"):
        load_case(tmp_path)


@pytest.mark.parametrize("twin", ["1.0", "1 "])
def test_names_that_would_read_back_as_one_are_not_written(tmp_path, twin):
    with pytest.raises(InputError, match=f"cannot tell the names '1' and '{twin}' apart"):
        write_case(case_of(buses=(Bus(name="1"), Bus(name=twin, load_share=100))), tmp_path)
    assert not any(tmp_path.iterdir())
