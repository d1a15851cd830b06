"""Layouts in the manner of several laboratories. The figures are made up.

Most rows are 1 dB short of their limit, which scales by 1.2589.
"""
# ruff: noqa: E501

import re
from datetime import date

import pytest

from tests.measurements.importing.sheets import as_text, as_workbook, codes_by_row, read, values

LAYOUTS = {
    "groups over measured and scaled": (
        """
        10.2. W-CDMA Band II
        RF Exposure~Conditions|Mode|Dist.~(mm)|Test Position|Ch #.|Freq. (MHz)|Power (dBm)|<|1-g SAR (W/kg)|<|Plot~No.
        ^|^|^|^|^|^|Tune-up~limit|Meas.|Meas.|Scaled|^
        Head|Rel 99 RMC|0|Left Touch|9262|1852.4|24.0|23.1|||
        ^|^|^|^|9400|1880.0|24.0|23.0|0.400|0.504|1
        ^|^|^|Right Tilt|9400|1880.0|24.0|23.0|0.200|0.252|
        Hotspot|Rel 99 RMC|10|Rear|9400|1880.0|21.0|20.0|0.800|1.007|2
        ^|^|^|Edge 4 (Left)|9400|1880.0|21.0|20.0|0.100|0.126|
        Note(s): Other channels are not needed at 0.8 W/kg or less.
        """,
        [
            ("WCDMA B2", "left_cheek", "head", 0, 1880, 0.4, None, 0.5036),
            ("WCDMA B2", "right_tilt", "head", 0, 1880, 0.2, None, 0.2518),
            ("WCDMA B2", "back", "hotspot", 10, 1880, 0.8, None, 1.0071),
            ("WCDMA B2", "left_edge", "hotspot", 10, 1880, 0.1, None, 0.1259),
        ],
    ),
    "a banner, side and position, and a crest factor": (
        """
        Table 11-1 GSM 850 Head SAR
        MEASUREMENT RESULTS|<|<|<|<|<|<|<|<|<|<|<|<|<|<
        FREQUENCY|<|Mode/Band|Service|Maximum Allowed Power [dBm]|Conducted Power [dBm]|Power Drift [dB]|Side|Test Position|Device Serial Number|Duty Cycle|SAR (1g)|Scaling Factor|Reported SAR (1g)|Plot #
        MHz|Ch.|^|^|^|^|^|^|^|^|^|(W/kg)|^|(W/kg)|^
        836.60|190|GSM 850|GSM|33.5|32.50|0.03|Right|Cheek|01234|1:8.3|0.300|1.259|0.378|A1
        836.60|190|GSM 850|GSM|33.5|32.50|-0.02|Left|Tilt|01234|1:8.3|0.100|1.259|0.126|
        ANSI / IEEE C95.1 1992 - SAFETY LIMIT|<|<|<|<|<|<|Head|<|<|<|<|<|<|<
        Spatial Peak|<|<|<|<|<|<|1.6 W/kg (mW/g)|<|<|<|<|<|<|<
        Uncontrolled Exposure/General Population|<|<|<|<|<|<|averaged over 1 gram|<|<|<|<|<|<|<

        Table 11-9 LTE Hotspot SAR
        FREQUENCY|<|<|Mode|Bandwidth [MHz]|Maximum Allowed Power [dBm]|Conducted Power [dBm]|MPR [dB]|Modulation|RB Size|RB Offset|Spacing|Side|SAR (1g)|Reported SAR (1g)
        MHz|Ch.|<|^|^|^|^|^|^|^|^|^|^|(W/kg)|(W/kg)
        1720.0|132072|Low|LTE Band 66 (AWS)|20|24.0|23.00|0|QPSK|1|50|10 mm|left|0.500|0.629
        1770.0|132572|High|LTE Band 66 (AWS)|20|23.0|22.00|1|QPSK|50|0|10 mm|bottom|0.600|0.755
        """,
        [
            ("GSM 850", "right_cheek", "head", None, 836.6, 0.3, None, 0.3777),
            ("GSM 850", "left_tilt", "head", None, 836.6, 0.1, None, 0.1259),
            ("LTE B66", "left_edge", "hotspot", 10, 1720, 0.5, None, 0.6295),
            ("LTE B66", "bottom_edge", "hotspot", 10, 1770, 0.6, None, 0.7554),
        ],
    ),
    "the mass only in the limit below": (
        """
        UMTS 850 Head SAR|<|<|<|<|<|<|<|<|<|<
        Frequency|<|Mode|Tune-Up Limit|Meas. Power|Power Drift|Test Position|Duty Cycle|Meas. SAR|Scaling Factor|Scaled SAR
        MHz|Ch.|^|(dB)|(dB)|(dB)|^|^|(W/kg)|^|(W/kg)
        836.6|4183|RMC|25.0|24.00|-0.11|Left Cheek|1:1|0.250|1.259|0.315
        ANSI/ IEEE C95.1 - 2005 Safety Limit|<|<|<|<|Head~1.6 W/kg~Averaged over 1 gram|<|<|<|<|<
        """,
        [("WCDMA B5", "left_cheek", "head", None, 836.6, 0.25, None, 0.3147)],
    ),
    "headings between the rows, and channel with frequency": (
        """
        Wi-Fi 2.4G SAR Test Record
        Test position|Test mode|Test Ch./Freq.|Duty Cycle|Duty Cycle Scaled factor|SAR (W/kg) 1-g|Power drift (dB)|Conducted Power(dBm)|Tune up Limit(dBm)|Scaled factor|Scaled SAR (W/kg)|Liquid Temp.(℃)
        Head Test data|<|<|<|<|<|<|<|<|<|<|<
        Left cheek|802.11b|6/2437|98.00%|1.020|0.500|0.02|17.00|18.00|1.259|0.642|22.1
        Hotspot Test data (Separate 10mm)|<|<|<|<|<|<|<|<|<|<|<
        Back side|802.11b|11/2462|98.00%|1.020|0.200|0.02|17.00|18.00|1.259|0.257|22.1
        Right side|802.11b|1/2412|98.00%|1.020|0.100|0.02|17.00|18.00|1.259|0.128|22.1
        """,
        [
            ("Wi-Fi 1-11", "left_cheek", "head", None, 2437, 0.5, None, 0.6421),
            ("Wi-Fi 1-11", "back", "hotspot", 10, 2462, 0.2, None, 0.2568),
            ("Wi-Fi 1-11", "right_edge", "hotspot", 10, 2412, 0.1, None, 0.1284),
        ],
    ),
    "only a channel, and centimetres": (
        """
        Body-worn Exposure Condition
        Plot No.|Band|Mode|Test Position|Separation Distance (cm)|Ch.|RB#|RB Offset|Max. Tune-up Power (dBm)|Measured Conducted Power (dBm)|Scaling Factor|Power Drift (dB)|Measured SAR-1g (W/kg)|Scaled SAR-1g (W/kg)
        07|LTE 7|QPSK20M|Rear Face|1.5|21100|1|0|23.0|22.00|1.26|0.01|0.712|0.90
        |GSM1900|GPRS12|Front Face|1.5|661|-|-|27.0|26.00|1.26|0.05|0.300|0.38
        """,
        [
            ("LTE B7", "back", "body_worn", 15, 2535, 0.712, None, 0.8964),
            ("GSM 1900", "front", "body_worn", 15, 1880, 0.3, None, 0.3777),
        ],
    ),
    "untested channels as dashes": (
        """
        GSM900|<|<|<|<|<|<|<|<|<
        Mode|Test~Position|Frequency|<|Conducted Power (dBm)|Tune-up limit (dBm)|Tune-up scaling factor|Power Drift(dB)|Measured SAR(10g)|Report SAR(10g)
        ^|^|CH|MHz|^|^|^|^|(W/kg)|(W/kg)
        GPRS~4Tx slots|Left-Cheek|975|880.2|27.10|28.00|1.230|-|-|-
        ^|^|38|897.6|27.00|28.00|1.259|-0.12|0.300|0.378
        ^|Left-Tilt|975|880.2|27.10|28.00|1.230|N/A|N/A|N/A
        ^|^|38|897.6|27.00|28.00|1.259|0.03|0.200|0.252
        """,
        [
            ("GSM 900", "left_cheek", "head", None, 897.6, None, 0.3, 0.3777),
            ("GSM 900", "left_tilt", "head", None, 897.6, None, 0.2, 0.2518),
        ],
    ),
    "three header rows, milliwatts and totals": (
        """
        Model:|Fable One|Tested by:|A. Tester
        Band|Test configuration|<|<|Output power|<|SAR|<|<|<
        ^|Position|Gap|Frequency|Measured|Maximum|Measured|<|Reported|<
        ^|^|^|^|^|^|1g|10g|1g|10g
        ||mm|GHz|mW|mW|mW/g|mW/g|mW/g|mW/g
        NR n1|Left Tilted|0|1.95|100|200|0.30|0.20|0.60|0.40
        ^|Right Touch|0|1.95|160|200|0.80|0.40|1.00|0.50
        Maximum||||||0.80|0.40|1.00|0.50
        Limit||||||||1.6|2.0
        """,
        [
            ("NR n1", "left_tilt", "head", 0, 1950, 0.3, 0.2, 0.6),
            ("NR n1", "right_cheek", "head", 0, 1950, 0.8, 0.4, 1.0),
        ],
    ),
    "a header wrapped over rows": (
        """
        Plot||Test|Freq.|Average|Tune-Up||Measured|Reported
        No.|Band|Position|(MHz)|Power|Limit|Drift|1g SAR|1g SAR
        ||||(dBm)|(dBm)|(%)|(W/kg)|(W/kg)
        1|LTE B3|Left Cheek|1747.5|23|24|-2.3|0.5|0.629
        """,
        [("LTE B3", "left_cheek", "head", None, 1747.5, 0.5, None, 0.6295)],
    ),
    "Korean": (
        """
        머리 SAR 측정 결과
        번호|대역|모드|시험 위치|<|채널|주파수~(MHz)|측정 출력~(dBm)|최대 허용 출력~(dBm)|출력 편이~(dB)|SAR 측정값 (W/kg)|<|보정 계수|보정 SAR~1g (W/kg)|시험일자|비고
        ^|^|^|좌우|자세|^|^|^|^|^|1 g|10 g|^|^|^|^
        1|LTE 밴드 5|QPSK|왼쪽|접촉|20525|836.5|23.0|24.0|0.01|0.400|0.300|1.259|0.504|2026년 3월 9일|
        2|^|^|^|경사|20525|836.5|23.0|24.0|0.01|0.200|0.100|1.259|0.252|^|재측정
        3|무선랜 2.4 GHz|802.11b|우측|밀착|13|2472|16.0|17.0|0.01|0.100|0.050|1.259|0.126|2026. 3. 10.|
        최대값||||||||||0.400|0.300||0.504||
        """,
        [
            ("LTE B5", "left_cheek", "head", None, 836.5, 0.4, 0.3, 0.5036),
            ("LTE B5", "left_tilt", "head", None, 836.5, 0.2, 0.1, 0.2518),
            ("Wi-Fi 1-13", "right_cheek", "head", None, 2472, 0.1, 0.05, 0.1259),
        ],
    ),
    "a technology, a band's number, and the side as a heading": (
        """
        Technology|Band|Position|Channel / Frequency (MHz)|Meas. Pwr (dBm)|Max. Power (dBm)|SAR1g (W/kg)|Limit|Pass/Fail
        Left Head
        UMTS|8|Cheek|2788 / 897.6|23|23 ± 1|0.5|1.6|Pass
        Right Head
        LTE|8|Tilt|897.5 (21625)|23|23 ± 1|0.4|1.6|Pass
        """,
        [
            ("WCDMA B8", "left_cheek", "head", None, 897.6, 0.5, None, 0.6295),
            ("LTE B8", "right_tilt", "head", None, 897.5, 0.4, None, 0.5036),
        ],
    ),
    "two factors, and a duty cycle without one": (
        """
        DTS Phablet SAR
        Freq. [MHz]|Mode|Data Rate (Mbps)|Max. Allowed Power [dBm]|Cond. Power [dBm]|Spacing [Side]|Duty Cycle (%)|10g SAR (W/kg)|Scaling Factor (Power)|Scaling Factor (Duty Cycle)|10g Scaled SAR (W/kg)
        2437|802.11b|1|18|17|0 mm [Top]|80.0|1.20|1.259|1.250|1.889
        Bluetooth Extremity
        Frequency (MHz)|EUT Position|Distance (mm)|Duty Cycle|Measured Conducted Power (dBm)|Max. Tune-up Power (dBm)|Measured 10 g SAR (W/kg)|Scaled 10 g SAR (W/kg)
        2441|Rear|0|0.8|9|10|0.200|0.315
        """,
        [
            ("Wi-Fi 1-11", "top_edge", "limb", 0, 2437, None, 1.2, 1.8884),
            ("Bluetooth", "back", "limb", 0, 2441, None, 0.2, 0.3147),
        ],
    ),
}
NAMES = ("standard_band", "position", "exposure", "gap_mm", "frequency_mhz", "sar_1g", "sar_10g")


@pytest.mark.parametrize("save", [as_workbook, as_text])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_without_a_question(layout, save):
    drawing, expected = LAYOUTS[layout]
    found = read(drawing, save)
    assert found.questions == []
    assert values(found, *NAMES) == [row[:-1] for row in expected]
    assert [row.reported_w_kg for row in found.rows] == pytest.approx(
        [row[-1] for row in expected], abs=1e-4
    )
    assert codes_by_row(found) == [[]] * len(expected)
    assert not any(finding.blocking for finding in found.findings)


def test_all_layouts_are_read_from_one_sheet():
    found = read("\n".join(drawing for drawing, _expected in LAYOUTS.values()))
    expected = [(r[0], r[1], r[5], r[6]) for _drawing, rows in LAYOUTS.values() for r in rows]
    assert values(found, "standard_band", "position", "sar_1g", "sar_10g") == expected


@pytest.mark.parametrize("delimiter", ";\t|")
def test_any_separator_will_do_with_decimal_commas(delimiter):
    drawing = re.sub(r"(?<=\d)\.(?=\d+\|)", ",", LAYOUTS["Korean"][0])
    found = read(drawing, lambda text: as_text(text, delimiter))
    assert values(found, "sar_1g", "day")[:2] == [(0.4, date(2026, 3, 9)), (0.2, date(2026, 3, 9))]
    assert codes_by_row(found) == [[]] * 3


def test_the_mode_is_joined_from_its_parts():
    found = read(LAYOUTS["a banner, side and position, and a crest factor"][0])
    assert values(found, "band", "variant", "mode", "width_mhz", "channel", "plot")[::2] == [
        ("GSM 850", "", "GSM", None, 190, "A1"),
        ("LTE Band 66 (AWS)", "", "20M QPSK 1 50", 20, 132072, ""),
    ]


def test_drift_in_per_cent_becomes_decibels():
    (row,) = read(LAYOUTS["a header wrapped over rows"][0]).rows
    assert row.drift_db == pytest.approx(-0.1011, abs=1e-4)
