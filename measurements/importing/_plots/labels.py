"""The labels of DASY's templates, found wherever they stand on a page.

White space is reduced to single characters first, and every repetition is bounded, so the time
grows only with the length of the text.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

PICTURE = "\ufffc"  # stands in a page's text where a picture is
MOST_TEXT = 200  # characters in a title, a name or a label's value

# The Symbol font's Greek arrives in the private area, and PDFium marks a hyphen that ends a line.
_LETTERS = str.maketrans(
    {"\uf073": "σ", "\uf065": "ε", "\uf072": "ρ", "ɛ": "ε", "Ɛ": "ε", "×": "x", "º": "°"}
    | dict.fromkeys("‐‑‒–—―−\ufffe\x02", "-")
    | dict.fromkeys("\xad\u200b\u200e\u200f\ufeff", "")
)
_NOISE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\uf8ff•·●▪■◆*|]")

NUMBER = r"(?:\d{1,6}(?:[.,]\d{1,9})?|\.\d{1,9})(?:e[-+]\d{1,3})?(?![.,]?\d)"
_MHZ = r"(?P<mhz>\d[\s,]\d{3}(?:\.\d{1,6})?(?=\s?M)|" + NUMBER + r")\s?(?P<prefix>[MG])Hz"
_IS = r"\s?[:=]\s?"
_SAR_UNIT = r"m?W\s?/\s?k?g"
_SAR = rf"(?:{_IS}(?P<value>{NUMBER})\s?(?P<unit>{_SAR_UNIT}|(?=\n)))?"
_CELSIUS = rf"(?:\s?\(°?\s?C\))?\s?[:=]?\s?\(?(?P<value>{NUMBER})(?:\s?°?\s?(?P<unit>[CF])\b)?"
_TEMPERATURE = r"\s?Temp(?:erature|\.)?"
_POWER = rf"(?P<value>{NUMBER})\s?(?P<unit>mW|W|dBm)(?![a-z]|\s?/\s?k?g)"
# A subscript and an exponent of the liquid's line may be set before the number that follows.
_STRAY = r"(?:r\s)?(?:3\n(?=\d))?"

_PATTERNS = {
    "laboratory": r"Test(?:ing)?\sLab(?:oratory)?\s?:",
    "date": r"(?:(?P<test>(?:Test(?:ed|ing)?|Measure(?:ment|d))\s(?:Date(?:\s?/\s?Time)?|on)"
    r"|Date\s(?:of\s)?(?:Test(?:ed|ing)?|Measure(?:ment|d))|(?:시험|측정)\s?(?:일자|일시|날짜|일))"
    r"|(?P<timed>Date\s?(?:/|&|and)\s?Time)|Date|날짜|일시)\s?[:=]?",
    "device": r"(?:[DE]UT(?:\s(?:Type|Name))?|시료명?)\s?:",
    "communication": r"Communication\sSystem(?:\sName)?\s?:",
    "frequency": rf"(?:Freq(?:uency|\.)?|주파수){_IS}{_MHZ}",
    "crest": rf"(?:Duty\sCycle\s?[:=]?\s?1\s?:\s?|Crest\sFactor{_IS})(?P<value>{NUMBER})",
    "medium": r"Medium(?:\sName)?\s?:",
    "parameters": r"Medium\sparameters(?:\sused)?(?:\s?\((?:inter|extra)polated\))?"
    r"\s?(?::|(?=\S{0,3}\s?=))",
    "liquid_mhz": rf"f\s?=\s?{_MHZ}",
    "conductivity": rf"(?:(?:σ|sigma|Conductivity)(?:\s?[(\[][^\n=:]{{1,8}}[)\]])?{_IS}"
    rf"|[=:]\s?(?=[\d.,r\s]{{1,16}}(?:S|mhos?)\s?/\s?m)){_STRAY}(?P<value>{NUMBER})"
    r"(?:\s?(?:S|mhos?)\s?/\s?m)?",
    "permittivity": r"(?:ε|eps(?:ilon)?|(?:Relative\s)?Permittivity|Dielectric\sConstant)"
    rf"['′]?[\s_]?r?['′]?(?:\s?\([^\n=:]{{1,8}}\))?{_IS}{_STRAY}(?P<value>{NUMBER})",
    "density": rf"(?:ρ\s?)?=\s?{_STRAY}1\s?000\s?kg\s?/\s?m\s?3?",
    "ambient": rf"(?:(?:Room\s)?(?:Ambient|Room|Air){_TEMPERATURE}|Ambient(?=\s?:)"
    rf"|(?:주위|주변|실내)\s?온도){_CELSIUS}",
    "liquid_c": rf"(?:(?:Liquid|Tissue|Fluid|Medium|TSL){_TEMPERATURE}"
    rf"|(?:용액|액체)\s?온도){_CELSIUS}",
    "probe": r"Probe\s?:",
    "factors": r"ConvF\s?\((?P<value>[\d.,;\s]{1,60})\)",
    "readout": r"(?:Electronics|DAE)\s?:",
    "calibrated": r"(?:Calibrated(?:\son)?|Cal(?:ibration|\.)?\sDate)\s?:?",
    "sensor": rf"Sensor\s?-?\s?Surface{_IS}(?P<value>{NUMBER})\s?mm",
    "section": r"Phantom\ssection\s?:",
    "phantom": r"Phantom\s?:",
    "software": r"Measurement\sSW\s?:|(?=DASY\s?\d{1,2},?\s(?:V|Version\s)?\d{1,2}\.\d)",
    "name": r"(?:Procedure|Program|File)\sName\s?:",
    "title": r"Title\s?:",
    "aside": r"(?:Measurement\sStandard|Communication\sSystem\s(?:Band|PAR)"
    r"|Postprocessing\sSW|Info|Warning)\s?:|Area\sScan\sSetting|DASY\s?\d{0,2}\sConfiguration",
    "scan": r"(?P<scan>Area|Zoom|Volume|Z(?:[\s-]?Axis)?)[\s_-]?Scan(?!\sSetting)"
    r"(?=[^\n]{0,80}?\s?(?:\(\d{1,3}\s?x|Cube\s?\d|grid\s?:)|\s?:)",
    "points": r"\((?P<value>\d{1,3}\s?x\s?\d{1,3}(?:\s?x\s?\d{1,3})?)\)",
    "grid": r"(?P<grid>Measurement|Interpolated)\sgrid\s?:",
    "step": rf"d(?P<axis>[xyz])\s?=\s?(?P<value>{NUMBER})\s?mm",
    "graded": rf"Graded\sRatio{_IS}(?P<value>{NUMBER})",
    "maximum": rf"Maximum\svalue\sof\sSAR(?:\s?\(\w{{1,12}}\))?{_SAR}",
    "reference": r"Reference\sValue\s?=",
    "drift": rf"(?:Power\s)?Drift(?:\s?\((?P<stated>dB)\))?{_IS}"
    rf"(?:(?P<value>[-+]?\s?{NUMBER})\s?(?P<unit>dB|%)?)?",
    "peak": rf"Peak\sSAR\s?\(extrapolated\){_SAR}",
    "sar": r"SAR\s?[(\[_]?\s?(?P<mass>10|1)\s?g\s?[)\]]?"
    rf"(?:\s?[(\[](?P<stated>{_SAR_UNIT})[)\]])?{_IS}(?:(?P<absent>n\.?\s?/?a\b|-{{1,3}}(?![\d.]))"
    rf"|(?P<value>{NUMBER})(?:\s?(?P<unit>{_SAR_UNIT})|(?=\s?;|,\s|\n(?![\d.,])"
    r"|[\s,/]{1,3}(?:SAR|Maximum|Peak|Smallest|Ratio|Power|Drift))))?",
    "garbled": r"SAR\s?\((?!8\s?g)[^()\n]{1,4}g\)\s?=",
    "distance": r"3\s?dB\sbelow(?:\s?=\s?(?P<value>" + NUMBER + r")\s?mm)?",
    "ratio": rf"M2\sto\sSAR\sat\sM1{_IS}(?P<value>{NUMBER})\s?%",
    "edge": r"SAR\sover\s(?P<value>10|1)\s?g\sis\slocated\son\sthe\sboundary",
    "scale": r"0\s?dB\s?=",
    "multi_band": r"Multi[\s-]?Band\s(?:Result|Average\sSAR)",
    "power": rf"(?:P_?\s?in|(?:Input|Forward|Actual|Fed)\sPower|입력\s?전력)\s?[:=]?\s?{_POWER}"
    rf"(?:\s?\((?P<milliwatts>{NUMBER})\s?mW\))?",
    "normalised": r"Normali[sz]ed\s(?:\w{1,8}\s){0,3}?(?:to|at|for)\s(?:[a-z]{1,8}\s){0,4}(?:=\s?)?"
    r"(?:1(?:[.,]0{1,3})?\s?W(?:att)?\b|1000\s?mW|30\s?dBm)|1\s?W\s?로?\s?정규화",
    "certificate": r"Validation\sReport\sfor\s(?:Head|Body)\sTSL"
    r"|Certificate\sNo\.?\s?:?\s?(?:D\d[\w.]{2,6}V\d|CLA|Z\d\d-)",
}
# The value of these is free text, up to the end of the line or the next label.
_WORDED = {
    *("laboratory", "device", "communication", "medium", "probe", "readout", "section"),
    *("phantom", "software", "name", "title", "aside"),
}
# A label starts a word, though a list's bullet may have become a "z" or an "l" before it.
_BEGINS = r"(?:(?<![A-Za-z])|(?<=[zl])(?<!\S[zl])|(?=[=:(σερ]))"
_OTHER_DATE = re.compile(
    r"(?:issued?|report|due|print(?:ed)?|release|rev(?:ision|\.)?|receipt|received|expiry"
    r"|expiration|effective|cal(?:ibration|\.)?|교정|발행) ?$",
    re.I,
)
_MARGIN = re.compile(r"Report ?(?:No|Number|#)|\bPage:? ?\d", re.I)
_LONGEST_LINE = 130


@dataclass(frozen=True)
class Mark:
    """A label on a page, with its value. `words` is the text after it, up to the next label."""

    kind: str
    page: int
    found: re.Match[str]
    words: str

    @property
    def start(self) -> int:
        return self.found.start()

    @property
    def end(self) -> int:
        worded = self.kind in _WORDED or self.kind in ("date", "calibrated")
        return self.found.end() + (len(self.line) if worded else 0)

    @property
    def line(self) -> str:
        """The rest of the label's line or, where that is empty, the next."""
        return self.words[:1] + self.words[1:].partition("\n")[0]

    @property
    def text(self) -> str:
        return tidy(re.sub(r"\s[zl]$", "", self.line))

    @property
    def value(self) -> float | None:
        return number(self.found["value"]) if self.found["value"] else None

    @property
    def mhz(self) -> float:
        digits, in_ghz = self.found["mhz"], self.found["prefix"].upper() == "G"
        if not in_ghz and re.match(r"\d[\s,]\d{3}(?!\d)", digits):
            digits = digits[0] + digits[2:]
        return round(number(digits) * (1000 if in_ghz else 1), 6)

    def before(self, most: int) -> str:
        return self.found.string[max(self.start - most, 0) : self.start]


def number(digits: str) -> float:
    value = float("".join(digits.split()).replace(",", "."))
    return max(-1e9, min(value, 1e9)) + 0.0  # never infinite, and never minus zero


def tidy(text: str) -> str:
    return " ".join(text.replace(PICTURE, " ").split()).strip(" ;,:-")[:MOST_TEXT]


def normalise(text: str) -> str:
    """One spelling for each letter and dash, and no blank lines or runs of spaces."""
    text = unicodedata.normalize("NFKC", text.translate(_LETTERS)).translate(_LETTERS)
    lines = (" ".join(_NOISE.sub(" ", line).split()) for line in text.splitlines())
    return "\n".join(filter(None, lines)) + ("\n" if text.rstrip(" ")[-1:].isspace() else "")


@cache
def _compiled() -> tuple[re.Pattern[str], dict[str, re.Pattern[str]]]:
    """One pass finds every label, and the label's own pattern then reads its value."""
    unnamed = {kind: re.sub(r"\?P<\w+>", "?:", pattern) for kind, pattern in _PATTERNS.items()}
    any_label = "|".join(f"(?:{pattern})(?P<{kind}>)" for kind, pattern in unnamed.items())
    each = {kind: re.compile(p, re.I) for kind, p in {**_PATTERNS, "picture": PICTURE}.items()}
    return re.compile(f"{_BEGINS}(?=\\S)(?:{any_label})|(?P<picture>{PICTURE})", re.I), each


def marks(page: int, text: str) -> list[Mark]:
    """The labels of a normalised page, in reading order."""
    any_label, each = _compiled()
    kept: list[tuple[str, re.Match[str]]] = []
    for label in any_label.finditer(text):
        kind = label.lastgroup or ""
        found = each[kind].match(text, label.start())
        if not found or (kind == "date" and not _is_test_date(found)):
            continue
        if not (kind == "software" and kept and kept[-1][0] == kind and not found[0]):
            kept.append((kind, found))
    ends = [found.start() for _kind, found in kept[1:]] + [len(text)]
    return [
        Mark(kind, page, found, text[found.end() : min(end, found.end() + MOST_TEXT)])
        for (kind, found), end in zip(kept, ends, strict=False)
    ]


def _is_test_date(found: re.Match[str]) -> bool:
    before = found.string[max(found.start() - _LONGEST_LINE, 0) : found.start()].rpartition("\n")[2]
    after = found.string[found.end() : found.end() + _LONGEST_LINE]
    if found["test"] or found["timed"]:
        in_margin = False
    else:
        line = before + after.partition("\n")[0]
        in_margin = len(line) < _LONGEST_LINE and bool(_MARGIN.search(line)) and "Lab" not in line
    labelled = found[0][-1] in ":=" or re.match(r"\s?(?:\d|[A-Za-z]{3,9}\.? \d)", after)
    return bool(labelled) and not in_margin and not _OTHER_DATE.search(before[-12:])


def is_of_another_scanner(text: str) -> bool:
    """DASY6 and DASY8 print tables, as does OpenSAR."""
    return bool(re.search(r"psSAR ?10? ?g ?\[|SAR 10?g \(W/Kg\) ?\d|VOLUME SAR", text))
