"""Where one plot ends and the next begins, on a page and across pages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from measurements.importing._plots.labels import Mark

SET_UP = {"communication", "frequency", "parameters", "conductivity", "probe", "readout"}
SCANNED = {"scan", "sar", "peak", "drift", "multi_band"}
_ONCE = SET_UP | {"laboratory", "date", "device", "medium", "title", "certificate"}


@dataclass
class Piece:
    """Labels that belong together. `begins` is where its text starts on its first page."""

    begins: int = 0
    marks: list[Mark] = field(default_factory=list)
    _by_kind: dict[str, list[Mark]] = field(default_factory=dict)

    def add(self, *marks: Mark) -> None:
        for mark in marks:
            self.marks.append(mark)
            self._by_kind.setdefault(mark.kind, []).append(mark)

    def all(self, kind: str) -> list[Mark]:
        return self._by_kind.get(kind, [])

    def first(self, kind: str) -> Mark | None:
        return next(iter(self.all(kind)), None)

    def text(self, kind: str) -> str:
        return next((mark.text for mark in self.all(kind) if mark.text), "")

    def value(self, kind: str) -> float | None:
        return next((mark.value for mark in self.all(kind) if mark.value is not None), None)

    def scans(self, name: str) -> list[Mark]:
        return [mark for mark in self.all("scan") if mark.found["scan"].lower() == name]

    @property
    def kinds(self) -> set[str]:
        return set(self._by_kind)

    @property
    def page(self) -> int:
        """A title that was left at the foot of the page before does not count."""
        return next((m for m in self.marks if m.kind in SET_UP | SCANNED), self.marks[0]).page


def pieces(pages: Iterable[list[Mark]]) -> list[Piece]:
    joined: list[Piece] = []
    for marks in pages:
        for piece in _on_page(marks):
            if joined and _continues(joined[-1], piece):
                joined[-1].add(*piece.marks)
            else:
                joined.append(piece)
    return joined


def _on_page(marks: list[Mark]) -> Iterator[Piece]:
    """A plot is over when, after its scans or its whole set-up, one of its labels comes again."""
    piece = Piece()
    for mark in marks:
        if mark.kind in _ONCE and piece.all(mark.kind) and _is_over(piece, mark):
            own, heading = _heading_apart(piece)
            yield own
            piece = Piece(own.marks[-1].end)
            piece.add(*heading)
        piece.add(mark)
    if piece.marks:
        yield piece


def _is_over(piece: Piece, again: Mark) -> bool:
    if piece.kinds & SCANNED:
        return True
    whole = {"conductivity", "probe", "readout"} <= piece.kinds
    return whole and again.kind in ("laboratory", "device", "communication")


def _heading_apart(piece: Piece) -> tuple[Piece, list[Mark]]:
    """Labels that open a plot, and stand after another's scans, are the next plot's."""
    last = max(
        (n for n, m in enumerate(piece.marks) if m.kind in SCANNED), default=len(piece.marks)
    )
    opening = ("laboratory", "device", "title", "name", "certificate")
    cut = next((n for n, m in enumerate(piece.marks) if n > last and m.kind in opening), None)
    if cut is None:
        return piece, []
    own = Piece(piece.begins)
    own.add(*piece.marks[:cut])
    return own, piece.marks[cut:]


def _continues(earlier: Piece, later: Piece) -> bool:
    if later.marks[0].page > earlier.marks[-1].page + 1:
        return False
    if earlier.kinds & later.kinds & (SET_UP | {"device"}):
        return False
    if not earlier.kinds & (SET_UP | SCANNED):
        # A heading at the foot of a page, under another plot. A report's other pages are not one.
        is_heading = earlier.begins or earlier.kinds & {"laboratory", "device"}
        return bool(is_heading) and not earlier.kinds & later.kinds & _ONCE
    if not later.kinds & (SET_UP | SCANNED | {"maximum", "scale"}):
        return False
    if not earlier.all("sar"):
        return not (earlier.kinds & SCANNED and later.kinds & SET_UP)
    if later.kinds & SET_UP or later.scans("area"):
        return False
    is_cut_short = earlier.marks[-1].kind != "picture" and _last_result(earlier) != "10"
    return bool(later.kinds & {"scan", "peak", "maximum", "scale"}) or is_cut_short


def _last_result(piece: Piece) -> str:
    """The mass of the SAR that closes the last scan, if one does."""
    last = next(mark for mark in reversed(piece.marks) if mark.kind in ("scan", "sar"))
    return last.found["mass"] if last.kind == "sar" else ""
