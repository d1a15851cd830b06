"""Where one plot ends and the next begins, on a page and across pages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from measurements.importing._plots.labels import Mark

SET_UP = {"communication", "frequency", "parameters", "conductivity", "probe", "readout"}
SCANNED = {"scan", "sar", "peak", "drift", "multi_band"}
_ONCE = SET_UP | {"laboratory", "date", "device", "medium", "title", "certificate"}
_OPENING = {"laboratory", "device", "title", "name", "certificate"}
# In characters. More text than this without a label is a report's prose or table.
_MOST_GAP = 800
_TOP_OF_PAGE = 500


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
    found: list[Piece] = []
    for marks in pages:
        carried = _carried_over(found[-1], marks) if found and marks else []
        if carried:
            found[-1].add(*carried)
        found += _on_page(marks[len(carried) :], carried[-1].end if carried else 0)
    return found


def _piece(marks: Iterable[Mark], begins: int = 0) -> Piece:
    piece = Piece(begins)
    piece.add(*marks)
    return piece


def _on_page(marks: list[Mark], begins: int) -> Iterator[Piece]:
    """A plot is over when, after its scans or its whole set-up, one of its labels comes again."""
    piece = Piece(begins)
    for mark in marks:
        comes_again = mark.kind in _ONCE and piece.all(mark.kind) and _is_over(piece, mark)
        if piece.marks and mark.start - piece.marks[-1].end > _MOST_GAP:
            yield piece
            piece = Piece(piece.marks[-1].end)
        elif comes_again or (mark.kind == "multi_band" and piece.all("sar")):
            own = _without_heading(piece.marks)
            yield _piece(own, piece.begins)
            piece = _piece(piece.marks[len(own) :], own[-1].end)
        piece.add(mark)
    if piece.marks:
        yield piece


def _is_over(piece: Piece, again: Mark) -> bool:
    if piece.kinds & SCANNED:
        return True
    whole = {"conductivity", "probe", "readout"} <= piece.kinds
    return whole and again.kind in ("laboratory", "device", "communication")


def _without_heading(marks: list[Mark]) -> list[Mark]:
    """Labels that open a plot, and stand after another's scans, are the next plot's."""
    last = max((n for n, mark in enumerate(marks) if mark.kind in SCANNED), default=len(marks))
    return marks[: next((n for n, m in enumerate(marks) if n > last and m.kind in _OPENING), None)]


def _carried_over(earlier: Piece, marks: list[Mark]) -> list[Mark]:
    """The labels at the top of a page that belong to the plot on the page before."""
    if marks[0].page > earlier.marks[-1].page + 1:
        return []
    had, taken, has_scanned = earlier.kinds, list[Mark](), False
    for mark in marks:
        # A date in the margin comes again on every page.
        if mark.kind in had & _ONCE and (has_scanned or mark.kind != "date" or mark.found["timed"]):
            break
        if mark.kind == "multi_band" and "sar" in had:
            break
        if mark.start - (taken[-1].end if taken else 0) > _MOST_GAP:
            break
        taken.append(mark)
        has_scanned = has_scanned or mark.kind in SCANNED
    if not had & (SET_UP | SCANNED):
        is_dated = any(date.found["timed"] for date in earlier.all("date"))
        own = next(_on_page(taken, 0), Piece())
        is_heading = is_dated or had & {"laboratory", "device"}
        # A report's other pages lend a plot nothing.
        return own.marks if is_heading and not had & own.kinds & _ONCE else []
    if not had & {"laboratory", "device", "communication", "parameters", "scan"}:
        return []
    if len(taken) < len(marks):
        taken = _without_heading(taken)
        while taken and taken[-1].kind in had & _ONCE:
            taken.pop()
        if not (_is_in_usual_order(earlier) and (had & SCANNED or has_scanned)):
            return []
    elif not had & SCANNED:
        taken = next(_on_page(taken, 0)).marks
    return taken if _goes_on(earlier, _piece(taken)) else []


def _is_in_usual_order(piece: Piece) -> bool:
    return next(m for m in piece.marks if m.kind in SET_UP | SCANNED).kind in SET_UP


def _goes_on(earlier: Piece, later: Piece) -> bool:
    if not later.kinds & (SET_UP | SCANNED | {"maximum", "scale", "distance", "ratio", "edge"}):
        return False
    if not earlier.kinds & SCANNED:
        return bool(later.kinds & SCANNED or len(later.kinds & SET_UP) > 1)
    if later.kinds & SET_UP or (earlier.all("sar") and later.scans("area")):
        return False
    first = next((mark for mark in later.marks if mark.kind in ("scan", "sar")), None)
    if first is None or first.kind == "scan":
        return True
    # A report's text may quote a SAR. Only one that the page before left owing is the plot's.
    last = next((mark for mark in reversed(earlier.marks) if mark.kind in ("scan", "sar")), None)
    is_owed = last and (last.kind == "scan" or last.found["mass"] < first.found["mass"])
    return bool(is_owed) and first.start < _TOP_OF_PAGE
