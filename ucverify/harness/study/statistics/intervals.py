"""The mean gap with its confidence interval, and the quartiles for a box plot."""

import math

import numpy as np

from ucverify.harness.study.statistics.samples import Sample, counted, finite, gap_of, levels
from ucverify.model.case import Case
from ucverify.results.stored_statistics import SIGNIFICANCE, GapEstimate

_FEW_SEEDS = 10


def estimate_gap(case: Case, sample: Sample, base: float) -> GapEstimate:
    gaps = [gap_of(case, cost, base) for cost in sample.costs]
    missing = gaps.count(math.inf)
    mean = float(np.mean(gaps)) if gaps and not missing else None
    low, high = _interval(gaps) if mean is not None and len(gaps) > 1 else (None, None)
    quartiles = finite(_quartiles(gaps)) if gaps else []
    remarks = [_remark(case, sample, gaps)] if gaps else []
    if sample.undecided:
        remarks.append(f"{counted(sample.undecided, 'undecided run')} not counted")
    return GapEstimate(
        solver=sample.solver,
        runs=len(gaps),
        without_schedule=missing,
        undecided=sample.undecided,
        mean_gap=mean,
        low=low,
        high=high,
        median_gap=quartiles[2] if gaps else None,
        remark="; ".join(filter(None, remarks)),
        gaps=finite(gaps),
        quartiles=quartiles,
    )


def _interval(gaps: list[float]) -> tuple[float, float]:
    """Student's t. No gap is negative, so neither is their mean."""
    from scipy import stats

    mean, error = float(np.mean(gaps)), float(np.std(gaps, ddof=1)) / math.sqrt(len(gaps))
    half_width = float(stats.t.ppf(1 - SIGNIFICANCE / 2, len(gaps) - 1)) * error
    return max(mean - half_width, 0.0), mean + half_width


def _quartiles(gaps: list[float]) -> list[float]:
    """The outer ones are gaps of actual runs, since nothing can be interpolated towards infinity."""
    least, lower, upper, greatest = np.quantile(gaps, [0, 0.25, 0.75, 1], method="inverted_cdf")
    return [least, lower, float(np.median(gaps)), upper, greatest]


def _remark(case: Case, sample: Sample, gaps: list[float]) -> str:
    found = [gap for gap in gaps if gap < math.inf]
    if not found:
        return "no run has a schedule"
    if len(found) < len(gaps):
        interval = " ({:.4%} to {:.4%})".format(*_interval(found)) if len(found) > 1 else ""
        return (
            f"no mean, with {counted(len(gaps) - len(found), 'run')} without a schedule; "
            f"the other {len(found)} alone: {np.mean(found):.4%}{interval}"
        )
    if sample.deterministic:
        return "takes no seed, so it ran once"
    if len(gaps) == 1:
        return "too few seeds: an interval needs 2"
    remarks = []
    if not levels(case, sample.costs).any():
        remarks.append("all runs tie, which does not rule out a rare other result")
    if len(gaps) < _FEW_SEEDS:
        remarks.append(f"too few seeds to trust the interval: run {_FEW_SEEDS} or more")
    return "; ".join(remarks)
