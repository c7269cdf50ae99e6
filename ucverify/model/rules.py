"""The conventions on which the literature differs."""

from dataclasses import dataclass

from ucverify.model.errors import refuse_faults, suggest

CHOICES = {
    "ramp": ("online", "strict", "none", "above-minimum"),
    "cold_start": ("after-min-down", "after-shutdown"),
    "reserve": ("capacity", "ramp-limited"),
    "dc_model": ("matpower", "admittance"),
}


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The rules in force. docs/model.md defines each choice."""

    ramp: str = "online"
    cold_start: str = "after-min-down"
    reserve: str = "capacity"
    network: bool = True
    dc_model: str = "matpower"

    def __post_init__(self) -> None:
        faults = [
            (rule, f"unknown value '{getattr(self, rule)}'; {suggest(str(getattr(self, rule)), choices)}")
            for rule, choices in CHOICES.items()
            if getattr(self, rule) not in choices
        ]
        if not isinstance(self.network, bool):
            faults.append(("network", "must be true or false"))
        refuse_faults("rules", faults)

    def __str__(self) -> str:
        network = f"DC network ({self.dc_model})" if self.network else "single bus"
        return f"ramp {self.ramp}, cold start {self.cold_start}, reserve {self.reserve}, {network}"
