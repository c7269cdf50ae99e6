"""Writes a study's report: one HTML page that needs no other file, Markdown, figures and tables."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.style
import numpy as np

from ucverify.formats.files import write_atomically
from ucverify.formats.schedules.writer import schedule_rows
from ucverify.formats.sheets.writing import csv_text
from ucverify.report import tables
from ucverify.report.commitment_figure import states
from ucverify.report.convergence_figures import convergence_drawings
from ucverify.report.latex import latex_document, latex_table
from ucverify.report.schedule_figures import schedule_drawings
from ucverify.report.section_figures import section_drawings
from ucverify.report.statistics_figures import statistics_drawings
from ucverify.report.statistics_tables import statistics_tables
from ucverify.report.style import SETTINGS, Drawing
from ucverify.results.stored import CaseResult, Section, Study, Table

_DPI = 130
_MOST_ROWS = 100
_LISTING = ".report-files"


def write_report(study: Study, folder: Path) -> None:
    files: dict[str, str | bytes] = {}
    overview = [
        table for table in (tables.summary_table(study.cases), *statistics_tables(study)) if table.rows
    ]
    for table in (*overview, tables.checks_table(study.cases), tables.runs_table(study.cases)):
        _add_table(files, table.name, table)
    sections = [_section(files, section) for section in study.sections]
    cases = [
        _case(files, f"{number}-{_slug(case.name)}", case, drawn=not sections)
        for number, case in enumerate(study.cases, 1)
    ]
    own, of_cases = ([table for part in parts for table in part["tables"]] for parts in (sections, cases))
    if every := [*own, *overview, *of_cases]:
        files["latex/all-tables.tex"] = latex_document(every)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ucverify.report"),
        autoescape=jinja2.select_autoescape(),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"md": tables.markdown_text, "cells": tables.formatted_rows}
    for page in ("index.html", "report.md"):
        files[page] = environment.get_template(page).render(
            study=study, overview=overview, sections=sections, cases=cases, most_rows=_MOST_ROWS
        )
    for name, content in files.items():
        write_atomically(folder / name, content)
    _remove_outdated(folder, set(files))


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:60] or "unnamed"


def _section(files: dict[str, str | bytes], section: Section) -> dict[str, Any]:
    stem, shown = _slug(section.title).lower(), [table for table in section.tables if table.rows]
    for table in shown:
        _add_table(files, _slug(table.name), table)
    figures = _add_figures(files, stem, section_drawings(section))
    return {"title": section.title, "text": section.text, "anchor": stem, "figures": figures, "tables": shown}


def _case(files: dict[str, str | bytes], stem: str, case: CaseResult, *, drawn: bool) -> dict[str, Any]:
    shown = [table for table in (*tables.solver_tables(case), *case.tables) if table.rows]
    for table in shown:
        _add_table(files, f"{stem}-{_slug(table.name)}", table)
    for number, schedule in enumerate(case.schedules, 1):
        files[f"schedules/{stem}-{number}-{_slug(schedule.label)}.csv"] = csv_text(
            schedule_rows(case.generators, states(schedule) == 1, np.array(schedule.output))
        )
    kinds = (schedule_drawings, statistics_drawings, convergence_drawings) if drawn else ()
    figures = _add_figures(files, stem, (each for drawings in kinds for each in drawings(case)))
    return {"case": case, "anchor": f"case-{stem}", "figures": figures, "tables": shown}


def _add_figures(
    files: dict[str, str | bytes], stem: str, drawings: Iterator[Drawing]
) -> list[dict[str, str]]:
    """Each is drawn only when it is asked for, here, where the user's own settings cannot reach it."""
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        return [_add_figure(files, stem, each) for each in drawings]


def _add_table(files: dict[str, str | bytes], name: str, table: Table) -> None:
    if table.rows:
        files[f"{name}.csv"] = csv_text([list(table.columns), *table.rows])
        files[f"latex/{name}.tex"] = latex_table(table)


def _add_figure(files: dict[str, str | bytes], stem: str, drawing: Drawing) -> dict[str, str]:
    path, png, pdf = f"figures/{stem}-{drawing.name}", io.BytesIO(), io.BytesIO()
    drawing.figure.savefig(png, format="png", dpi=_DPI, metadata={"Software": None})
    drawing.figure.set_layout_engine("none")  # the first drawing settled the layout
    drawing.figure.savefig(pdf, format="pdf", dpi=2 * _DPI, metadata={"CreationDate": None})
    files[f"{path}.png"], files[f"{path}.pdf"] = png.getvalue(), pdf.getvalue()
    return {
        "caption": drawing.caption,
        "path": f"{path}.png",
        "data": base64.b64encode(png.getvalue()).decode(),
    }


def _remove_outdated(folder: Path, current: set[str]) -> None:
    """Only files that an earlier report wrote here, so that its figures do not pass for this one's."""
    listing = folder / _LISTING
    for name in set(listing.read_text().splitlines() if listing.exists() else ()) - current:
        if re.fullmatch(r"((figures|latex|schedules)/)?[\w-]+\.(csv|tex|png|pdf)", name):
            (folder / name).unlink(missing_ok=True)
    write_atomically(listing, "\n".join(sorted(current)))
