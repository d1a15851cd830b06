"""A plot's title, which is the one thing that most templates print without a label."""

import re

from measurements.importing._plots.dates import printed
from measurements.importing._plots.labels import tidy
from measurements.importing._plots.pieces import SCANNED, SET_UP, Piece
from measurements.importing._plots.scans import scan_name

_STATIONERY = re.compile(
    r"Report\s?(?:No|Number|#)|\bPage\b ?:? ?\d|FCC ?ID|^(?:Appendix|Annex|Attachment)\b"
    r"|Copyright|©|reproduced|written (?:approval|permission)|^Deviation"
    r"|\b(?:Co\.|Ltd|Inc|Corp|GmbH|LLC|Laborator(?:y|ies))(?![a-z])|\bTel\b|www\.|Date of issue"
    r"|Issued? Date|^[A-Z]?[\d .,-]*$|^dB$|(?:W/kg|mW/g)$|^Plot (?:No\.? ?)?:? ?\d+#?$|^.{0,2}$",
    re.I,
)
_IN_A_TITLE = ("power", "normalised", "step")
_WRAPPED_FROM = 60  # characters
_MOST_HEADING = 600  # characters


def title(piece: Piece) -> str:
    """The free line nearest above the set-up, else one below it, else the procedure's name."""
    if labelled := piece.text("title"):
        return labelled
    body = next((m for m in piece.marks if m.kind in SET_UP | SCANNED), piece.marks[0])
    scan = next((m for m in piece.marks if m.kind in SCANNED), body)
    above: list[str] = []
    below: list[str] = []
    at, page = piece.begins, piece.marks[0].page
    for mark in piece.marks[: piece.marks.index(scan) + 1]:
        if mark.kind in _IN_A_TITLE and mark.before(1) not in ("", "\n"):
            continue
        if mark.page != page:
            at, page = 0, mark.page
        gap = mark.found.string[max(at, mark.start - _MOST_HEADING) : mark.start]
        lines = gap.split("\n")
        is_above = (mark.page, mark.start) <= (body.page, body.start)
        if at and len(lines) > 1:
            lines = lines[1:]  # the rest of a labelled line
        if not is_above:
            lines = lines[:-1]  # what precedes a label on its line
        (above if is_above else below).extend(filter(_may_be_title, map(tidy, lines)))
        date = printed(mark.words) if mark.kind == "date" else None
        at = max(at, mark.found.end() + date.length if date else mark.end)
    if len(above) > 1 and len(above[-2]) >= _WRAPPED_FROM > len(above[-1]):
        return tidy(" ".join(above[-2:]))
    below = [line for line in below if not re.search(r"[=;]|SEMCAD|Serial|Surface|kg/m", line)]
    if len(below) > 1 and (len(below[-2]) >= _WRAPPED_FROM or below[-2].startswith("Mode:")):
        return tidy(" ".join(below[-2:]))
    return next(filter(None, [*above[-1:], *below[-1:], piece.text("name"), scan_name(piece)]), "")


def _may_be_title(line: str) -> bool:
    date = printed(line)
    is_date = date and date.length >= len(line) - 1
    return not (_STATIONERY.search(line) or is_date)
