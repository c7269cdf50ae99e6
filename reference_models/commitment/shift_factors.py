"""Line and angle limits as linear constraints on the injections."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from reference_models.physics import Branches
from ucverify.model.arrays import Floats
from ucverify.model.case import Case


class LineLimit(NamedTuple):
    """low ≤ factors·output ≤ high in each hour, for balanced islands."""

    kind: str  # line, in MW, or angle, in degrees
    line: int
    factors: Floats  # by generator
    low: Floats
    high: Floats


def line_limits(case: Case, branches: Branches) -> list[LineLimit]:
    if not case.lines:
        return []
    # Equal flows in parallel shorts are the limit of equal tiny reactances; this one errs by about 1e-8.
    tiny = 1e-8 * np.abs(branches.impedance[branches.impedance != 0]).min(initial=1e-3)
    impedance = np.where(branches.impedance == 0, tiny, branches.impedance)
    conducts = np.isfinite(impedance)
    free = np.ones(len(branches.island), dtype=bool)
    free[np.unique(branches.island, return_index=True)[1]] = False
    incidence, lines = branches.incidence[:, free], len(impedance)
    scale = case.base_mva
    system = sparse.block_array(
        [
            [
                sparse.diags_array(np.where(conducts, scale * impedance, 1.0)),
                -incidence.multiply(conducts[:, None]),
            ],
            [incidence.T, None],
        ]
    )
    injections = np.hstack([np.eye(len(free))[:, case.generator_buses()], -case.bus_loads()])[free]
    generators = len(case.generators)
    shifts = np.outer(-scale * branches.shift * conducts, np.arange(injections.shape[1]) >= generators)
    solution = splu(system.tocsc()).solve(np.vstack([shifts, injections]))
    degrees = np.degrees(incidence @ solution[lines:] / scale)
    quantities = (
        ("line", solution[:lines], -branches.rating, branches.rating),
        ("angle", degrees, np.degrees(branches.angle_min), np.degrees(branches.angle_max)),
    )
    return [
        LineLimit(
            kind,
            line,
            np.where(np.abs(row[:generators]) < 1e-12, 0.0, row[:generators]),
            low - row[generators:],
            high - row[generators:],
        )
        for kind, responses, lows, highs in quantities
        for line, (row, low, high) in enumerate(zip(responses, lows, highs))
        if np.isfinite(low) or np.isfinite(high)
    ]
