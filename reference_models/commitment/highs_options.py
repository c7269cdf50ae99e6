"""What HiGHS need not spend time on once it has a start."""

from typing import Any

# When the start is good enough, and only the bound has to rise.
FOR_THE_BOUND = {
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def sub_mips(*, wanted: bool) -> dict[str, bool]:
    """With a good start in hand, these heuristics cost more time than they save."""
    return {f"mip_heuristic_run_{each}": wanted for each in ("rins", "rens", "root_reduced_cost")}


def after_narrowing(*, is_small: bool) -> dict[str, Any]:
    """On a small model the start is nearly optimal, and presolve costs more time than it saves."""
    return sub_mips(wanted=not is_small) | {
        "presolve": "off" if is_small else "choose",
        **FOR_THE_BOUND,
        "mip_pscost_minreliable": 1,
    }


def for_mending() -> dict[str, Any]:
    """Most units are fixed, so presolve leaves little."""
    return after_narrowing(is_small=True) | {"presolve": "choose"}
