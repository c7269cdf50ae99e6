"""The manual's examples run: every Python block, and every shell block that follows `<!-- tested -->`.

A console block must also print what it shows.
"""

import re
import shlex
import shutil

import pytest

from tests.support import ROOT, run_cli, slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"(<!-- tested -->\n```(?:sh|console)|```python)\n(.*?)```", re.DOTALL)


@slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    names = {"__name__": "example"}
    for opening, code in EXAMPLE.findall(page.read_text()):
        if opening.endswith("python"):
            exec(code, names)
            continue
        if opening.endswith("console"):
            typed, _, shown = code.partition("\n")
            assert run_cli(*shlex.split(typed)[2:]).stdout.split() == shown.split()
            continue
        for line in code.splitlines():
            result = run_cli(*shlex.split(line, comments=True)[1:])
            assert result.returncode == 0, result.stdout + result.stderr
    for name, function in names.items():
        if name.startswith("test_"):
            function()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [
        target for target in targets if not target.startswith("http") and not (page.parent / target).exists()
    ] == []
