"""What the headers of a table of checks mean, told by the words in them."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from records.tables.columns import squeezed

UNREAD = "unread"  # known, and of no use to the record
_TARGET = "target|reference|nominal|목표|기준"
_DEVIATION = "delta|dev|pct|δ|diff|error|편차|오차"
_UNREAD = r"limit|toleran|range|ambient|room|humid|drift|허용|범위|주변|주위|실내|습도|교정"
_UNREAD += (
    r"|cal(ibration)?(date|due)|duedate|^(no|plot(no)?|result|verdict|notes?|remarks?|비고|판정)$"
)


class Layout(NamedTuple):
    """One kind of table. `meanings` of its headers are keys of `labels`, or empty if not known."""

    key: str
    labels: Mapping[str, Any]
    meanings: Callable[[Sequence[str]], list[str]]
    needs: Sequence[Sequence[str]]  # of each of these, one column at least

    def holds_values(self, headers: Sequence[str]) -> bool:
        wanted = {meaning for either in self.needs for meaning in either} - _LABELS.keys()
        return not wanted.isdisjoint(self.meanings(headers))


def _first(name: str, rules: Sequence[tuple[str, str]]) -> str:
    return next((meaning for pattern, meaning in rules if re.search(pattern, name)), "")


_SHARED = (
    (_UNREAD, UNREAD),
    ("date|performedon|^day$|measuredat|날짜|일자|일시|(측정|시험|검사|점검)일", "date"),
    ("^(test|meas[a-z]*)?time$|시각|시간", "time"),
    ("(freq|주파수).*ghz|^f?ghz$", "frequency_ghz"),
    ("freq|주파수|^f?mhz$", "frequency_mhz"),
    ("batch|^lot|배치", "batch"),
)
_TISSUE = ("^(tissue|liquid|medium|tsl)(type)?$|headbody|^(조직|액체|용액)(종류)?$", "tissue")
_TEMPERATURE = "temp|온도"
_LABELS = {
    "date": _("Date"),
    "time": _("Time of day"),
    "frequency_mhz": _("Frequency (MHz)"),
    "frequency_ghz": _("Frequency (GHz)"),
    "batch": _("Liquid batch"),
    "tissue": _("Head or body liquid"),
    UNREAD: _("Not read"),
}


def _without_nominal_frequency(names: Sequence[str], meanings: list[str]) -> list[str]:
    """Beside the measured frequency may stand that of the band, or of the liquid."""
    places = [n for n, meaning in enumerate(meanings) if meaning.startswith("frequency")]
    for n in places if len(places) > 1 else ():
        if re.search(f"{_TARGET}|band|tissue|liquid|대역", names[n]):
            meanings[n] = UNREAD
    return meanings


def _liquid_meaning(name: str) -> str:
    if shared := _first(name, (*_SHARED, _TISSUE, (_TEMPERATURE, "temperature_c"))):
        return shared
    if re.search("sar|10?g|dipole|probe|dae|power|다이폴|프로브|전력", name):  # of a system check
        return UNREAD
    if re.search("[eε]r?pp|loss|imag|ms[c]?m", name):  # ε″ is not εr, nor mS/cm S/m
        return ""
    quantities = (
        ("conduct|^cond|σ|sigma|도전율|전도", "conductivity"),
        ("permit|dielectric|ε|epsilon|유전|^(measured|target|delta)?e[rp](pct)?$", "permittivity"),
    )
    quantity = _first(name, quantities)
    return quantity and quantity + _first(name, ((_DEVIATION, "_pct"), (_TARGET, "_target")))


def _liquid_meanings(headers: Sequence[str]) -> list[str]:
    names = [squeezed(header) for header in headers]
    return _without_nominal_frequency(names, [_liquid_meaning(name) for name in names])


LIQUID = Layout(
    "liquid_column",
    {
        **_LABELS,
        "temperature_c": _("Liquid temperature (°C)"),
        "conductivity": _("Measured conductivity (S/m)"),
        "permittivity": _("Measured permittivity"),
        "conductivity_target": _("Target conductivity (S/m)"),
        "permittivity_target": _("Target permittivity"),
        "conductivity_pct": _("Deviation of conductivity"),
        "permittivity_pct": _("Deviation of permittivity"),
    },
    _liquid_meanings,
    (("date",), ("frequency_mhz", "frequency_ghz"), ("conductivity",), ("permittivity",)),
)

_PER_WATT = r"normali[sz]|norm(?!al)|scaled|1w(?!kg)|1000mw|30dbm|perw|wkgw|mwgw|정규화|환산"
_POWER = "(power|pwr|input|전력|입력|파워)"
_SET_UP = (
    (f"{_TEMPERATURE}|conduct|permit|[σε]|도전율|유전율", UNREAD),  # of a liquid check
    ("spacing|distance|간격|거리", "spacing_mm"),
    ("returnloss|반사손실", "return_loss_db"),
    ("meter|전력계", ""),
    (f"{_POWER}.*dbm$", "power_dbm"),
    (f"{_POWER}.*mw$", "power_mw"),
    (f"{_POWER}(level)?w$", "power_w"),
    (f"{_POWER}(level)?$", "power"),
    ("dipole|^source|validationkit|다이폴", "dipole"),
    ("probe|프로브", "probe"),
    ("dae|readout", "readout"),
    ("^(sar|measuring|측정)?(system|시스템)(no|id|code)?$", "system"),
    _TISSUE,
)


def _system_meaning(name: str, last_mass: str) -> str:
    mass = _first(name, (("10g", "10g"), ("1g", "1g")))
    if not mass:
        if known := _first(name, (*_SHARED, *_SET_UP)):
            return known
        # A deviation that names no mass is of the values just before it.
        return f"deviation_{last_mass}" if last_mass and re.search(_DEVIATION, name) else ""
    if re.search("limit|toleran|range|허용|범위", name):
        return UNREAD
    roles = (
        (_DEVIATION, "deviation"),
        (rf"^(?=.*({_TARGET}))(?!.*(1000mw|30dbm)).*\d(mw(?!g)|dbm)", UNREAD),  # not for 1 W
        (_TARGET, "target"),
        (_PER_WATT, "normalised"),
        ("mwkg|peak|area", UNREAD),
        (r"meas|측정|^(zoom|scan|sar|10?g|wkg|mwg|avg)+$", "sar"),
    )
    role = _first(name, roles)
    return role if role in ("", UNREAD) else f"{role}_{mass}"


def _system_meanings(headers: Sequence[str]) -> list[str]:
    names, meanings, last_mass = [squeezed(header) for header in headers], [], ""
    for name in names:
        meanings.append(meaning := _system_meaning(name, last_mass))
        last_mass = meaning.rpartition("_")[2] if meaning.endswith(("_1g", "_10g")) else last_mass
    return _without_nominal_frequency(names, meanings)


SYSTEM = Layout(
    "check_column",
    {
        **_LABELS,
        "system": _("Measuring system"),
        "dipole": _("Dipole"),
        "probe": _("Probe"),
        "readout": _("Readout"),
        "power_mw": _("Input power (mW)"),
        "power_w": _("Input power (W)"),
        "power_dbm": _("Input power (dBm)"),
        "power": _("Input power, with its unit in each cell"),
        "spacing_mm": _("Dipole's spacing (mm)"),
        "return_loss_db": _("Return loss (dB)"),
        "sar_1g": _("Measured 1 g SAR (W/kg)"),
        "sar_10g": _("Measured 10 g SAR (W/kg)"),
        "normalised_1g": _("1 g SAR, normalised to 1 W"),
        "normalised_10g": _("10 g SAR, normalised to 1 W"),
        "target_1g": _("1 g target for 1 W"),
        "target_10g": _("10 g target for 1 W"),
        "deviation_1g": _("Deviation for 1 g"),
        "deviation_10g": _("Deviation for 10 g"),
    },
    _system_meanings,
    (("date",), ("frequency_mhz", "frequency_ghz"), ("sar_1g", "sar_10g")),
)
TARGETS = SYSTEM._replace(
    needs=(("frequency_mhz", "frequency_ghz"), ("target_1g",), ("target_10g",))
)
