"""Reading a laboratory's list of equipment. Nothing here touches the database."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext, gettext_noop

from calibration.naming import own_kind
from dosimetry.findings import Refusal, refusal
from records.language import say_with_clause
from records.tables import Column, TableRow, in_file, read_table
from records.tables.columns import squeezed
from records.tables.hidden import hidden_part_findings, hidden_row_findings
from records.tables.layout import Table, find_table
from records.tables.moments import DayReader
from records.tables.sheets import is_error

MOST_ITEMS = 2000
_NOTHING: tuple[str, ...] = (
    "n/a",
    "na",
    "n.a.",
    "n.a",
    "none",
    "nil",
    "-",
    "--",
    "---",
    "–",
    "—",
    "/",
)
_NOTHING += ("없음", "해당없음")
_NOT_CALIBRATED = (
    *_NOTHING,
    *("cbt", "ncr", "n.c.r.", "n.c.r", "cnr", "notrequired", "notapplicable", "nocal", "nocal."),
    *("nocalibrationrequired", "calibrationnotrequired", "calibratedbeforetesting", "beforeuse"),
    *("*", "note", "seenote", "비대상", "교정비대상", "교정불필요", "교정제외", "자체점검"),
    *(form.format(n) for n in range(1, 10) for form in ("note{}", "(note{})", "seenote{}", "주{}")),
)
_MONTHS = {"annual": 12, "yearly": 12, "biennial": 24, "triennial": 36, "semiannual": 6}


def _name(name: str, stems: str, others: str) -> Column:
    own, other = tuple(stems.split("|")), tuple(filter(None, others.split("|")))
    return Column(name, own, is_text=True, may_be_blank=True, other_stems=other)


def _spare(name: str, stems: str, others: str = "") -> Column:
    """An item can be registered without it, so nothing in it stops the list."""
    return replace(_name(name, stems, others), may_be_absent=True, is_free_text=True, is_spare=True)


_KIND = _name("kind", "kind|종류", "")
_MAKER = _name(
    "manufacturer",
    "manufacturer|maker|제조자|제조사",
    "make|mfr|brand|vendor|제작사|제조회사|제조업체",
)
_MODEL = _name(
    "model",
    "model|모델|모델명",
    "type/model|model/type|model no|model number|model name|type no|형식|형명",
)
_SERIAL = _name(
    "serial_number",
    "serial number|serial|serial no|s/n|일련번호",
    "serial num|시리얼|시리얼 번호|제조번호|기기번호",
)
_CALIBRATED = _spare(
    "calibrated_on",
    "calibrated on|calibrated|last cal|last cal date|last calibration|last calibration date"
    "|last calibrated|cal date|calibration date|calibrated date|date of calibration|cal last"
    "|date of last calibration|교정일자|최근 교정일|최근 교정일자|최종 교정일|검교정일자|교정일",
)
_DUE = _spare(
    "valid_until",
    "valid until|valid through|due|due date|cal due|cal due date|calibration due|next cal"
    "|calibration due date|next cal date|next calibration|next calibration date|cal next"
    "|calibrated until|expiry|expiry date|expiration date|차기 교정일자|차기 교정 예정일"
    "|다음 교정일|교정 유효일|교정 만료일|유효기간|유효일|차기 교정일",
)
_DETAILS = (
    _spare("notes", "notes|비고", "note|remark|remarks|comment|comments"),
    _spare(
        "name",
        "name|name of equipment|equipment|equipment name|test equipment"
        "|품명|기기명|계측기명|설비명|사용 장비|장비|장비명",
        "description|equipment description|equipment type|instrument|device",
    ),
    _CALIBRATED,
    _DUE,
    _spare(
        "certificate_number",
        "certificate|certificate no|certificate number|cert no"
        "|교정 성적서 번호|교정번호|성적서 번호",
    ),
    _spare("issuer", "issuer|calibrated by|calibration laboratory|cal lab|교정기관명|교정기관"),
)
COLUMNS = (
    replace(_KIND, may_be_absent=True),
    _MAKER,
    replace(_MODEL, may_be_absent=True),
    _SERIAL,
    *_DETAILS,
)
_INTERVAL = _spare(
    "interval", "interval|cal interval|calibration interval|cal cycle|cal period|교정주기"
)
# The register's own four columns. A list that has them is taken word for word.
_OWN_LAYOUT = (
    replace(_KIND, stems=(*_KIND.stems, "type")),
    *(column.without_other_stems for column in (_MAKER, _MODEL, _SERIAL)),
    *_DETAILS,
    _INTERVAL,
)
# “Type” is the model in some lists, and the name in others.
_ANY_LAYOUT = (*COLUMNS, _INTERVAL, replace(_name("type", "type", ""), may_be_absent=True))
# Of a header in two rows, the one that names the dates is the one to read by.
_DATED_LAYOUT = tuple(
    replace(c, may_be_absent=False) if c is _CALIBRATED else c for c in _ANY_LAYOUT
)


@dataclass(frozen=True)
class Listed:
    """A row of the list. What it lacks is empty, or None."""

    row: int
    kind: str
    name: str
    manufacturer: str
    model: str
    serial_number: str
    notes: str
    calibrated_on: date | None
    valid_until: date | None
    instead_of_dates: str
    number: str
    issuer: str
    remarks: list[str]
    is_verbatim: bool = False


class EquipmentList(NamedTuple):
    rows: list[Listed]
    remarks: list[str]  # on what was not read


def read_equipment(name: str, content: bytes) -> EquipmentList:
    with in_file(name):
        columns, table = _layout_of(content)
        rows = read_table(content, columns, _is_repeated_header)
        if len(rows) > MOST_ITEMS:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise refusal("table.too_large", "", text, limit=MOST_ITEMS)
    read = {index for index, _factor in table.places.values()}
    remarks = []
    if unread := [str(cell) for n, cell in enumerate(table.header) if n not in read and cell != ""]:
        remarks.append(
            gettext("These columns are not read: %(names)s.") % {"names": "; ".join(unread)}
        )
    if aside := [str(row.number) for row in rows if _is_heading_or_note(row)]:
        text = gettext("These rows are taken for headings or footnotes, not items: %(rows)s.")
        remarks.append(text % {"rows": ", ".join(aside)})
    hidden = hidden_row_findings(table) + hidden_part_findings(table)
    remarks += map(say_with_clause, hidden)
    reader = _RowReader(table, is_verbatim=columns is _OWN_LAYOUT)
    listed = [reader.read(row) for row in rows if not _is_heading_or_note(row)]
    if not listed:
        raise refusal("table.empty", "", gettext_noop("No row under the header is filled in."))
    return EquipmentList(listed, remarks)


def _layout_of(content: bytes) -> tuple[Sequence[Column], Table]:
    for columns in (_OWN_LAYOUT, _DATED_LAYOUT):
        try:
            return columns, find_table(content, columns)
        except Refusal as refused:
            if refused.findings[0].code not in ("table.no_header", "table.repeated_column"):
                raise
    return _ANY_LAYOUT, find_table(content, _ANY_LAYOUT)


def _is_repeated_header(cells: dict[str, Any]) -> bool:
    return _SERIAL.is_bare(cells.get("serial_number", "")) and not own_kind(cells.get("kind", ""))


def _is_heading_or_note(row: TableRow) -> bool:
    return sum(value is not None for value in row.values.values()) < 2


def is_nothing(text: str) -> bool:
    """Such as “N/A” and a dash."""
    return "".join(text.casefold().split()) in ("", *_NOTHING)


class _RowReader:
    def __init__(self, table: Table, *, is_verbatim: bool) -> None:
        self.is_verbatim = is_verbatim
        self.headers = {name: table.header[index] for name, (index, _) in table.places.items()}
        self.days = DayReader(table.cells_under((_CALIBRATED, _DUE)))
        # With two due dates to choose from, the usual period would be a guess.
        self.is_due_in_doubt = _DUE.name not in table.places and any(
            map(_DUE.is_bare, table.header)
        )

    def read(self, row: TableRow) -> Listed:
        texts = {name: " ".join((value or "").split()) for name, value in row.values.items()}
        given = {name: "" if is_nothing(t) or is_error(t) else t for name, t in texts.items()}
        if squeezed(self.headers.get("kind")) == "type" and not own_kind(given["kind"]):
            given["type"], given["kind"] = given["kind"], ""
        type_is = "name" if "model" in self.headers else "model"
        given[type_is] = given[type_is] or given.get("type", "")
        model = given["model"] or given["name"] or texts["model"] or texts.get("type", "")
        names = (texts["manufacturer"], model, given["serial_number"])
        if self.is_verbatim:
            written = [row.values[column.name] or "" for column in (_MAKER, _MODEL, _SERIAL)]
            names = (written[0], written[1] or model, written[2])
        remarks: list[str] = []
        try:
            calibrated_on, valid_until = self._dates(row.number, texts, given["interval"])
        except Refusal as refused:
            calibrated_on = valid_until = None
            remarks = no_draft(map(say_with_clause, refused.findings))
        is_undated = not (calibrated_on or valid_until or remarks)
        return Listed(
            row.number,
            given["kind"],
            given["name"],
            *names,
            notes=row.values["notes"] or "",
            calibrated_on=calibrated_on,
            valid_until=valid_until,
            instead_of_dates=(given["calibrated_on"] or given["valid_until"]) if is_undated else "",
            number=given["certificate_number"],
            issuer=given["issuer"],
            remarks=remarks,
            is_verbatim=self.is_verbatim,
        )

    def _dates(
        self, row: int, texts: dict[str, str], interval: str
    ) -> tuple[date | None, date | None]:
        first, last = (self._day(row, name, texts[name]) for name in (_CALIBRATED.name, _DUE.name))
        if first and self.is_due_in_doubt:
            text = gettext_noop("Several columns give a due date. Keep one.")
            raise refusal("equipment.due_dates", "", text)
        if first and not last and interval:
            if not (months := _months(interval)):
                text = gettext_noop(
                    "Write the interval “%(value)s” as “12 months”, or give the due date."
                )
                raise refusal("equipment.interval", "", text, value=interval)
            last = first + relativedelta(months=months)
        return first, last

    def _day(self, row: int, name: str, text: str) -> date | None:
        if "".join(text.casefold().split()) in ("", *_NOT_CALIBRATED):
            return None
        day = self.days.read(text, row, self.headers[name])
        return day.date() if isinstance(day, datetime) else day


def no_draft(reasons: Iterable[str]) -> list[str]:
    """The remarks on a row whose item is taken, but not its dates."""
    return [*reasons, gettext("No certificate is drafted for this row.")]


def _months(interval: str) -> int | None:
    if counted := re.fullmatch(
        r"(\d\d?) ?(?:(y|yr|year|년)|m|mo|month|개월)s?", interval.casefold()
    ):
        return int(counted[1]) * (12 if counted[2] else 1)
    return _MONTHS.get(squeezed(interval))
