"""Seeded small PyPSA networks that between them use all that is read. One may be infeasible."""

from typing import Any

import numpy as np
import pandas as pd
import pypsa

_LINE_TYPE, _TRANSFORMER_TYPE = "Al/St 240/40 2-bundle 220.0", "160 MVA 380/110 kV"


def random_network(seed: int) -> pypsa.Network:
    """Every fifth has quadratic costs, and so no commitment, since PyPSA cannot solve both on HiGHS."""
    return _Maker(seed).network


class _Maker:
    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng([seed, 16])
        self.network, self.periods = pypsa.Network(name=f"network{seed}"), int(rng.integers(3, 8))
        self.network.set_snapshots(pd.date_range("2030-01-07", periods=self.periods, freq="h"))
        if self.chance(0.6):
            weights = rng.choice([0.25, 1.0, 2.0, 3.0], (self.periods if self.chance(0.6) else 1, 3))
            weights = np.broadcast_to(weights if self.chance(0.5) else weights[:, :1], (self.periods, 3))
            self.network.snapshot_weightings = pd.DataFrame(
                weights, self.network.snapshots, ["objective", "stores", "generators"]
            )
        self.buses = ["1"] if self.chance(0.3) else ["1", "2", "3", "4"]
        self.network.add("Bus", self.buses, v_nom=[220, 220, 220, 110][: len(self.buses)])
        if self.buses[1:]:
            self.add_grid()
        self.add_loads()
        for number in range(1, int(rng.integers(4, 7))):
            self.add_generator(str(number), is_quadratic=seed % 5 == 4)
        self.add_storage()

    def chance(self, share: float) -> bool:
        return bool(self.rng.random() < share)

    def number(self, low: float, high: float) -> float:
        return round(float(self.rng.uniform(low, high)), 3)

    def figure(self, low: float, high: float, varies: float = 0.25) -> Any:
        """A number, or now and then a series."""
        if not self.chance(varies):
            return self.number(low, high)
        return pd.Series(self.rng.uniform(low, high, self.periods).round(3), self.network.snapshots)

    def once(self, value: float, otherwise: float = np.nan) -> pd.Series:
        values = np.full(self.periods, otherwise)
        values[self.rng.integers(self.periods)] = value
        return pd.Series(values, self.network.snapshots)

    def some(self, share: float, **attributes: Any) -> dict[str, Any]:
        return {name: value for name, value in attributes.items() if self.chance(share)}

    def bus(self) -> str:
        return str(self.rng.choice(self.buses))

    def add_grid(self) -> None:
        add = self.network.add
        for name, (start, end) in enumerate(["12", "23", "31", "12"], 1):
            own = {"x": self.number(10, 60), "r": 2.0, "s_nom": self.number(40, 150)}
            own |= self.some(0.3, s_max_pu=self.figure(0.5, 1, 0.5), v_ang_max=self.number(1, 4))
            if self.chance(0.3):
                own |= {"type": _LINE_TYPE, "length": self.number(50, 200), "num_parallel": 2}
            add("Line", str(name), bus0=start, bus1=end, active=name < 4 or self.chance(0.5), **own)
        for name, start in enumerate("23", 1):
            own = {"x": self.number(0.05, 0.2), "s_nom": self.number(60, 150)}
            own |= self.some(0.4, tap_ratio=self.number(0.9, 1.1), phase_shift=self.number(-2, 2))
            own = (
                {"type": _TRANSFORMER_TYPE, "tap_position": 3, "num_parallel": 2} if self.chance(0.3) else own
            )
            add("Transformer", str(name), bus0=start, bus1="4", **own, **self.some(0.3, v_ang_max=3.0))
        if self.chance(0.3):
            add("Bus", "stub", v_nom=220)
            add("Line", "unrated", bus0="1", bus1="stub", x=10.0)
            add("Generator", "stranded", bus="stub", p_nom=50.0)
        far = ["dc1", "dc2", "dc3"] if self.chance(0.4) else []
        for bus in far:
            add("Bus", bus, v_nom=320, carrier="DC")
        for start, end in zip(far, far[1:] + far[:1]):
            add(
                "Line",
                start + end,
                bus0=start,
                bus1=end,
                r=self.number(1, 5),
                x=9.0,
                s_nom=self.number(15, 50),
            )
        self.buses += far
        for name, end in enumerate(["4", *far[:2]], 1):
            own = self.some(0.5, p_min_pu=self.figure(-1, 0), p_max_pu=self.figure(0.5, 1))
            own |= self.some(0.4, efficiency=self.figure(0.85, 1), marginal_cost=self.figure(0, 3))
            add(
                "Link",
                str(name),
                bus0="1",
                bus1=end,
                p_nom=60.0,
                **own,
                **self.some(0.2, p_set=self.once(10)),
            )

    def add_loads(self) -> None:
        """Dear generators at each bus, one of them in kW, make up or take whatever the others cannot."""
        add, share = self.network.add, 1 / len(self.buses)
        for bus in self.buses:
            add("Load", bus, bus=bus, p_set=self.figure(100 * share, 400 * share, 0.8))
            shed = {"sign": 1e-3, "p_nom": 1e6, "marginal_cost": 0.5} if self.chance(0.2) else {}
            plain = {"p_nom": np.inf if self.chance(0.2) else 1e3, "marginal_cost": 500.0}
            add("Generator", f"shed {bus}", bus=bus, **plain | shed)
            dump = {"sign": -1, "marginal_cost": 90.0}
            dump = dump if self.chance(0.5) else {"p_min_pu": -1.0, "p_max_pu": 0.0, "marginal_cost": -90.0}
            add("Generator", f"dump {bus}", bus=bus, p_nom=1e3, **dump, **self.some(0.2, ramp_limit_up=0.05))
        add("Load", "rooftops", bus=self.bus(), p_set=15.0, sign=1, active=self.chance(0.5))
        add(
            "Generator", "wind", bus=self.bus(), p_nom=120.0, p_max_pu=self.figure(0, 1, 1), marginal_cost=0.5
        )
        add("Generator", "retired", bus=self.bus(), p_nom=500.0, active=False)

    def add_generator(self, name: str, is_quadratic: bool) -> None:
        size, committable = self.number(50, 160), not is_quadratic and self.chance(0.8)
        own = {"marginal_cost": self.figure(10, 80), "stand_by_cost": self.figure(0, 400)}
        own |= self.some(0.7, p_min_pu=self.figure(0.1, 0.4), start_up_cost=self.figure(0, 900))
        own |= self.some(0.3, shut_down_cost=self.figure(0, 300), p_init=size * self.number(0.2, 1.05))
        own |= self.some(0.45, ramp_limit_up=self.figure(0.2, 0.7), ramp_limit_down=self.figure(0.2, 0.7))
        own |= self.some(
            0.4, ramp_limit_start_up=self.number(0.4, 1), ramp_limit_shut_down=self.number(0.4, 1)
        )
        times = ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
        own |= self.some(0.5, **{each: int(self.rng.integers(0, 4)) for each in times})
        if self.chance(0.3):
            own["p_max_pu"] = (
                self.once(0.0, 1.0) if committable and self.chance(0.5) else self.figure(0.6, 1.2, 1)
            )
        elif self.chance(0.15):
            own["p_set"] = self.once(0.0 if committable and self.chance(0.4) else size * 0.6)
        if is_quadratic:
            own["marginal_cost_quadratic"] = self.figure(0.01, 0.2)
        self.network.add("Generator", name, bus=self.bus(), p_nom=size, committable=committable, **own)

    def add_storage(self) -> None:
        for name in ("1", "dam")[: self.rng.integers(3)]:
            own = self.kept() | {"p_nom": 40.0, "max_hours": self.number(1, 4)}
            own |= self.some(
                0.6, efficiency_store=self.figure(0.8, 1), efficiency_dispatch=self.figure(0.8, 1)
            )
            own |= self.some(0.4, p_min_pu=self.figure(-1, 0), p_max_pu=self.figure(0.3, 1))
            own |= self.some(0.5, inflow=self.figure(0, 60, 0.7), spill_cost=self.figure(0, 4))
            own |= self.some(0.5, state_of_charge_initial=30.0, cyclic_state_of_charge=True)
            own |= self.some(0.2, state_of_charge_set=self.once(20))
            self.network.add("StorageUnit", name, **own)
        if self.chance(0.5):
            own = self.kept() | self.some(0.5, e_initial=self.number(0, 110), e_cyclic=True)
            own |= self.some(
                0.4, e_min_pu=self.figure(-0.2, 0.2), e_max_pu=self.figure(0.6, 1), e_set=self.once(40)
            )
            self.network.add("Store", "1", e_nom=100.0, **own)

    def kept(self) -> dict[str, Any]:
        costs = {"marginal_cost": self.figure(0, 5), "marginal_cost_storage": self.figure(0, 0.5)}
        return {"bus": self.bus()} | self.some(0.5, standing_loss=self.figure(0, 0.1), **costs)
