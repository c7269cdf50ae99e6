"""Stores a study and draws its report."""

from pathlib import Path

from ucverify.formats.results import write_results
from ucverify.model.study import Study


def publish(study: Study, folder: Path) -> None:
    from ucverify.report.writer import write_report

    write_results(folder, study)
    write_report(study, folder)
