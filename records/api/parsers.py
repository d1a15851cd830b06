import re
from typing import Any

from django.utils.translation import gettext
from rest_framework import parsers
from rest_framework.exceptions import ParseError

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def _is_storable(data: Any) -> bool:
    if isinstance(data, dict | list):
        return all(map(_is_storable, [*data, *data.values()] if isinstance(data, dict) else data))
    return not (isinstance(data, str) and _UNSTORABLE.search(data))


class JSONParser(parsers.JSONParser):
    """JSON can spell characters that neither PostgreSQL nor UTF-8 can hold."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        if not _is_storable(data := super().parse(*args, **kwargs)):
            raise ParseError(gettext("The text holds a null, or half of a surrogate pair."))
        return data
