"""Reads the public test sets from the folder that UCVERIFY_DATA names."""

import csv
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import io, sparse


def data_folder(name: str) -> Path:
    """The variable may name the folder of the sets, or its parent with the sets under public/."""
    if "UCVERIFY_DATA" not in os.environ:
        raise SystemExit("Set UCVERIFY_DATA to the folder of the public test sets; see docs/benchmarks.md.")
    root = Path(os.environ["UCVERIFY_DATA"])
    return root / name if (root / name).is_dir() else root / "public" / name


def optima(name: str) -> dict[str, float | None]:
    """None marks an infeasible problem."""
    with (data_folder(name) / "optima.csv").open() as file:
        return {
            row["name"]: None if row["objective"] == "infeasible" else float(row["objective"])
            for row in csv.DictReader(file)
        }


class QP(NamedTuple):
    """The arguments of solve_qp, then the objective's constant."""

    P: Any
    q: Any
    G: Any
    h: Any
    A: Any
    b: Any
    lb: Any
    ub: Any
    constant: float

    def objective(self, x: Any) -> float:
        return float(0.5 * x @ (self.P @ x) + self.q @ x + self.constant)

    def violation(self, x: Any) -> float:
        return float(
            np.concatenate(
                [self.G @ x - self.h, np.abs(self.A @ x - self.b), self.lb - x, x - self.ub, [0]]
            ).max()
        )

    def accepts(self, x: Any, optimum: float) -> bool:
        """Judged from the point alone, never from the solver's word."""
        if x is None or not np.isfinite(x).all():
            return False
        return abs(self.objective(x) - optimum) <= 1e-6 * max(1, abs(optimum)) and self.violation(
            x
        ) <= 1e-6 * (1 + np.abs(x).max())


def _from_ranges(P: Any, q: Any, rows: Any, low: Any, high: Any, lb: Any, ub: Any, constant: float) -> QP:
    low, high, lb, ub = (
        np.where(np.abs(side) > 9e19, np.copysign(np.inf, side), side) for side in (low, high, lb, ub)
    )
    equal = low == high
    above, below = ~equal & np.isfinite(high), ~equal & np.isfinite(low)
    G = sparse.vstack([rows[above], -rows[below]], format="csc")
    return QP(
        sparse.csc_matrix(P),
        q,
        G,
        np.append(high[above], -low[below]),
        rows[equal].tocsc(),
        low[equal],
        lb,
        ub,
        constant,
    )


def read_maros_meszaros(name: str) -> QP:
    data = io.loadmat(data_folder("maros-meszaros") / f"{name}.mat", spmatrix=True)
    q, low, high = (data[each].astype(float).ravel() for each in "qlu")
    rows, n = sparse.csr_matrix(data["A"].astype(float)), len(q)
    return _from_ranges(
        data["P"].astype(float),
        q,
        rows[:-n],
        low[:-n],
        high[:-n],
        low[-n:],
        high[-n:],
        float(data["r"].item()),
    )


def netlib_paths(*folders: str) -> list[Path]:
    """The folders are feasible, hard and infeasible."""
    return [path for folder in folders for path in sorted(data_folder("netlib").glob(f"{folder}/*.mps*"))]


def read_netlib(path: Path) -> tuple[QP, float | None]:
    """The problem, and its optimum by HiGHS."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    lp = highs.getLp()
    rows = sparse.csc_matrix(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=(lp.num_row_, lp.num_col_)
    ).tocsr()
    sides = map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    problem = _from_ranges(
        sparse.csc_matrix((lp.num_col_, lp.num_col_)), np.array(lp.col_cost_), rows, *sides, lp.offset_
    )
    highs.run()
    return (
        problem,
        highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None,
    )
