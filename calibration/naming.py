"""Knowing equipment by what laboratories call it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache

from django.utils import translation

from calibration.models import Equipment, Kind
from records.tables.columns import squeezed

# Models that leave no doubt, whatever the list calls them.
_MODELS = (
    (r"e[xst]3dv\d\w?", Kind.PROBE),
    (r"dae\d\w*", Kind.READOUT),
    (r"d\d+(ghz)?v\d", Kind.DIPOLE),
    (r"daks?\d*|(hp)?85070\w?", Kind.OTHER),
)
# The first that fits counts, so a "dielectric probe" never gets as far as "probe".
_NAMES = (
    (r"network analy[sz]er|\bvna\b|(네트워크|회로망) ?(분석|아날)|reflectometer", Kind.ANALYSER),
    (r"thermo|hygro|temperature|\btemp\b|온도|온습도", Kind.THERMOMETER),
    (
        r"dielectric|\bdaks?\b|유전|\bh field|magnetic|alignment|light beam|controller|server"
        r"|software|cable|liquid|cover|spectrum|signal analy[sz]er|amplifier|attenuat|coupler"
        r"|divider|splitter|filter|terminat|power supply|calibration kit|multimeter|caliper"
        r"|컨트롤러|(?<!위치)(?<!위치 )제어기"
        r"|케이블|용액|스펙트럼|증폭기|감쇠기|결합기|커플러|분배기|필터|전원",
        Kind.OTHER,
    ),
    (r"holder|mounting device|(phone|device|handset|dut|laptop) position|거치대|홀더", Kind.HOLDER),
    (r"robot|positioner|로봇|포지셔너|위치 ?제어기", Kind.POSITIONER),
    (
        r"(flat|oval|elliptical|\beli\b).*phantom|\beli ?v?\d*\b|평면 ?(모의|팬텀)",
        Kind.FLAT_PHANTOM,
    ),
    (r"phantom|\bsam\b|모의 ?인체|팬텀", Kind.PHANTOM),
    (r"\bdae\d?\b|data acqui|read ?out|데이터 ?(수집|획득)|판독기", Kind.READOUT),
    (r"dipole|(validation|verification) (kit|antenna|source)|다이폴", Kind.DIPOLE),
    (r"(power|usb|pulse) sensor|(전력|파워) ?(센서|감지)", Kind.POWER_SENSOR),
    (r"power ?meter|전력계|전력 ?측정기|파워 ?미터", Kind.POWER_METER),
    (
        r"(\be|electric) ?field.*probe|(dosimetric|\bsar|isotropic) probe|^probes?$"
        r"|(전기장|전계|sar|등방성) ?프로브|^프로브$",
        Kind.PROBE,
    ),
    (r"generator|synthesi[sz]er|signal source|신호 ?발생", Kind.GENERATOR),
    (
        r"base ?station|call ?box|(communications?|bluetooth|radio|wireless|connectivity)"
        r".* (test|analy[sz]er)|(network|system) (emulator|simulator)|기지국|통신 ?(시험|테스)",
        Kind.BASE_STATION,
    ),
)
_SERIAL_MARK = r"(?:s ?/? ?n|serial(?: ?(?:number|no))?)"
_LONGEST_NAME = 300


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", _folded(text))


@cache
def _own_names() -> dict[str, Kind]:
    names = dict.fromkeys(("analyzer", "networkanalyzer"), Kind.ANALYSER)
    for language in ("en", "ko"):
        with translation.override(language):
            names |= {squeezed(name): kind for kind in Kind for name in (kind.value, kind.label)}
    return names


def own_kind(name: str) -> Kind | None:
    """The kind that the register itself calls so, in either language."""
    return _own_names().get(squeezed(name))


def kind_named(name: str, model: str = "") -> Kind | None:
    """The kind that a usual name or a well-known model stands for; None if neither is known."""
    for pattern, kind in _MODELS:
        if re.fullmatch(pattern, squeezed(model)):
            return kind
    words = " ".join(_words(name[:_LONGEST_NAME]))
    usual = (kind for pattern, kind in _NAMES if re.search(pattern, words))
    return own_kind(name) or next(usual, None)


def find_equipment(
    text: str, kind: str, items: Iterable[Equipment] | None = None
) -> Equipment | None:
    """The one item of a kind that “D750V3 - 1087”, “DAE4 Sn1649” or a bare serial number names.

    A model alone does too, if only one item is of it. A name that fits several finds nothing.
    """
    given = Equipment.objects.filter(kind=kind) if items is None else items
    candidates = list(dict.fromkeys(item for item in given if item.kind == kind))
    if not _words(text) or len(text) > _LONGEST_NAME:
        return None
    found = [item for item in candidates if _names_by_serial(_folded(text), item)]
    found = found or [item for item in candidates if _words(item.model) == _words(text)]
    return found[0] if len(found) == 1 else None


def holds_serial_number(text: str, item: Equipment) -> bool:
    """Whether it stands anywhere in a text, such as a file's name, as a word of its own."""
    return any(_serial_matches(_folded(text), item))


def _serial_matches(text: str, item: Equipment) -> Iterator[re.Match[str]]:
    if serial := _words(re.sub(rf"^{_SERIAL_MARK}(?![a-z])", "", _folded(item.serial_number))):
        serial[0] = serial[0].lstrip("0") or "0"  # a spreadsheet drops leading zeros
        yield from re.finditer(rf"(?:(?<![^\W_])|(?<=sn))0*{_spelt(serial)}(?![^\W_])", text)


def _spelt(words: list[str]) -> str:
    return r"[\W_]*".join(map(re.escape, words))


def _names_by_serial(text: str, item: Equipment) -> bool:
    """What stands beside the serial number must not be another model, or another number."""
    own = squeezed(f"{item.manufacturer} {item.model} {item.name}")
    own_numbers = set(re.findall(r"\d+", f"{item.manufacturer} {item.model} {item.name}"))
    for match in _serial_matches(text, item):
        before = re.sub(rf"{_SERIAL_MARK}\W*$", "", text[: match.start()])
        rest = _words(f"{before} {text[match.end() :]}")
        numbered = [word.removesuffix("mhz") for word in rest if re.search(r"\d", word)]
        if all(word in own and own_numbers >= set(re.findall(r"\d+", word)) for word in numbered):
            return True
    return False
