"""From bytes to rows of cells, before any cell has a meaning."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any

import openpyxl
from django.utils.translation import gettext_noop
from openpyxl.utils import column_index_from_string

from dosimetry.findings import Refusal, refusal

MOST_ROWS = 200_000
MOST_COLUMNS = 200
MOST_UNPACKED_MB = 200

Line = tuple[int, Sequence[Any]]  # the row number that an editor shows, and the cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Between words, but not before a unit: `x (mm)  y (mm)` is two cells.
_GAP = re.compile(r"\s+(?![\s(\[])|(?<=[)\]])\s+")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)""")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def decode(content: bytes) -> str:
    """By byte-order mark, then strict UTF-8, then the Korean and Western code pages."""
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not marked and b"\0" in content[:200]:
        marked = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    for encoding in marked or ["utf-8", "cp949", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp949" and _is_western(text):
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").rstrip("\x1a")
    raise _unreadable()


def _is_western(as_korean: str) -> bool:
    """CP1252 can be valid CP949: “°C” as a rare syllable, “Größe” with Hanja inside it."""
    wide = {character for character in as_korean if not character.isascii()}
    unlikely = {character for character in wide if min(character.encode("cp949")) < 0xA1}
    unlikely |= set(re.findall(r"(?<=[A-Za-z])[^\0-\x7f가-힣](?=[a-z])", as_korean))
    return 2 * len(unlikely) > len(wide)


def _unreadable() -> Refusal:
    text = gettext_noop(
        "This is neither a text table nor an xlsx workbook. Save it as CSV or xlsx."
    )
    return refusal("table.unreadable", "", text)


def text_readings(content: bytes) -> Iterator[Iterator[Line]]:
    """The text split in each of the usual ways. Only one of them will show the header."""
    text = decode(content)
    for delimiter in ",;\t|":
        yield _limited(_delimited(text, delimiter))
    lines = enumerate(io.StringIO(text, newline=None), 1)
    yield _limited((number, _GAP.split(line.strip())) for number, line in lines)


def _delimited(text: str, delimiter: str) -> Iterator[Line]:
    lines, done = io.StringIO(text, newline=None).readlines(), 0
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in (reader := split(lines)):
            if reader.line_num > done + 1:  # a stray quote would swallow the rows after it
                list(split(lines[done : reader.line_num], strict=True))
            yield (done := reader.line_num), cells
    except csv.Error as error:
        message = gettext_noop("Row %(row)s cannot be read. Look for a quote that is not closed.")
        raise refusal("table.open_quote", "", message, row=done + 1) from error


def worksheets(content: bytes) -> dict[str, list[Line]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MOST_UNPACKED_MB * 2**20:
            text = gettext_noop("The workbook unpacks to more than %(limit)s MB.")
            raise refusal("table.too_large", "", text, limit=MOST_UNPACKED_MB)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: list(_limited(_sheet_lines(sheet))) for sheet in book.worksheets}
    except Refusal:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise _unreadable() from error


def _sheet_lines(sheet: Any) -> Iterator[Line]:
    """A cell merged downwards holds for each row beside it, as it does for the reader's eye."""
    sheet.reset_dimensions()  # some programs state them wrongly
    merges, held = _merged_downwards(sheet), dict[int, tuple[Any, int]]()
    for number, cells in enumerate(sheet.iter_rows(), 1):
        shown = [_as_shown(cell) for cell in islice(cells, MOST_COLUMNS)]
        held = {column: kept for column, kept in held.items() if number <= kept[1]}
        if held and any(cell is not None for cell in shown):
            shown += [None] * (max(held) + 1 - len(shown))
            shown = [held[i][0] if i in held else cell for i, cell in enumerate(shown)]
        for column, last_row in merges.get(number, ()):
            if column < len(shown):
                held[column] = shown[column], last_row
        yield number, shown


def _merged_downwards(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """By first row: the column's index, and the last row. A read-only sheet does not list them."""
    merges = defaultdict(list)
    with sheet._get_source() as source:
        for column, first, last in _MERGE.findall(source.read()):
            merges[int(first)].append((column_index_from_string(column.decode()) - 1, int(last)))
    return merges


def _as_shown(cell: Any) -> Any:
    """A cell shown as 5 % holds 0.05, and one shown as a day holds its midnight."""
    if isinstance(cell.value, datetime) and cell.value.time() == datetime.min.time():
        return cell.value if "h" in cell.number_format.lower() else cell.value.date()
    if isinstance(cell.value, int | float) and "%" in re.sub(r'".*?"|\\.', "", cell.number_format):
        return f"{cell.value * 100:.12g}%"
    return cell.value


def _limited(lines: Iterable[Line]) -> Iterator[Line]:
    """Trim cells, and drop empty rows."""
    for number, cells in lines:
        trimmed = [c.strip() if isinstance(c, str) else "" if c is None else c for c in cells]
        if trimmed.count("") == len(trimmed):
            continue
        if number > MOST_ROWS:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise refusal("table.too_large", "", text, limit=MOST_ROWS)
        yield number, tuple(trimmed)  # the garbage collector would keep revisiting lists


def has_uncalculated_formula(content: bytes) -> bool:
    """Such a cell reads as empty. One that gave an empty text is marked `t="str"`."""
    valueless = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        parts = (name for name in book.namelist() if name.startswith("xl/worksheets/"))
        return any(valueless.search(book.read(name)) for name in parts)
