"""Small instances of UnitCommitment.jl."""

import json

import numpy as np

import ucverify
from ucverify.audit.judge import audit

MW, DOLLARS = "Production cost curve (MW)", "Production cost curve ($)"
STATUS, POWER = "Initial status (h)", "Initial power (MW)"


def thermal(fields=None):
    usual = {"Bus": "b1", "Type": "Thermal", MW: [10, 100], DOLLARS: [200, 1100], STATUS: 5, POWER: 50}
    return usual | (fields or {})


def instance(unit=None, sections=None, parameters=None):
    """One unit at one bus, for two hours."""
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2} | (parameters or {}),
        "Buses": {"b1": {"Load (MW)": 50}},
        "Generators": {"g1": thermal(unit)},
    } | (sections or {})


def line(source, target, fields=None):
    return {"Source bus": source, "Target bus": target, "Susceptance (S)": 10} | (fields or {})


def triangle(direct=None, sections=None, parameters=None):
    """90 MW go from b1 to b2, two thirds of them over l1."""
    network = {
        "Buses": {"b1": {"Load (MW)": 0}, "b2": {"Load (MW)": 90}, "b3": {"Load (MW)": 0}},
        "Transmission lines": {
            "l1": line("b1", "b2", direct),
            "l2": line("b1", "b3"),
            "l3": line("b3", "b2"),
        },
    }
    return instance(None, network | (sections or {}), parameters)


def battery(fields=None):
    return {
        "Bus": "b1",
        "Maximum level (MWh)": 100,
        "Charge cost ($/MW)": 2,
        "Discharge cost ($/MW)": 3,
        "Maximum charge rate (MW)": 20,
        "Maximum discharge rate (MW)": 20,
    } | (fields or {})


def saved(folder, document, name="case.json"):
    (folder / name).write_text(json.dumps(document))
    return folder / name


def loaded(folder, document, **keywords):
    return ucverify.load_case(saved(folder, document), **keywords)


def audited(case, rows, on=None):
    """The rows that are left out are 0."""
    output = np.zeros((len(case.rows.names), case.hours))
    for name, values in rows.items():
        output[case.rows.names.index(name)] = values
    return audit(case, output[case.rows.units] > 0 if on is None else np.array(on, dtype=bool), output)


def noted(holder, words):
    return any(words in note for note in holder.notes)
