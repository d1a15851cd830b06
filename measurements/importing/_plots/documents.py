"""A file as pages of text, with a placeholder wherever a picture stands."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import docx
from django.utils.translation import gettext_noop
from PIL import Image

from dosimetry.findings import Refusal, refusal
from measurements.importing._plots.labels import PICTURE
from records.pictures import in_eight_bits
from records.tables.sheets import MOST_UNPACKED_MB, decode

MOST_PAGES = 3000
MOST_CHARACTERS = 5_000_000
_MOST_XML_MB = 60
_MOST_PIXELS = 30_000_000
_LONGEST_PX = 1200
_LEAST_PX = 100
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_CHARACTERS = {"tab": " ", "cr": "\n", "br": "\n", "noBreakHyphen": "-"}


@dataclass
class Page:
    """`pictures` say where to find the picture of each placeholder, in their order."""

    text: str = ""
    pictures: list[Any] = field(default_factory=list)
    is_damaged: bool = False


class Document(NamedTuple):
    pages: list[Page]
    draw: Callable[[Sequence[Any]], Iterator[bytes | None]]


def too_long() -> Refusal:
    text = gettext_noop("The file is too long to read. Split it, or keep only the plots' pages.")
    return refusal("plot.file_too_long", "", text)


def damaged() -> Refusal:
    text = gettext_noop("The file is damaged. Export it again as PDF, docx or text.")
    return refusal("plot.file_damaged", "", text)


def unknown_format() -> Refusal:
    text = gettext_noop(
        "This is not a PDF, docx or text file, or it has a password. "
        "Save it in one of those formats, without a password."
    )
    return refusal("plot.file_format", "", text)


def text_document(content: bytes) -> Document:
    if len(content) > 4 * MOST_CHARACTERS:
        raise too_long()
    if content.startswith((b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise unknown_format()
    try:
        text = decode(content).replace(PICTURE, " ")
    except Refusal as undecodable:
        raise unknown_format() from undecodable
    if text.count("\f") > MOST_PAGES:
        raise too_long()
    *whole, last = text.split("\f")
    return Document([*(Page(f"{page}\n") for page in whole), Page(last)], lambda wanted: iter(()))


def word_document(content: bytes) -> Document:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        if not any(name.startswith("word/") for name in sizes):
            raise unknown_format()
        xml_bytes = sum(size for name, size in sizes.items() if name.endswith((".xml", ".rels")))
        if sum(sizes.values()) > MOST_UNPACKED_MB * 2**20 or xml_bytes > _MOST_XML_MB * 2**20:
            raise too_long()
        document = docx.Document(io.BytesIO(content))
        pages = _word_pages(document.element.body)
    except Refusal:
        raise
    except Exception as error:  # zipfile, lxml and python-docx each have errors of their own
        raise damaged() from error
    parts = document.part.related_parts

    @cache
    def drawn(*names: str) -> bytes | None:
        return _side_by_side([parts[name].blob for name in names if name in parts])

    return Document(pages, lambda wanted: (drawn(*names) for names in wanted))


def _word_pages(body: Any) -> list[Page]:
    """Pages end at breaks, and where Word last ended them. Pictures side by side are one."""
    pages, words = [Page()], list[str]()
    after_picture = False
    for item in _contents(body):
        if isinstance(item, list):
            if not after_picture:
                words.append(f"\n{PICTURE}\n")
                pages[-1].pictures.append([])
            pages[-1].pictures[-1] += item
            after_picture = True
        elif item != "\f":
            words.append(item.replace(PICTURE, " "))
            after_picture = after_picture and not item.strip(" ")
        elif text := "".join(words).strip():  # Word notes a break again where the next page starts
            pages[-1].text, words, after_picture = f"{text}\n", [], False
            pages.append(Page())
            if len(pages) > MOST_PAGES:
                raise too_long()
    pages[-1].text = "".join(words)
    return pages


def _contents(element: Any) -> Iterator[str | list[str]]:
    """Text, a form feed for a new page, and each picture's name in a list."""
    for child in element.iterchildren("{*}*"):
        tag, value = child.tag.rpartition("}")[2], child.get(f"{_WORD}val")
        if tag == "t":
            yield child.text or ""
        elif tag == "sym":
            yield chr(int(child.get(f"{_WORD}char", "20"), 16))
        elif tag == "lastRenderedPageBreak" or (tag, child.get(f"{_WORD}type")) == ("br", "page"):
            yield "\f"
        elif tag == "pageBreakBefore":
            yield "" if value in ("0", "false") else "\f"
        elif tag in _CHARACTERS:
            yield _CHARACTERS[tag]
        elif tag in ("blip", "imagedata"):
            yield [child.get(f"{_RELATION}embed") or child.get(f"{_RELATION}id") or ""]
        elif tag not in ("Fallback", "del", "moveFrom"):  # a second copy, and what was struck out
            yield from _contents(child)
            if tag == "p":
                ends_cell = element.tag == f"{_WORD}tc" and child.getnext() is None
                yield " " if ends_cell else "\n"
                section = child.find(f"{_WORD}pPr/{_WORD}sectPr")
                if section is not None and not section.xpath("w:type[@w:val='continuous']"):
                    yield "\f"
            elif tag == "tr":
                yield "\n"


def _side_by_side(blobs: list[bytes]) -> bytes | None:
    """DASY exports the colour scale and the field map as two pictures of one height."""
    images = [image for blob in blobs[:4] if (image := _opened(blob))]
    if not images:
        return None
    height = max(image.height for image in images)
    sheet = Image.new("RGB", (sum(image.width for image in images), height), "white")
    left = 0
    for image in images:
        sheet.paste(image, (left, (height - image.height) // 2), image)
        left += image.width
    sheet.thumbnail((_LONGEST_PX, _LONGEST_PX))
    sheet.save(stream := io.BytesIO(), "JPEG", quality=85)
    return stream.getvalue()


def _opened(blob: bytes) -> Image.Image | None:
    try:
        with Image.open(io.BytesIO(blob), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF")) as image:
            if image.width * image.height > _MOST_PIXELS or image.height < _LEAST_PX:
                return None
            opened = in_eight_bits(image).convert("RGBA")
    except Exception:  # a picture that cannot be shown does not stop its figures being read
        return None
    opened.thumbnail((_LONGEST_PX, _LONGEST_PX))
    return opened
