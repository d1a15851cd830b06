"""The identity, dates and issuer of a Digital Calibration Certificate (PTB's XML format)."""

from dataclasses import dataclass
from datetime import date
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree
from django.utils.translation import gettext_noop

from dosimetry.findings import refusal

_NAMES = {"": "https://ptb.de/dcc"}


@dataclass(frozen=True)
class Item:
    name: str
    manufacturer: str
    model: str
    identifications: tuple[str, ...]


@dataclass(frozen=True)
class DigitalCertificate:
    number: str
    issuer: str
    calibrated_on: date
    items: tuple[Item, ...]

    def names(self, serial_number: str) -> bool:
        known = (value.casefold() for item in self.items for value in item.identifications)
        return bool(serial_number) and serial_number.casefold() in known


def _text(parent: Element, path: str) -> str:
    """In English where there is a choice."""
    found = parent.findall(path, _NAMES)
    english = [element for element in found if element.get("lang") == "en"]
    return " ".join(((english or found)[0].text or "").split()) if found else ""


def _required(parent: Element, path: str) -> str:
    if text := _text(parent, f"administrativeData/{path}"):
        return text
    raise refusal("dcc.incomplete", "", gettext_noop("The certificate lacks %(path)s."), path=path)


def read_dcc(content: bytes) -> DigitalCertificate:
    try:
        root = ElementTree.fromstring(content, forbid_dtd=True)
    except DefusedXmlException as error:
        text = gettext_noop(
            "The XML declares a document type or entities, which a certificate does not."
        )
        raise refusal("dcc.unsafe", "", text) from error
    except (ParseError, ValueError, LookupError) as error:
        text = gettext_noop("This is not well-formed XML: %(problem)s")
        raise refusal("dcc.unreadable", "", text, problem=error) from error
    if root.tag != f"{{{_NAMES['']}}}digitalCalibrationCertificate":
        raise refusal(
            "dcc.other", "", gettext_noop("This XML is not a Digital Calibration Certificate.")
        )
    ended = _required(root, "coreData/endPerformanceDate")
    try:
        calibrated_on = date.fromisoformat(ended[:10])
    except ValueError as error:
        text = gettext_noop("The certificate's date, “%(value)s”, is not a date.")
        raise refusal("dcc.date", "", text, value=ended[:40]) from error
    items = tuple(
        Item(
            _text(item, "name/content"),
            _text(item, "manufacturer/name/content"),
            _text(item, "model"),
            tuple(
                _text(i, "value") for i in item.findall("identifications/identification", _NAMES)
            ),
        )
        for item in root.findall("administrativeData/items/item", _NAMES)
    )
    number = _required(root, "coreData/uniqueIdentifier")
    issuer = _required(root, "calibrationLaboratory/contact/name/content")
    return DigitalCertificate(number, issuer, calibrated_on, items)
