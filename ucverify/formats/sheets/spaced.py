"""Text whose cells are split by spaces, as programs print it and as it comes out of a PDF."""

import re
import statistics
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from ucverify.formats.sheets.ranges import BRACKETED, DASHED, is_ranges
from ucverify.formats.sheets.sheet import Sheet, counts_up, is_value, limit_cells, make_sheet

_WORD = re.compile(rf'"[^"]*"|(?:{BRACKETED}(?:[,;]? ?{BRACKETED})*|{DASHED}(?:[,;] ?{DASHED})+)(?!\S)|\S+')
CAPTION = re.compile(r"(?i)\s*(#|%|----|(table|tab\.|tabela|tabla|quadro|fig\.|figure)\s+[\dIVXA-Z]+\b)")
_LINE_END = re.compile(r"(;| \\| :=)$")  # of MATLAB, pandas and AMPL
_UNIT = re.compile(r"[(\[].*|[kMG]Wh?|\$|AM|PM|[ap]\.?m\.?")
_QUALIFIER = re.compile(
    r"(?i)total|fuel|start|start-?up|up|shut-?down|spinning|operating|production|generation|transition|"
    r"time|load|power|system|hot|cold|initial|min\.?|max\.?|custo|de|prohibited"
)
_QUALIFIED = re.compile(
    r"(?i)costs?|up|reserve|period|demand|load|output|generation|start|status|state|time|de|partida|zones?"
)
_NUMBERED = re.compile(r"(?i)units?|gen\.?|generator|unidade|hour|hora|period|time period|line|bus|[gupht]")


class _Word(NamedTuple):
    text: str
    start: int
    end: int


def read_spaced(text: str, origin: str) -> Sheet:
    """Rows with gaps are placed by their columns if those are aligned, and marked `unaligned` if not."""
    lines = [_LINE_END.sub("", line.expandtabs().rstrip()) for line in text.split("\n")]
    limit_cells(sum(len(line.split()) for line in lines), origin)
    split = [_words(line) for line in lines]
    usual = statistics.median([len(words) for words in split if words and is_value(words[-1].text)] or [0])
    rows: list[tuple[int, list[str]]] = []
    unaligned = set()
    header: list[_Word] = []
    for number, (line, words) in enumerate(zip(lines, _glued(split)), 1):
        if not words:
            continue
        cells = [word.text for word in words]
        below = [word.text for word in next((each for each in split[number : number + 2] if each), [])]
        if cells[0] == "#" and len(cells) - 1 == len(below) > 2 and all(map(is_value, below)):
            cells, header = cells[1:], words[1:]  # as NumPy writes a header
        elif _is_prose(line, cells, usual) and not (_NUMBERED.fullmatch(cells[0]) and counts_up(below)):
            cells, header = [line.strip()], []
        elif _is_header(cells) and not (header and counts_up(cells) and not is_value(header[0].text)):
            above, header = header, words
            if words[0].start > _indent_below(lines, number) and _has_no_corner(words, split[number:][:3]):
                header = [_Word("", 0, words[0].start - 1), *words]
                cells = ["", *cells]
            if above and len(above) != len(header):  # a line of units, with none for some columns
                unaligned.add(number)
        elif len(words) < len(header) and (placed := _placed(words, header)):
            cells = placed
        else:
            unaligned.add(number)
        rows.append((number, cells))
    return replace(make_sheet(origin, rows, None), unaligned=frozenset(unaligned))


def _words(line: str) -> list[_Word]:
    line = re.sub(r"^\+ ", "  ", line)  # GAMS continues a table so
    return [_Word(match[0].strip('"'), *match.span()) for match in _WORD.finditer(line)]


def _glued(lines: list[list[_Word]]) -> list[list[_Word]]:
    """Joins the words of one label, such as `Unit 3`, `Fuel cost ($)` and `1:00 AM`."""
    openers = Counter(words[0].text for words in lines if words)
    return [_glued_line(words, openers[words[0].text] > 1) if words else [] for words in lines]


def _glued_line(words: list[_Word], opener_repeats: bool) -> list[_Word]:
    texts = [word.text for word in words]
    if all(
        is_value(text) or (text[:1] in "[(" and is_ranges(text)) for text in texts[1:]
    ) and not _NUMBERED.fullmatch(texts[0]):
        return words
    repeats = Counter(texts)
    gaps = [after.start - before.end for before, after in zip(words, words[1:])]
    first_value = next((at for at, text in enumerate(texts) if is_value(text)), 0)
    is_data = all(map(is_value, texts[first_value:]))
    wide_gaps = not is_data and 2 * sum(gap > 1 for gap in gaps) > len(gaps) and _has_no_run(texts, gaps)
    glued = words[:1]
    for at, (word, gap) in enumerate(zip(words[1:], gaps), 1):
        before = glued[-1].text
        numbers_it = (
            word.text.isdigit()
            and _NUMBERED.fullmatch(before)
            and (repeats[texts[at - 1]] > 1 or (at == 1 and opener_repeats and not counts_up(texts[1:4])))
        )
        continues = (
            numbers_it
            or wide_gaps
            or (is_data and at < first_value)
            or _UNIT.fullmatch(word.text)
            and not is_ranges(word.text)
            and not _UNIT.fullmatch(before)
            or before.count("(") > before.count(")")
            or (_QUALIFIER.fullmatch(texts[at - 1]) and _QUALIFIED.fullmatch(word.text))
            or (re.fullmatch(r"\d+[-/.]\d+[-/.]\d+", before) and ":" in word.text)
        )
        if gap == 1 and continues:
            glued[-1] = _Word(f"{before} {word.text}", glued[-1].start, word.end)
        else:
            glued.append(word)
    return glued


def _has_no_run(texts: list[str], gaps: list[int]) -> bool:
    """Whether no two values stand just one space apart, so that one space never parts cells."""
    return not any(gap == 1 and is_value(a) and is_value(b) for a, b, gap in zip(texts, texts[1:], gaps))


def _is_prose(line: str, cells: list[str], usual_count: float) -> bool:
    values = sum(map(is_value, cells))
    if CAPTION.match(line):
        return 2 * values <= len(cells) + 1
    plain_words = sum(cell.isalpha() and cell.islower() and len(cell) > 1 for cell in cells)
    is_sentence = plain_words > 2 and abs(len(cells) - usual_count) > 1 and line.rstrip()[-1] in ".:"
    are_labels = all(re.fullmatch(r"[^\W\d]* ?\d+", cell) for cell in cells)
    return is_sentence or (not values and 2 * len(cells) < usual_count and not are_labels)


def _is_header(cells: list[str]) -> bool:
    words = sum(not is_value(cell) and not (is_value(cells[0]) and is_ranges(cell)) for cell in cells[1:])
    return 2 * words >= len(cells) or (len(cells) > 2 and counts_up(cells[1:5]))


def _indent_below(lines: list[str], number: int) -> int:
    below = next((line for line in lines[number : number + 3] if line.strip()), "")
    return len(below) - len(below.lstrip())


def _has_no_corner(header: list[_Word], below: list[list[_Word]]) -> bool:
    """Whether the labels of the rows below stand left of the whole header."""
    first = next((words for words in below if words), None)
    return first is not None and first[0].end < header[0].start


def _placed(words: list[_Word], header: list[_Word]) -> list[str] | None:
    """The cells under their headers, if each shares its right edge, or each its left edge, with one."""
    if all(after.start - before.end == 1 for before, after in zip(header[1:], header[2:])):
        return None  # single spaces line up only by chance
    for edge in (lambda word: word.end, lambda word: word.start):
        columns = {edge(word): at for at, word in enumerate(header) if at}
        if words[0].start < header[1].start and all(edge(word) in columns for word in words[1:]):
            cells = [words[0].text] + [""] * (len(header) - 1)
            for word in words[1:]:
                cells[columns[edge(word)]] = word.text
            return cells
    return None
