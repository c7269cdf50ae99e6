"""Chooses the figures of schedules that a case gets."""

from collections.abc import Iterator

from ucverify.report.commitment_figure import commitment_drawing
from ucverify.report.dispatch_figure import dispatch_drawing
from ucverify.report.loading_figure import loading_drawing
from ucverify.report.price_figure import price_drawing
from ucverify.report.storage_figure import storage_drawing
from ucverify.report.style import Drawing
from ucverify.results.stored import CaseResult

_MOST_PANELS = 3


def schedule_drawings(case: CaseResult) -> Iterator[Drawing]:
    if not case.schedules:
        return
    exact = next((each for each in case.schedules if each.proven), None)
    others = [each for each in case.schedules if each is not exact]
    yield commitment_drawing(case, exact, others[:_MOST_PANELS])
    subject = (exact if case.runs else None) or case.schedules[0]
    yield dispatch_drawing(case, subject)
    if subject.prices:
        yield price_drawing(case, subject)
    if "level" in case.row_kinds:
        yield storage_drawing(case, subject)
    if any(case.line_limits) or case.line_limits_by_period:
        yield loading_drawing(case, subject)
