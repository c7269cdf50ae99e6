from dataclasses import replace

import ucverify
from benchmarks.operations_generated import operations_case
from tests.support import case_of, slow, unit
from ucverify import Losses, Storage
from ucverify.harness.study.validation_problems import notes_on_what_is_left_out
from ucverify.model.features import OPERATIONS
from ucverify.model.slicing import cut_to_hours

BATTERY = Storage(name="S", max_mwh=100, max_charge_mw=40, max_discharge_mw=40)
STORING = replace(case_of([unit(cost_quadratic=0.1)], [30, 90, 60]), storage=[BATTERY])


@slow
def test_every_feature_is_compared_or_named():
    case = operations_case(2, 5, 4, share=1)
    assert len(OPERATIONS - case.features) <= 2
    result = ucverify.validate(case, ["CLARABEL"])
    assert result.passed
    (note,) = (each for each in result.cases[0].notes if each.startswith("not co"))
    assert note.startswith("not compared: storage-modes.")


def test_single_hours_do_not_confirm_storage():
    (note,) = notes_on_what_is_left_out(STORING, [cut_to_hours(STORING, slice(0, 1))])
    assert note.startswith("not confirmed: storage.")
    assert not list(notes_on_what_is_left_out(STORING, [STORING]))


def test_losses_beside_storage_are_named():
    notes = notes_on_what_is_left_out(replace(STORING, losses=Losses(b=[[1e-4]])), [STORING])
    assert list(notes) == ["not compared: losses, which no dispatch takes with storage"]
