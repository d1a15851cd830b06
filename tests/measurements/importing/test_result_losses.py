"""What a sheet says beside its plain columns, and would lower or hide a result if it were lost."""

from datetime import date

import pytest

from measurements.importing.result_sheets import mapping_key, read_results
from tests.measurements.importing.sheets import as_text, as_workbook, codes_by_row, read, values
from tests.support import codes

HEAD, ROW = "Band|Position|Freq. (MHz)", "GSM850|Left Cheek|836.6"
TABLE = f"{HEAD}|SAR 1g\n{ROW}|0.5"


def one(headers, cells, **answers):
    column = {mapping_key(header): field for header, field in answers.items()}
    drawing = f"{HEAD}|SAR 1g|Meas. Power (dBm)|{headers}\n{ROW}|1.5|32|{cells}"
    return read(drawing, as_text, column=column)


@pytest.mark.parametrize(
    ("headers", "cells", "limit", "expected"),
    [
        *(
            ("Target Power (dBm)|Tolerance", f"32|{tolerance}", 33, [])
            for tolerance in ("±1", "+/-1.0 dB", "+1/-2", "-2/+1", "+1,0 / −1,5", "1", "32 ± 1")
        ),
        ("목표 출력 (dBm)|허용 오차 (dB)", "32|±1", 33, []),
        ("Target Power (dBm)", "32 (+1/-2)", 33, []),
        ("Target Power (dBm) ±1 dB", "32", 33, []),
        ("Tune-up Tolerance (dBm)", "32±1", 33, []),
        ("Target Power (dBm)|Tolerance|Tune-up (dBm)", "32|±1|33", 33, []),
        ("Target Power (dBm)|Tune-up (dBm)", "32|33", 33, []),
        ("Target Power (dBm)|Tolerance|Tune-up (dBm)", "32|±1|32.5", 33, ["tolerance"]),
        ("Tune-up Power (dBm)|Tolerance", "32|±1", 33, ["tolerance"]),
        ("Tune-up Limit (dBm)|Tolerance", "33|±1", 33, ["tolerance"]),
        ("Tune-up Power (dBm)|Spielraum", "32|+1/-2", 32, ["unknown_column!"]),
        ("Tune-up Tolerance (dBm)", "33", None, ["power!", "unknown_column!"]),
        ("Target Power (dBm)", "32", None, ["power!", "unknown_column!"]),
    ],
)
def test_the_tune_up_limit_is_the_target_and_its_upper_tolerance(headers, cells, limit, expected):
    found = one(headers, cells)
    assert (values(found, "maximum_power_dbm"), codes_by_row(found)) == ([(limit,)], [expected])
    assert found.rows[0].reported_w_kg == pytest.approx(1.5 * 10 ** ((limit or 32) / 10 - 3.2))


def test_a_tolerance_can_be_mapped_and_is_needed_in_each_row():
    answers = {"Soll": "target_power_dbm", "Spielraum": "tolerance_db"}
    more = f"\n{ROW}|1.5|32|32|"
    found = one("Soll|Spielraum", f"32|+1/-2{more}{more}5 %", **answers)
    assert values(found, "maximum_power_dbm") == [(33,), (None,), (None,)]
    assert codes_by_row(found) == [[], ["no_tolerance!"], ["not_a_number!"]]


@pytest.mark.parametrize("answer", ["ignore", "notes"])
def test_an_answer_from_another_file_drops_no_known_amount(answer):
    headers = ("Duty Factor", "Tune-up (dBm)", "SAR 1g", "Meas. Power (dBm)")
    found = one("Tune-up (dBm)|Duty Factor", "33|1.6", **dict.fromkeys(headers, answer))
    assert found.rows[0].reported_w_kg == pytest.approx(1.5 * 10**0.1 * 1.6)
    rivals = "Tune-up (dBm)|Duty Factor|Duty Cycle Scaling Factor"
    found = one(rivals, "32|8.3|1.1", **{"Duty Factor": answer})
    assert (values(found, "duty_factor"), found.questions) == ([(1.1,)], [])


@pytest.mark.parametrize(
    ("label", "sar", "count", "save"),
    [
        ("Worst case with SIM 2", 1.3, 3, as_workbook),
        ("Worst case with SIM 2", 1.3, 3, as_text),
        ("Worst case", 1.2, 3, as_workbook),
        ("Highest", 1.43, 2, as_workbook),
    ],
)
def test_a_worst_case_is_a_total_only_if_it_repeats_a_result(label, sar, count, save):
    drawing = f"""
        Band|Mode|Position|Freq. (MHz)|Meas. Power (dBm)|Tune-up (dBm)|SAR 1g
        GSM850|Voice|Left Cheek|836.6|33|33|1.3
        GSM1900|Voice|Left Cheek|1880|28|30|0.9
        ^|{label}|^|^|^|^|{sar}
    """
    reported = [row.reported_w_kg for row in read(drawing, save).rows]
    assert reported == pytest.approx([1.3, 0.9 * 10**0.2, sar * 10**0.2][:count])


def test_a_bare_worst_case_that_repeats_nothing_blocks_until_it_is_filled_in():
    found = read(f"{TABLE}\nWorst case|||0.4", as_text)
    assert "no_position!" in codes_by_row(found)[1]


def test_what_is_not_read_is_named_with_its_highest_sar():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    repeats = "Band|Position|Highest Measured SAR (W/kg)|First Repeated SAR (W/kg)|Ratio\n"
    repeats += "GSM850|Left Cheek|1.2|1.35|1.5"
    checks = "Date|Frequency (MHz)|Measured 1g SAR|Target 1g SAR\n2026-03-09|835|9.3|9.5"
    old = f"{HEAD}|SAR 1g|Scaling Factor\n{ROW}|1.0|1.9"
    found = read_results("a", as_workbook(TABLE, repeats, checks, Old=old, change=hide))
    assert [float(f.values.get("sar", 0)) for f in found.findings] == [1.9, 1.35, 0]


def test_a_band_whose_head_rows_are_blank_is_named():
    found = read(f"{TABLE}\nGSM850|Left Tilt|836.6|-\nWCDMA V|Left Cheek|836.4|", as_text)
    assert {f.code: f.values["bands"] for f in found.findings} == {
        "results.unmeasured": "GSM850",
        "results.untested_band": "WCDMA V",
    }


@pytest.mark.parametrize(
    ("drawing", "days"),
    [
        (f"Test Date: 2025-06-02\n{TABLE}\n\nTest Date: 06/20/2025\n{TABLE}", [2, 20]),
        (f"Room:|22.5|Date:|2 Jun 2025\n{TABLE}\nRoom:|22.1|Date:|3 Jun 2025\n{TABLE}", [2, 3]),
        (f"GSM850 (2025. 6. 2.)\n{TABLE}\n시험일: 2025년 6월 3일\n{ROW}|0.4", [2, 3]),
        (f"Date: 2025-06-02\n{TABLE}\nHotspot\n{TABLE}", [2, 2]),
        (f"Date: 2025-06-02\n{TABLE}\nHead\n{TABLE}\nDate: 2025-06-04\n{TABLE}", [2, None, 4]),
        (f"{TABLE}\nDate: 2025-06-02\n\n{TABLE}\nDate: 2025-06-03", [None, None]),
        (f"Issue date: 2025-06-30\n{TABLE}", [None]),
        (f"Date: 2025-06-02\n{HEAD}|SAR 1g|Date\n{ROW}|0.5|2025-06-03", [3]),
    ],
)
def test_a_titles_date_holds_for_its_own_rows(drawing, days):
    assert values(read(drawing, as_text), "day") == [(day and date(2025, 6, day),) for day in days]


@pytest.mark.parametrize("written", ["2025-06-02 to 06-05", "06/02/2025", "2025-06-31"])
def test_a_title_that_names_no_certain_day_is_remarked(written):
    found = read(f"Test date: {written}\n{TABLE}", as_text)
    assert (found.rows[0].day, codes(found.findings, False)) == (None, {"results.title_date"})


@pytest.mark.parametrize("header", ["Mode", "Remark", "Antenna", "Haltung"])
def test_a_side_with_a_posture_in_another_column_is_at_the_head(header):
    found = read(
        f"""{HEAD}|{header}|Gap (mm)|SAR 1g
        GSM850|Right Side|836.6|Cheek|0|0.5
        GSM850|Left Side|836.6|Tilt|0|0.5
        GSM850|Left Side|836.6|Data|10|0.5""",
        as_text,
    )
    assert [row.position for row in found.rows] == ["right_cheek", "left_tilt", "left_edge"]
    assert values(found, "mode", "antenna")[0] == ("", "")


def test_a_factor_under_a_merged_sar_header_is_a_factor():
    found = read(f"""
        {HEAD}|1g SAR (W/kg)|<|<
        ^|^|^|Scaled Factor|Meas. SAR|Scaled SAR
        {ROW}|1.26|0.5|0.63
    """)
    assert (values(found, "sar_1g", "reported_w_kg"), found.questions) == ([(0.5, 0.63)], [])


@pytest.mark.parametrize("header", ["Tissue", "Liquid Type", "Medium"])
def test_a_kind_of_liquid_is_no_batch_and_body_liquid_is_not_for_the_head(header):
    liquids = ("Head.", "HSL", "Ｂｏｄｙ", "MSL")
    rows = "\n".join(f"{ROW}|0.5|{liquid}" for liquid in liquids)
    found = read(f"{HEAD}|SAR 1g|{header}\n{rows}\nGSM850|Back|836.6|0.5|Body", as_text)
    assert {row.batch for row in found.rows} == {""}
    assert codes_by_row(found) == [[], [], ["body_liquid!"], ["body_liquid!"], []]
