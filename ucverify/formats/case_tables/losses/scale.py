"""Whether loss coefficients are per MW or per unit, and whether they make sense."""

from collections.abc import Iterator

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.losses import Losses

# Of the output. The two readings are a hundred times apart, so at most one falls between these.
LEAST_SHARE, MOST_SHARE = 0.002, 0.15


def per_mw(losses: Losses, base: float) -> Losses:
    def scaled(value: float, by: float) -> float:
        return value if by == 1 else float(f"{value * by:.14g}")

    b = tuple(tuple(scaled(value, 1 / base) for value in row) for row in losses.b)
    return Losses(b=b, b0=losses.b0, b00=scaled(losses.b00, base))


def usual_output(case: Case) -> Floats:
    """The peak demand, with every unit at the same share of its range."""
    peak = max(case.demand)
    low = np.array([max(unit.p_min, 0.0) for unit in case.units])
    high = np.array([unit.p_max if unit.p_max < np.inf else peak for unit in case.units]).clip(low)
    return low + (high - low) * np.clip((peak - low.sum()) / ((high - low).sum() or 1.0), 0, 1)


def share_lost(losses: Losses, output: Floats) -> float:
    """By B alone."""
    return float(output @ np.array(losses.b) @ output / (output.sum() or 1.0))


def doubts_about(case: Case) -> Iterator[str]:
    losses, output = case.losses, usual_output(case)
    if losses is None or not output.any():
        return
    b, b0 = np.array(losses.b), np.array(losses.b0)
    share, by_b = share_lost(losses, output), float(output @ b @ output)
    slopes = (b + b.T) @ output + b0
    if b.any() and not LEAST_SHARE <= share <= MOST_SHARE:
        advice = (
            "if B is per unit on 100 MVA, use --loss-base 100, and look for a lost factor such as 1e-4"
            if share > MOST_SHARE
            else "if B is per MW, use --loss-base 1, and check its signs and any factor"
        )
        yield f"the losses are implausible: B loses about {100 * share:.3g}% of the peak output; {advice}"
    elif np.abs(slopes).max() > 0.5:
        at = int(np.abs(slopes).argmax())
        yield (
            f"the losses are implausible: one more MW from unit {case.units[at].name} changes them by "
            f"{slopes[at]:.3g} MW; check its row of B and its B0"
        )
    if b.any() and np.abs(b0).max() > 0.1:
        yield f"the losses are implausible: B0 reaches {np.abs(b0).max():.3g}; it may lack a factor"
    if abs(losses.b00) > max(abs(by_b) / 3, LEAST_SHARE * output.sum()) and (
        b.any() or abs(losses.b00) > MOST_SHARE * output.sum()
    ):
        yield (
            f"the losses are implausible: B00 is {losses.b00:.4g} MW beside about {by_b:.3g} MW from B; "
            "the two may be printed on different bases"
        )
    gaps = np.abs(b - b.T)
    if gaps.max() > 1e-9 * np.abs(b).max():
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        yield (
            f"the loss matrix is not symmetric, which is often a misprint: B is {b[i, j]:g} per MW from unit "
            f"{case.units[i].name} to {case.units[j].name}, and {b[j, i]:g} the other way"
        )
