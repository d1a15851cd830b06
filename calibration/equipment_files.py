"""Reading a laboratory's list of equipment. Nothing here touches the database."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext, gettext_noop

from dosimetry.findings import Refusal, refusal
from records.tables import Column, TableRow, in_file, read_table
from records.tables.columns import squeezed
from records.tables.layout import find_table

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


def _text(name: str, stems: str, *, required: bool = False) -> Column:
    spellings = tuple(stems.split("|"))
    return Column(name, spellings, is_text=True, may_be_absent=not required, may_be_blank=True)


def _day(name: str, stems: str) -> Column:
    column = _text(name, stems)
    return replace(column, is_text=False, is_day=True, words=dict.fromkeys(_NOT_CALIBRATED))


_SERIAL = _text(
    "serial_number",
    "serial number|serial|serial no|s/n|serial num|시리얼|시리얼 번호|제조번호|기기번호|일련번호",
    required=True,
)
_CALIBRATED = _day(
    "calibrated_on",
    "calibrated on|calibrated|last cal|last cal date|last calibration|last calibration date"
    "|last calibrated|cal date|calibration date|calibrated date|date of calibration|cal last"
    "|date of last calibration|교정일자|최근 교정일|최근 교정일자|최종 교정일|검교정일자|교정일",
)
_DUE = _day(
    "valid_until",
    "valid until|valid through|due|due date|cal due|cal due date|calibration due|next cal"
    "|calibration due date|next cal date|next calibration|next calibration date|cal next"
    "|calibrated until|expiry|expiry date|expiration date|차기 교정일자|차기 교정 예정일"
    "|다음 교정일|교정 유효일|교정 만료일|유효기간|유효일|차기 교정일",
)
COLUMNS = (
    _text("kind", "kind|종류"),
    _text(
        "manufacturer",
        "manufacturer|maker|make|mfr|brand|vendor|제작사|제조회사|제조업체|제조자|제조사",
        required=True,
    ),
    _text(
        "model",
        "model|type/model|model/type|model no|model number|model name|type no"
        "|형식|형명|모델|모델명",
    ),
    _SERIAL,
    _text("notes", "notes|note|remark|remarks|comment|comments|비고"),
    _text(
        "name",
        "name|name of equipment|equipment|equipment name|equipment type|test equipment|description"
        "|equipment description|instrument|device"
        "|품명|기기명|계측기명|설비명|사용 장비|장비|장비명",
    ),
    _CALIBRATED,
    _DUE,
    _text(
        "certificate_number",
        "certificate|certificate no|certificate number|cert no"
        "|교정 성적서 번호|교정번호|성적서 번호",
    ),
    _text("issuer", "issuer|calibrated by|calibration laboratory|cal lab|교정기관명|교정기관"),
)
_FURTHER = (
    _text("type", "type"),  # the model in some lists, and the name in others
    _text("interval", "interval|cal interval|calibration interval|cal cycle|cal period|교정주기"),
    # What stands in place of a date, such as “CBT”, is kept.
    _text("calibrated_as_written", "|".join(_CALIBRATED.stems)),
    _text("due_as_written", "|".join(_DUE.stems)),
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
    problems: list[str]


class EquipmentList(NamedTuple):
    rows: list[Listed]
    remarks: list[str]  # on what was not read


def read_equipment(name: str, content: bytes) -> EquipmentList:
    with in_file(name):
        columns = _columns_for(content)
        rows = read_table(content, columns, _is_repeated_header)
        if len(rows) > MOST_ITEMS:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise refusal("table.too_large", "", text, limit=MOST_ITEMS)
        table = find_table(content, columns)
    read = {index for index, _factor in table.places.values()}
    remarks = []
    if unread := [str(cell) for n, cell in enumerate(table.header) if n not in read and cell != ""]:
        remarks.append(
            gettext("These columns are not read: %(names)s.") % {"names": "; ".join(unread)}
        )
    if aside := [str(row.number) for row in rows if _is_heading_or_note(row)]:
        text = gettext("These rows are taken for headings or footnotes, not items: %(rows)s.")
        remarks.append(text % {"rows": ", ".join(aside)})
    type_is = "name" if "model" in table.places else "model"
    listed = [_listed(row, type_is) for row in rows if not _is_heading_or_note(row)]
    if not listed:
        raise refusal("table.empty", "", gettext_noop("No row under the header is filled in."))
    return EquipmentList(listed, remarks)


def _columns_for(content: bytes) -> list[Column]:
    """Of a header in two rows, the one that names the dates is the one to read by."""
    columns = [*COLUMNS, *_FURTHER]
    dated = [replace(c, may_be_absent=False) if c is _CALIBRATED else c for c in columns]
    try:
        find_table(content, dated)
    except Refusal as refused:
        if refused.findings[0].code != "table.no_header":
            raise
        return columns
    return dated


def _is_repeated_header(cells: dict[str, Any]) -> bool:
    return _SERIAL.is_bare(cells.get("serial_number", ""))


def _is_heading_or_note(row: TableRow) -> bool:
    return sum(value is not None for value in row.values.values()) < 2


def _is_nothing(text: str) -> bool:
    return "".join(text.casefold().split()) in ("", *_NOTHING)


def _listed(row: TableRow, type_is: str) -> Listed:
    days: dict[str, Any] = {
        name: day.date() if isinstance(day := row.values[name], datetime) else day
        for name in ("calibrated_on", "valid_until")
    }
    texts = {name: " ".join(str(value or "").split()) for name, value in row.values.items()}
    texts[type_is] = texts[type_is] or texts["type"]
    given: dict[str, Any] = {
        name: "" if _is_nothing(text) else text for name, text in texts.items()
    }
    problems = []
    if days["calibrated_on"] and not days["valid_until"] and given["interval"]:
        if months := _months(given["interval"]):
            days["valid_until"] = days["calibrated_on"] + relativedelta(months=months)
        else:
            text = gettext("Write the interval “%(value)s” as “12 months”, or give the due date.")
            problems.append(text % {"value": given["interval"]})
    words = [] if any(days.values()) else [given["calibrated_as_written"], given["due_as_written"]]
    return Listed(
        row=row.number,
        model=given["model"] or given["name"] or texts["model"],
        manufacturer=texts["manufacturer"],
        notes=row.values["notes"] or "",
        instead_of_dates=next(filter(None, words), ""),
        problems=problems,
        **days,
        **{name: given[name] for name in ("kind", "name", "serial_number", "issuer")},
        number=given["certificate_number"],
    )


def _months(interval: str) -> int | None:
    if counted := re.fullmatch(
        r"(\d\d?) ?(?:(y|yr|year|년)|m|mo|month|개월)s?", interval.casefold()
    ):
        return int(counted[1]) * (12 if counted[2] else 1)
    return _MONTHS.get(squeezed(interval))
