"""Whether a search may use more than one core."""

import multiprocessing

import joblib


def free_cores() -> int:
    """One in a worker of joblib or Dask, whose fellows have the other cores."""
    is_worker = multiprocessing.current_process().name.startswith(("LokyProcess", "Dask Worker"))
    return 1 if is_worker else int(joblib.cpu_count())
