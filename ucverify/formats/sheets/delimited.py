"""Text whose cells are split by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from itertools import takewhile

from ucverify.formats.sheets.listings import read_listing
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.ranges import BRACKETED, DASHED
from ucverify.formats.sheets.sheet import Sheet, is_value, limit_cells, make_sheet
from ucverify.formats.sheets.spaced import CAPTION, read_spaced
from ucverify.model.errors import InputError

_USUAL_MARK = {",": ".", ";": ",", "\t": None, "|": "."}
_ZONES = re.compile(rf"(?<=,) ?(?:{BRACKETED}|{DASHED})(?:; ?(?:{BRACKETED}|{DASHED}))+")
_RULE = re.compile(r"^[ |+]*(?:[-=─━═]{4,}[ |+:]*)+$|^[┌├└╒╞╘╔╠╚┏┡╭╰].*$", re.MULTILINE)


def read_plain_text(text: str, origin: str) -> list[Sheet]:
    """A program's listing of variables, or else one sheet, split at its delimiter or at spaces."""
    if "[1,]" in text:  # a matrix as R prints it
        text = re.sub(r"\[(?:,(\d+)|(\d+),)\]", r"   \1\2", text)
    if listed := read_listing(text, origin):
        return listed
    text = _RULE.sub("", re.sub("[│┃║]", "|", text))
    first, _, rest = text.partition("\n")
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?', first.strip(" ")):
        return [_read_delimited("\n" + rest, declared[1], origin)]
    lines = [line for line in text.split("\n", 200)[:200] if line.strip()]
    delimiter = _guess_delimiter(lines)
    if _is_spaced(lines, delimiter):
        return [read_spaced(text, origin)]
    return [_read_delimited(text, delimiter, origin)]


def _read_delimited(text: str, delimiter: str, origin: str) -> Sheet:
    limit_cells(text.count(delimiter), origin)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = ((reader.line_num, cells) for cells in reader)
        if delimiter == "," and re.search(r"[\[(] ?[\d.]+, ?[\d.]+ ?[\])]", text):
            rows = ((row, _with_whole_brackets(cells)) for row, cells in rows)
        return make_sheet(origin, rows, _USUAL_MARK[delimiter])
    except csv.Error as error:
        raise InputError(f"{origin}, row {reader.line_num}: is not valid CSV: {error}") from None


def _with_whole_brackets(cells: list[str]) -> list[str]:
    """The comma in an unquoted (210, 240) parts no cells."""
    joined: list[str] = []
    for cell in cells:
        if joined and re.search(r"[\[(] ?[\d.]+$", joined[-1]) and re.match(r"[\d.]+ ?[\])]", cell):
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return joined


def _guess_delimiter(lines: list[str]) -> str:
    """Commas also mark decimals, so any other delimiter that splits most lines wins."""
    unquoted = [_ZONES.sub("", re.sub(r'"[^"]*"', "", line)) for line in lines]
    counts = Counter(delimiter for line in unquoted for delimiter in ";\t|," if delimiter in line.strip())
    return next((each for each in ";\t|" if counts[each] > counts[","] / 2), ",")


def _is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether more values stand between spaces than between delimiters."""
    spaced = delimited = 0
    for line in lines:
        words = re.sub(rf"(?<=\s)(?:{BRACKETED}[,;]?)+", "0", line).rstrip("; ").split()
        if delimiter == ",":  # commas within numbers do not count
            is_delimited = any("," in word and (word[-1] == "," or not is_number(word)) for word in words)
        else:
            is_delimited = delimiter in line.strip().rstrip(";")
        if is_delimited:
            delimited += max(sum(is_value(cell.strip('" ')) for cell in line.split(delimiter)), 1)
        elif len(words) > 1 and not CAPTION.match(line):
            spaced += sum(map(is_value, words))
    counts = Counter(line.count(delimiter) for line in lines)
    without = counts.pop(0, 0)  # a title or a footnote
    is_even = delimited and len(counts) == 1 and counts.total() > without
    return spaced > delimited and not is_even and not _is_csv_under_titles(lines, delimiter)


def _is_csv_under_titles(lines: list[str], delimiter: str) -> bool:
    """`Unit 1,20` could hold a decimal comma, but not under a header such as `unit,1`."""
    count = lines[-1].count(delimiter)
    table = list(takewhile(lambda line: line.count(delimiter) == count, reversed(lines)))
    headers = (re.fullmatch(r"([^\W\d][^\s,]*)?,(\S+|[^\W\d]+ \d+)", line.strip()) for line in table[1:])
    return count == 1 and 2 * len(table) > len(lines) and any(headers)
