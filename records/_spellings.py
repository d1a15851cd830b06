"""Text that looks the same and is not: a Mac writes Hangul letter by letter."""

import unicodedata
from collections.abc import Iterator
from copy import copy
from functools import reduce
from operator import or_
from typing import Any

from django.db import models

_FORMS: Any = ("NFC", "NFD")


def spellings(text: str) -> list[str]:
    """Records keep their text as it was given, so a search must try each."""
    return list(dict.fromkeys([text, *(unicodedata.normalize(form, text) for form in _FORMS)]))


def in_any_spelling(lookup: str, text: str) -> models.Q:
    return reduce(or_, (models.Q(**{lookup: spelt}) for spelt in spellings(text)))


def folded(text: str) -> str:
    """For names and serial numbers, in which case, width and runs of spaces tell nothing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def respelt(record: Any) -> Iterator[Any]:
    """Copies of a new or renamed record, which must be as unique as the record itself."""
    names = (f.attname for f in record._meta.concrete_fields if isinstance(f, models.CharField))
    texts = {name: text for name in names if isinstance(text := getattr(record, name), str)}
    texts = {name: text for name, text in texts.items() if len(spellings(text)) > 1}
    if texts and (stored := record.stored()):
        texts = texts if any(getattr(stored, n) != text for n, text in texts.items()) else {}
    for form in _FORMS:
        if (spelt := {n: unicodedata.normalize(form, text) for n, text in texts.items()}) != texts:
            vars(other := copy(record)).update(spelt)
            yield other
