"""Tables of liquid checks and of system checks, through the steps that users take."""

import io
from datetime import date, time

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from calibration.models import LiquidCheck
from measurements.importing._checks.headers import LIQUID, SYSTEM
from measurements.importing.proposals import Given
from measurements.importing.system_checks import propose_check
from measurements.models import Preview, SystemCheck, SystemCheckTarget
from measurements.services import imports
from records.models import Job
from records.services.approval import approve
from tests.bench import seoul, work
from tests.support import refused, shared_file, shared_rows

NINE = {"time_of_day": "09:00"}
PLACED = NINE | {"spacing_low_mm": 15, "spacing_high_mm": 10, "return_loss_db": 24}
LIQUIDS = "Date,Liquid Temp (℃),Frequency (MHz),Permittivity (εr),Conductivity (σ)\n"
CHECKS = "Date,Freq. (MHz),Input Power (mW),Dipole S/N,Probe S/N,DAE S/N,SAR 1g,SAR 10g\n"
ITEMS = "dipole SAR-1-1,SN SAR-1-1,SAR-1-1"


class Imported:
    def __init__(self, bench, kind, content, options, answers=None):
        self.actor = bench.quality if kind == "check_targets" else bench.engineer
        file = bench.file("table", content if isinstance(content, bytes) else content.encode())
        self.record = imports.start_import(self.actor, kind, [file], options=options)
        self.wait()
        if answers:
            imports.preview_again(self.actor, self.record, answers=answers)
            self.wait()

    def wait(self):
        work()
        assert Job.latest_for(imports.IMPORT, self.record.pk).findings == []
        self.shown = Preview.objects.get(of=self.record).content
        self.lines = self.shown["lines"]

    @property
    def outcome(self):
        """Each line's fate or, if it is new, its verdict; then the codes of its findings."""
        return [
            " ".join(
                [
                    line["verdict"][0] if line["fate"] == "new" else line["fate"],
                    *(f["code"] for f in line["findings"]),
                ]
            )
            for line in self.lines
        ]

    def save(self, **options):
        imports.confirm_import(self.actor, self.record, self.shown["digest"], **options)
        self.wait()


def liquids(bench, rows, options=NINE, header=LIQUIDS):
    return Imported(bench, "liquid_checks", header + rows, options)


def checks(bench, rows, options=PLACED, header=CHECKS):
    return Imported(bench, "system_checks", header + rows, options)


def test_a_real_filing_gets_its_checks_in(bench):
    def real(kind, options):
        name = "liquid-checks" if kind == "liquid_checks" else "system-checks"
        return Imported(bench, kind, shared_file(f"phone-2026/{name}.csv").read_bytes(), options)

    rows = shared_rows("phone-2026/system-checks.csv")[:11]
    for model, serial in {tuple(row["Dipole S/N"].split(" - ")) for row in rows}:
        bench.item("dipole", serial, model)
    probe, readout = bench.item("probe", "7774", "EX3DV4"), bench.item("readout", "1649", "DAE4")
    bench.set_up(probe=probe, readout=readout, in_use_from=seoul("2026-01-01 00:00"))
    aside = ["aside scope.frequency"] * 6

    (table := real("liquid_checks", NINE)).save()
    assert table.outcome == ["good"] * 11 + aside
    assert real("liquid_checks", {}).outcome == ["known"] * 11 + aside
    assert real("system_checks", PLACED).outcome == ["refused system_check.no_target"] * 11 + aside

    measured = {"measured_on": "2026-01-05", "spacing_low_mm": 15, "spacing_high_mm": 10}
    real("check_targets", NINE | measured).save()
    assert len([approve(bench.approver, t) for t in SystemCheckTarget.objects.all()]) == 6
    (table := real("system_checks", PLACED)).save()
    assert table.outcome == ["good"] * 11 + aside
    found = [c.comparisons[0].deviation_pct for c in SystemCheck.objects.order_by("pk")]
    # The sheet has this header twice, so its 1 g deviation is computed here.
    printed = [
        float(r["Normalized 1g SAR (W/kg)"]) / float(r["Targeted 1g SAR (W/kg)"]) for r in rows
    ]
    assert found == pytest.approx([100 * (ratio - 1) for ratio in printed])
    assert real("system_checks", {}).outcome == ["known"] * 11 + aside


def test_rows_of_one_day_are_one_check_which_makes_the_system_ready(bench):
    table = liquids(
        bench, "2025-06-02,22.1,820,41.6,0.89\n,,850,41.4,0.92\n2025-06-03,22,835,41,0.99"
    )
    assert (table.outcome, LiquidCheck.objects.count()) == (["good", "bad liquid.conductivity"], 0)
    table.save()
    failed, passed = LiquidCheck.objects.all()
    assert (passed.measured_at, passed.temperature_c) == (seoul("2025-06-02 09:00"), 22.1)
    assert (passed.dielectrics, failed.is_adverse) == ([(820, 41.6, 0.89), (850, 41.4, 0.92)], True)
    checks(bench, f"2025-06-02,835,100,{ITEMS},0.96,0.63").save()
    assert bench.blocked() == set()


def test_a_workbook_with_two_header_rows_merged_cells_and_two_sheets_is_read(bench):
    book = openpyxl.Workbook()
    for row in (
        ["조직 등가 용액 검사"],
        ["측정일", "시각", "주파수", "측정값", None, "목표값", None, "온도"],
        [None, None, "(GHz)", "유전율", "도전율", "유전율", "도전율", "(℃)"],
        [date(2025, 6, 2), time(8, 30), 0.835, 41.2, 0.91, 41.5, 0.9, 21.5],
        [None, None, 0.9, 41.0, 0.97, 41.5, 0.97],
    ):
        book.active.append(row)
    for cells in ("A2:A3", "D2:E2", "F2:G2", "A4:A5"):
        book.active.merge_cells(cells)
    book.create_sheet("Other").append([1, 2, 3])
    book.save(stream := io.BytesIO())
    (table := Imported(bench, "liquid_checks", stream.getvalue(), {})).save()
    check = LiquidCheck.objects.get()
    assert (check.measured_at, check.temperature_c) == (seoul("2025-06-02 08:30"), 21.5)
    assert check.dielectrics == [(835, 41.2, 0.91), (900, 41.0, 0.97)]
    assert [finding["code"] for finding in table.shown["findings"]] == ["checks.unread_rows"]


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ("2025-06-02,22,835,41.5,0.9", ["known"]),
        ("2025-06-02,22,835,41.5,0.92", ["refused checks.contradicts"]),
        ("2025-06-02 15:00,22,835,41.5,0.92", ["good"]),
        ("2025-06-03,22,835,41,0.9\n,,835,41,0.9", ["good", "known"]),
        ("2025-06-03,22,835,41,0.9\n,,835,42,0.9", ["good", "refused checks.contradicts"]),
        ("2025-06-03,22,835,41,0.9\n,23,1900,40,1.4", ["good", "good"]),
        ("2025-06-03,22,835,41,0.9\n,22.2,850,41,0.9", ["good checks.temperatures"]),
        ("2025-06-03,22,835,41,0.9\n,23,850,41,0.9", ["refused checks.temperatures"]),
        ("2025-06-03,,835,41,0.9", ["refused checks.not_given"]),
        ("2025-06-03,22,450,43.5,0.87", ["refused checks.batch"]),
        ("2025-06-03,22,835,41,#REF!", ["refused table.not_a_number"]),
        (
            "2025-06-03,22,835,41,0,9",
            ["refused table.extra_cells entry.invalid liquid.conductivity"],
        ),
        ("06/07/2025,22,835,41,0.9", ["refused table.ambiguous_date"]),
        ("2190-06-03,22,835,41,0.9", ["refused entry.future"]),
        (
            ",22,820,41,0.9\n2025-06-03,22,835,41,0.9\n,22,850,41,0.9",
            ["good", *["refused table.empty_cell"] * 2],
        ),
        ("2025-06-03,22,5250 MHz,n/a,n/a", ["aside scope.frequency"]),
    ],
)
def test_each_row_of_liquid_has_its_fate(ready, rows, outcome):
    assert liquids(ready, rows).outcome == outcome


def test_time_and_batch_are_asked_and_never_guessed(bench):
    other, row = bench.add_batch(code="Second"), "2025-06-02,22,835,41.5,0.9"
    assert liquids(bench, row, {}).outcome == ["refused checks.not_given checks.batch"]
    liquids(bench, row, NINE | {"batch": other.pk}).save()
    assert LiquidCheck.objects.get().batch == other
    named = liquids(
        bench, f"{row},hsl-sar-1,Head\n{row},Second,Body", header=LIQUIDS[:-1] + ",Batch,Tissue\n"
    )
    assert named.outcome == ["good", "aside scope.tissue"]


def test_a_failure_cannot_be_left_out_or_covered_by_added_rows(bench):
    good, bad = "2025-06-02,22,820,41.5,0.9\n", "2025-06-02,22,835,41.5,0.99\n"
    with refused("import.bad_news"):
        liquids(bench, good + bad.replace("06-02", "13-02")).save(leave_out=True)
    liquids(bench, bad).save()
    assert liquids(bench, good + bad).outcome == ["refused checks.contradicts", "known"]


def test_a_sheets_own_targets_and_deviations_are_computed_again(bench):
    header = LIQUIDS[:-1] + ",Target εr,Target σ,Δεr (%),Δσ (%)\n"
    rows = "2025-06-02,22,1750,40.5,1.40,40.1,1.37,1.00,2.19\n"
    rows += "2025-06-03,22,835,42.33,0.900,41.5,0.97,1.2,-7.22\n"
    right, wrong = liquids(bench, rows, header=header).lines
    assert right["findings"] == []
    said = [(f["values"]["column"], f["values"]["computed"]) for f in wrong["findings"]]
    assert said == [("Δεr (%)", "2"), ("Target σ", "0.9")]


@pytest.mark.parametrize(
    ("row", "outcome"),
    [
        (f"2025-06-02,835,100,{ITEMS},0.95,0.62", "known"),
        (f"2025-06-02,835,100,{ITEMS},0.97,0.62", "refused checks.contradicts"),
        (f"2025-06-02 15:00,835,100,{ITEMS},0.97,0.62", "good checks.second"),
        (f"2025-06-03,835,100,{ITEMS},1.045,", "good"),
        (f"2025-06-03,835,100,{ITEMS},1.046,", "bad system_check.failed"),
        (f"2025-06-03,835,100,{ITEMS},9.6,", "refused checks.normalised"),
        (f"2025-06-03,835,,{ITEMS},0.95,0.62", "refused checks.not_given"),
        (f"2025-06-03,835,0,{ITEMS},0.95,0.62", "refused entry.invalid"),
        (f"2025-06-03,835,100,{ITEMS},0.62,0.95", "refused entry.swapped_sar"),
        (f"2025-06-03,900,100,{ITEMS},1.08,0.69", "refused system_check.no_target"),
        (f"2024-06-03,835,100,{ITEMS},0.95,0.62", "refused setup.missing checks.batch"),
        ("2025-06-03,835,100,77,SAR-1-1,SAR-1-1,0.95,0.62", "refused checks.dipole"),
        ("2025-06-03,835,100,SAR-1-1,77,SAR-1-1,0.95,0.62", "refused checks.other_equipment"),
        ("2025-06-03,835,100,SAR-1-1,SAR-1-1,77,0.95,0.62", "refused checks.other_equipment"),
    ],
)
def test_each_system_check_has_its_fate(ready, row, outcome):
    assert checks(ready, row).outcome == [outcome]


def test_the_probe_tells_the_system_and_what_is_lacking_is_asked(bench):
    first = bench.system
    bench.equip(code="SAR-2")
    options = PLACED | {"batch": bench.batch.pk}
    checks(bench, f"2025-06-02,835,100,{ITEMS},0.95,0.62", options).save()
    assert SystemCheck.objects.get().system == first
    (line,) = checks(
        bench, "2025-06-03,835,100,SAR-2-1,,,0.95,0.62", {"batch": bench.batch.pk}
    ).lines
    assert [finding["values"]["what"] for finding in line["findings"]] == [
        "Measuring system",
        "Time of day",
        "Dipole's spacing up to 1000 MHz (mm)",
        "Return loss (dB)",
    ]


def test_a_failed_system_check_cannot_be_left_out(bench):
    header = CHECKS[:-1] + ",Target 1g\n"
    rows = f"2025-06-03,900,100,{ITEMS},1.3,,10.8\n2025-06-04,900,100,{ITEMS},1.1,,10.8\n"
    rows += "2025-06-05,835,100,SAR-1-1,77,,1.2,,\n"
    assert [line["may_be_left_out"] for line in checks(bench, rows, header=header).lines] == [
        False,
        True,
        False,
    ]


def test_normalised_values_and_deviations_are_checked_and_never_recorded(bench):
    header = "Date,MHz,Power,Dipole,Measured 1g,1 W Normalized SAR 1g,1 W Target 1g,Dev. (%)\n"
    rows = "2025-06-02,835,17 dBm,SAR-1-1,0.480,9.60,9.50,1.05\n"
    rows += "2025-06-03,835,0.25W,SAR-1-1,2.40,9.90,9.70,2.06\n"
    (table := checks(bench, rows, header=header)).save()
    assert table.outcome == ["good", "good checks.differs checks.differs checks.other_target"]
    found = [(c.forward_power_mw, c.sar_1g) for c in SystemCheck.objects.order_by("pk")]
    assert found == [(50.12, 0.48), (250, 2.4)]
    only = checks(bench, "2025-06-04,835,SAR-1-1,9.6", header="Date,MHz,Dipole,SAR 1g for 1 W\n")
    assert ([f["code"] for f in only.shown["findings"]], only.lines) == (["checks.column"], [])


def test_one_file_may_hold_both_tables(bench):
    text = f"{LIQUIDS}835 MHz head,,,,\n2025-06-02,22,835,41.5,0.9\n900 MHz head,,,,\n"
    text += f"{CHECKS}2025-06-02,835,100,{ITEMS},0.96,0.63\n"
    for kind, options, unread in (("liquid_checks", NINE, "6"), ("system_checks", PLACED, "3")):
        table = Imported(bench, kind, text, options)
        assert (table.outcome, table.shown["choices"]) == (["good"], [])
        assert [finding["values"]["rows"] for finding in table.shown["findings"]] == [unread]


def test_a_row_is_not_taken_for_a_record_in_another_liquid_or_one_that_passed(ready):
    ready.add_batch(code="Second")
    header, row = CHECKS[:-1] + ",Batch,Return loss\n", f"2025-06-02,835,100,{ITEMS},0.95,0.62"
    rows = f"{row},Second,-25\n{row},HSL-SAR-1,-25\n{row},HSL-SAR-1,-12\n"
    table = checks(ready, rows, header=header)
    assert table.outcome == ["good", "known", "refused checks.contradicts"]
    assert not table.lines[2]["may_be_left_out"]


def test_an_unknown_column_is_explained_once(bench):
    text = "Date,Temp,MHz,Permittivity,Kappa\n2025-06-02,22,835,41.5,0.9"
    answers = {"liquid_column": {"kappa": "conductivity"}}
    Imported(bench, "liquid_checks", text, NINE, answers).save()
    assert Imported(bench, "liquid_checks", text, NINE).outcome == ["known"]


@pytest.mark.parametrize(
    ("layout", "headers"),
    [
        (LIQUID, {"Tissue Frequency": "unread", "Measured Frequency (MHz)": "frequency_mhz"}),
        (
            LIQUID,
            {"Tests Performed on:": "date", "Tissue Type": "tissue", "Ambient Temp.": "unread"},
        ),
        (
            LIQUID,
            {"Measured Dielectric Constant, ε": "permittivity", "% dev σ": "conductivity_pct"},
        ),
        (LIQUID, {"e'": "permittivity", "ε″": "", "σ (mS/cm)": "", "σ [mho/m]": "conductivity"}),
        (SYSTEM, {"Input Power (W)": "power_w", "Source SN": "dipole", "SAR System #": "system"}),
        (SYSTEM, {"SAR1g (mW/g)": "sar_1g", "Measured SAR 1g normalized to 1W": "normalised_1g"}),
        (SYSTEM, {"Measured 10g (250 mW)": "sar_10g", "Target 10g (250 mW)": "unread"}),
        (
            SYSTEM,
            {"측정값 1g": "sar_1g", "1W 환산 1g": "normalised_1g", "편차 (%)": "deviation_1g"},
        ),
        (SYSTEM, {"Dipole Cal. Due": "unread", "Power Drift (dB)": "unread", "Measured SAR": ""}),
    ],
)
def test_headers_are_known_by_their_words(layout, headers):
    assert layout.meanings(list(headers)) == list(headers.values())


def test_targets_are_drafted_once_and_count_only_when_approved(bench):
    header = CHECKS[:-1] + ",Target 1g,Target 10g\n"
    rows = f"2025-06-02,1900,100,{ITEMS},4,2,39.7,20.5\n2025-06-03,1900,100,{ITEMS},4,2,39.7,20.5\n"
    doubtful = f"2025-06-04,1900,100,{ITEMS},4,2,41,21\n2025-06-04,835,100,{ITEMS},1,0.7,11,7\n"
    options = NINE | {"measured_on": "2025-02-01", "spacing_low_mm": 15, "spacing_high_mm": 10}
    assert Imported(bench, "check_targets", header + rows + doubtful, options).outcome == [
        "warn",
        "known",
        "refused checks.two_targets",
        "bad validation.contradicted",
    ]
    with pytest.raises(PermissionDenied):
        imports.start_import(bench.engineer, "check_targets", [bench.file()], options=options)
    Imported(bench, "check_targets", header + rows, options).save()
    assert checks(bench, rows, header=header).outcome == ["refused system_check.no_target"] * 2
    target = approve(bench.approver, SystemCheckTarget.objects.get())
    assert (target.measured_at, target.spacing_mm) == (seoul("2025-02-01 09:00"), 10)
    assert checks(bench, rows, header=header).outcome == ["good"] * 2


def test_plain_values_find_their_recorded_check_or_make_one(ready):
    given = Given([], {"spacing_low_mm": 15, "return_loss_db": 24})

    def line(when):
        values = {"dipole": "SAR-1-1", "probe": "SAR-1-1", "power_mw": 100, "sar_1g": 0.951}
        return propose_check(given, "Page 1", when, 835, **values)

    assert (
        line(date(2025, 6, 2)).record
        == line(seoul("2025-06-02 08:12")).record
        == ready.system_check
    )
    new, again = (line(seoul("2025-06-03 08:12")) for _time in range(2))
    assert (new.fate, again.fate, again.record is new.record) == ("new", "known", True)
    assert new.save(ready.engineer).measured_at == seoul("2025-06-03 08:12")


@pytest.mark.parametrize(
    ("who", "page", "kind"),
    [
        ("engineer", "liquid-checks", "liquid_checks"),
        ("engineer", "system-checks", "system_checks"),
        ("quality", "system-checks", "check_targets"),
    ],
)
def test_the_lists_lead_to_their_imports(bench, client, who, page, kind):
    client.force_login(getattr(bench, who))
    assert (url := reverse("import-new", args=[kind])) in client.get(reverse(page)).text
    assert "Time of day" in client.get(url).text
