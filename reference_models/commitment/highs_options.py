"""What HiGHS need not spend time on once it has a start."""

from typing import Any

_SMALL = 15_000  # rows
# When the start is good enough, and only the bound has to rise.
FOR_THE_BOUND = {
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def sub_mips(*, wanted: bool) -> dict[str, bool]:
    """With a good start in hand, these heuristics cost more time than they save."""
    return {f"mip_heuristic_run_{each}": wanted for each in ("rins", "rens", "root_reduced_cost")}


def after_narrowing(rows: int) -> dict[str, Any]:
    """On a small model the start is nearly optimal, and presolve costs more time than it saves."""
    return sub_mips(wanted=rows > _SMALL) | {
        "presolve": "choose" if rows > _SMALL else "off",
        **FOR_THE_BOUND,
        "mip_pscost_minreliable": 1,
    }
