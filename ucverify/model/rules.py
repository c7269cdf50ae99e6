"""The conventions on which the literature differs."""

from dataclasses import dataclass, replace
from typing import Any

from ucverify.model.errors import refuse_faults, suggest

CHOICES = {
    "ramp": ("online", "strict", "none", "above-minimum"),
    "cold_start": ("after-min-down", "after-shutdown"),
    "reserve": ("capacity", "ramp-limited", "ramp-up", "ramp-both"),
    "dc_model": ("matpower", "admittance"),
    "flow_factors": ("exact", "cut-off"),
}

# Under `cut-off`, smaller shift factors and outage factors count as 0, as in UnitCommitment.jl.
LEAST_SHIFT_FACTOR, LEAST_OUTAGE_FACTOR = 0.005, 0.001


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Rules:
    """The rules in force. docs/model.md defines each choice."""

    ramp: str = "online"
    cold_start: str = "after-min-down"
    reserve: str = "capacity"
    network: bool = True
    dc_model: str = "matpower"
    flow_factors: str = "exact"

    def __post_init__(self) -> None:
        faults = [
            (rule, f"unknown value '{getattr(self, rule)}'; {suggest(str(getattr(self, rule)), choices)}")
            for rule, choices in CHOICES.items()
            if getattr(self, rule) not in choices
        ]
        if not isinstance(self.network, bool):
            faults.append(("network", "must be true or false"))
        refuse_faults("rules", faults)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rules) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        return f"Rules({', '.join(f'{rule}={choice!r}' for rule, choice in vars(self).items())})"

    def __str__(self) -> str:
        cut_off = ", small factors cut off" * (self.flow_factors == "cut-off")
        network = f"DC network ({self.dc_model}{cut_off})" if self.network else "single bus"
        return f"ramp {self.ramp}, cold start {self.cold_start}, reserve {self.reserve}, {network}"


class _WithoutNetwork(Rules):
    """`network` is false only because the case has none. `replace` keeps the class, and so that reason."""


def fitted_rules(rules: Rules, *, has_network: bool) -> Rules:
    """A case without a network is a single bus, and stops being one when it is given a network."""
    if has_network and isinstance(rules, _WithoutNetwork):
        return replace(Rules(**vars(rules)), network=True)
    if not has_network and rules.network:
        return replace(_WithoutNetwork(**vars(rules)), network=False)
    return rules


def changed_rules(rules: Rules, changes: dict[str, Any]) -> Rules:
    """A value of None leaves that rule as it is."""
    given = {rule: value for rule, value in changes.items() if value is not None}
    return Rules(**vars(rules) | given) if "network" in given else replace(rules, **given)
