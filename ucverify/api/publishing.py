"""Stores a study and draws its report."""

from pathlib import Path

from ucverify.results.results_file import write_results
from ucverify.results.stored import Study


def publish(study: Study, folder: Path) -> None:
    from ucverify.report.writer import write_report

    write_results(folder, study)
    write_report(study, folder)
