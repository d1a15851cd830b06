"""The program that `pdf.py` runs. It imports nothing of SARLab's, so that it starts at once.

It reads a line of JSON and then the PDF. It prints the number of pages, and then a line of JSON
for each page or, if the first line listed regions, for each region's picture.
"""

import base64
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any, NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

_MOST_MEMORY_BYTES = 2**31
_MOST_CHARACTERS = 200_000
_MOST_IMAGES = 2000
_PICTURE = "\ufffc"
_LEAST_SIDE_PT = 70
_NEAR_PT = 6
_CAPTION_PT = 45
_PIXELS_PER_PT = 2.0
_LONGEST_PAGE_PX = 2400


class _Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def joined(self, other: "_Box") -> "_Box":
        return _Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def belongs_with(self, other: "_Box") -> bool:
        """A picture may be cut into strips, and its colour scale stands beside it."""
        height = min(self.top, other.top) - max(self.bottom, other.bottom)
        width = min(self.right, other.right) - max(self.left, other.left)
        tallest = max(self.top - self.bottom, other.top - other.bottom)
        return min(height, width) > -_NEAR_PT or height > tallest / 2


def _images(page: Any) -> Iterator[_Box]:
    for image in islice(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=5), _MOST_IMAGES):
        bounds, form = image.get_bounds(), image.container
        while form is not None:
            bounds, form = form.get_matrix().on_rect(*bounds), form.container
        yield _Box(*bounds)


def _pictures(page: Any) -> list[_Box]:
    """From the top down. Logos are small, and a background is taken only for want of another."""
    width, height = page.get_size()
    backgrounds, groups = [], list[_Box]()
    for box in sorted(_images(page), key=lambda box: -box.top):
        if (box.right - box.left) * (box.top - box.bottom) > 0.8 * width * height:
            backgrounds.append(box)
            continue
        while near := [group for group in groups if group.belongs_with(box)]:
            groups.remove(near[0])
            box = box.joined(near[0])
        groups.append(box)
    large = [g for g in groups if min(g.right - g.left, g.top - g.bottom) >= _LEAST_SIDE_PT]
    return sorted(large, key=lambda box: -box.top) or backgrounds[:1]


def _page(page: Any, index: int) -> dict[str, Any]:
    with closing(page.get_textpage()) as characters:
        count = characters.count_chars()
        if count > _MOST_CHARACTERS:
            return {"is_damaged": True}
        text = characters.get_text_range().replace(_PICTURE, " ")
        boxes = _pictures(page)
        lines = []
        for line in re.finditer(r"\S(?:[^\r\n]*\S)?", text if boxes else ""):
            first, last = (min(at, count - 1) for at in (line.start(), line.end() - 1))
            ends = [_Box(*characters.get_charbox(at, loose=True)) for at in (first, last)]
            lines.append((line, ends[0].joined(ends[1])))
    placed = []
    for box in boxes:
        above = [(at.bottom, line.end()) for line, at in lines if at.top >= box.top]
        for line, at in lines:  # the colour scale is in dB below the value of this caption
            if re.match(r"0 ?dB ?=", line[0]) and -_NEAR_PT < box.bottom - at.top < _CAPTION_PT:
                box = box.joined(at)
        placed.append((min(above, default=(0, 0))[1], [index, *box]))
    placed.sort(key=lambda pair: pair[0])
    for offset, _region in reversed(placed):
        text = f"{text[:offset]}\n{_PICTURE}\n{text[offset:]}"
    return {"text": f"{text}\n", "pictures": [region for _offset, region in placed]}


def _picture(page: Any, box: _Box) -> str:
    bitmap = page.render(min(_PIXELS_PER_PT, _LONGEST_PAGE_PX / max(page.get_size())))
    to_bitmap = bitmap.get_posconv(page).to_bitmap
    xs, ys = zip(to_bitmap(box.left, box.bottom), to_bitmap(box.right, box.top), strict=True)
    within = (
        max(min(xs), 0),
        max(min(ys), 0),
        min(max(xs), bitmap.width),
        min(max(ys), bitmap.height),
    )
    bitmap.to_pil().crop(within).convert("RGB").save(stream := io.BytesIO(), "JPEG", quality=85)
    return base64.b64encode(stream.getvalue()).decode()


def _answers(regions: list[list[Any]] | None, content: bytes) -> Iterator[Any]:
    try:
        document = pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        yield {"has_password": error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)}
        return
    yield {"pages": len(document)}
    for index, *box in ([n] for n in range(len(document))) if regions is None else regions:
        try:
            with closing(document[index]) as page:
                answer = _picture(page, _Box(*box)) if box else _page(page, index)
        except (pdfium.PdfiumError, ValueError, ArithmeticError):
            answer = "" if box else {"is_damaged": True}
        yield answer


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    for each in _answers(json.loads(sys.stdin.buffer.readline()), sys.stdin.buffer.read()):
        print(json.dumps(each), flush=True)
