"""Something that must be renewed by a day."""

from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext

from records.models import Record

HORIZONS_DAYS = (-1, 30, 60, 90)


class Due(NamedTuple):
    last_day: date | None  # None if something else than time has ended it
    days_left: int  # 0 on the last day
    what: Any
    record: Record
    key: str = ""  # tells two things of one record apart


def due_on(last_day: date, today: date, what: Any, record: Record, key: str = "") -> Due:
    return Due(last_day, (last_day - today).days, what, record, key)


def horizon_name(days: int) -> str:
    return gettext("Overdue") if days < 0 else gettext("Within %(days)s days") % {"days": days}
