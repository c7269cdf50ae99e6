"""Small networks as PyPSA exports them. Rows are parted by `;`, and `generators__p` is generators-p.csv."""

import numpy as np

from ucverify import load_case
from ucverify.audit.judge import audit

BASE = {
    "network": "name,pypsa_version;small,1.4.0",
    "snapshots": ",snapshot,objective,stores,generators;0,a,1,1,1;1,b,1,1,1;2,c,1,1,1",
    "buses": "name,v_nom;1,100",
    "loads": "name,bus;town,1",
    "loads__p_set": ",town;0,50;1,120;2,60",
    "generators": "name,bus,p_nom,p_min_pu,marginal_cost,committable,start_up_cost,up_time_before;"
    "007,1,100,0.2,10,True,0,1;peak,1,50,0.2,30,True,100,0",
}
# 007 is on throughout, so it has no status.
SOLVED = {
    "network": "name,pypsa_version,_objective;small,1.4.0,2800",
    "generators__p": ",007,peak;0,50,-0.0;1,100,20;2,60,1e-14",
    "generators__status": ",peak;0,0;1,1;2,-0.0",
}
THREE_BUSES = {"buses": "name,v_nom;1,100;2,100;3,100", "loads": "name,bus;town,3"}


def rows_of(tables):
    return {
        name.replace("__", "-"): [row.split(",") for row in text.split(";")]
        for name, text in (BASE | tables).items()
        if text is not None
    }


def folder(path, **tables):
    for name, rows in rows_of(tables).items():
        (path / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return path


def version(number):
    return {"network": f"name,pypsa_version;small,{number}"}


def generator(path, tables=None, **fields):
    """The case of one generator, `g`, which is committable and of 100 MW unless the fields differ."""
    fields = {"name": "g", "bus": 1, "p_nom": 100, "committable": True} | fields
    table = ",".join(fields) + ";" + ",".join(map(str, fields.values()))
    return load_case(folder(path, generators=table, **tables or {}))


def broken(case, *mw):
    """The kind and period of what these outputs of the one unit break, the demand aside."""
    output = np.array([mw], dtype=float)
    found = audit(case, (output != 0) | case.units[0].must_run, output).violations
    return {(each.kind, each.hour) for each in found if each.kind not in ("balance", "reserve")}
