"""The API's own rules, and each kind of workflow step through it."""

import pytest
from django.apps import apps
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from measurements.models import Run
from records.models import AuditEntry, Record
from sarlab_site.api import router
from tests.api import RESULT, Api, data_of, problems, run_data
from tests.bench import CHECKED, METHANOL_AT_20_C, PASSWORD, START, work
from tests.rigged import PLACED, unwired_bench
from tests.support import SCANS, table


@pytest.fixture
def api(bench, client):
    names = (
        "engineer",
        "quality",
        "approver",
        "manager",
        "head",
        "admin",
        "client_user",
        "rival_user",
    )
    return type("Users", (), {name: Api(client, getattr(bench, name)) for name in names})


def test_every_record_has_a_route_or_is_part_of_one_that_has():
    routed = {views.queryset.model for _prefix, views, _name in router.registry}
    records = {m for m in apps.get_models() if issubclass(m, Record) and not m.parent_field}
    assert {model.__name__ for model in records - routed} == {
        *("Laboratory", "ValidityPeriods"),  # one row each, at a route of its own
        *(
            "Condition",
            "CertificateUse",
            "SourceFile",
            "ReportedResult",
        ),  # in runs, checks, snapshots
        "EvaluationVersion",  # SARLab's own note of an upgrade
    }


@pytest.mark.long
def test_the_schema_is_valid_and_swagger_needs_no_other_host(client, db):
    validate_schema(SchemaGenerator().get_schema(public=True))
    assert "//" not in client.get("/api/v1/docs/").text


def test_every_list_opens_to_the_laboratory_and_only_its_own_to_a_client(ready, api, client):
    ready.enter()
    for prefix, _views, _name in router.registry:
        assert "results" in api.admin.get(f"{prefix}/")
        assert client.get(f"/api/v1/{prefix}/").status_code == 401
        if prefix in ("projects", "reports"):
            assert api.rival_user.get(f"{prefix}/")["results"] == []
        else:
            api.client_user.get(f"{prefix}/", 403)
    api.client_user.get(f"projects/{ready.project.pk}/plan/", 403)
    api.rival_user.get(f"projects/{ready.project.pk}/", 404)
    for path in ("accounts/", "audit/"):
        api.engineer.get(path, 403)
    assert "password" not in api.client_user.get("me/")


def test_lists_are_filtered_and_paged_and_a_misspelt_filter_is_refused(ready, api):
    first, *_others = [ready.enter(started_at=START.replace(hour=hour)) for hour in (10, 11, 12)]
    early = api.engineer.get(f"runs/?project={ready.project.pk}&started_at_to=2025-06-02T10:30")
    assert [run["id"] for run in early["results"]] == [first.pk]
    last = api.engineer.get("runs/?page_size=2&page=2")
    assert (last["count"], len(last["results"]), last["next"]) == (3, 1, None)
    assert api.engineer.get("runs/?started_at_to=2025-06-02&simulated=false")["count"] == 3
    assert problems(api.engineer.get("runs/?simulated=yes", 400)) == {"simulated"}
    assert problems(api.engineer.get("runs/?projekt=1", 400)) == {"projekt"}
    assert problems(api.admin.get("accounts/?password=x", 400)) == {"password"}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"result": RESULT | {"maximum_power": 24}}, "result.maximum_power"),
        ({"result": RESULT | {"sar_1g": "NaN"}}, "result.sar_1g"),
        ({"drift_db": True}, "drift_db"),
        ({"system": 1.5}, "system"),
        ({"started_at": "0001-01-01T00:00Z"}, "started_at"),
        ({"started_at": "0001-01-01T00:00"}, "started_at"),
        ({"\ud800": 1}, "request.parse_error"),
        ({"started_at": "2025-06-02"}, "started_at"),
        ({"started_at": "2025-06-02T10.30"}, "started_at"),
        ({"condition": {}}, "condition.mode"),
    ],
)
def test_bad_input_is_a_finding_that_names_its_field(ready, api, change, field):
    sent = run_data(ready) | {"result": RESULT} | change
    assert field in problems(api.engineer.post("runs/", 400, **sent))
    assert not Run.objects.exists()


def test_a_retry_with_its_key_records_nothing_twice(ready, api):
    sent, key = run_data(ready) | {"result": RESULT}, {"Idempotency-Key": "scan 17"}
    api.engineer.post("runs/", 409, key, **sent | {"result": {"sar_1g": 0.5}})
    first = api.engineer.post("runs/", 201, key, **sent)
    assert api.engineer.post("runs/", 201, key, **sent) == first
    assert api.engineer.last["Idempotent-Replay"] == "true"
    assert problems(api.engineer.post("runs/", 409, key, **sent | {"drift_db": 0})) == {
        "request.key_reused"
    }
    api.quality.post("runs/", 403, key, **sent)
    assert Run.objects.count() == 1
    upload = {"headers": {"Idempotency-Key": "file"}}
    assert api.engineer.upload(**upload) == api.engineer.upload(**upload)


def test_a_replayed_answer_cannot_vouch_for_a_later_change(ready, api):
    sent, key = run_data(ready) | {"result": RESULT}, {"Idempotency-Key": "scan 17"}
    correct = f"runs/{api.engineer.post('runs/', 201, key, **sent)['id']}/correct/"
    seen = {"Seen-Entry": api.engineer.last["Seen-Entry"]}
    api.engineer.post(correct, 200, sar_1g=1.9, reason="A slip")
    api.engineer.post("runs/", 201, key, **sent)
    assert api.engineer.last["Seen-Entry"] == seen["Seen-Entry"]
    stale = api.engineer.post(correct, 409, seen, sar_1g=0.5, reason="From the old values")
    assert (problems(stale), Run.objects.get().status) == ({"record.stale"}, "exceeds")


@pytest.mark.parametrize("wrong", [{"near_normal": "no"}, {"axial_pct": True}])
def test_a_word_is_no_tick_and_a_tick_no_number(bench, api, wrong):
    budget = api.quality.post("budgets/", system=bench.system.pk, valid_from="2025-05-01")["id"]
    inputs = {"axial_pct": 4.7, "hemispherical_pct": 9.6, "near_normal": False}
    api.quality.post(f"budgets/{budget}/calculate/", 200, calculator="isotropy", inputs=inputs)
    api.quality.post(
        f"budgets/{budget}/calculate/", 400, calculator="isotropy", inputs=inputs | wrong
    )


def test_a_span_of_time_is_not_taken_for_an_offset(ready, api):
    sent = run_data(ready) | {"result": RESULT, "started_at": "2025-06-01 10:00-10:30"}
    api.engineer.post("runs/", 400, **sent)


def test_an_untested_project_and_its_device_can_be_deleted(bench, api):
    device = f"devices/{bench.project.device_id}/delete/"
    assert problems(api.engineer.post(device, 409, reason="Twice")) == {"record.kept"}
    api.quality.post(f"projects/{bench.project.pk}/delete/", 403, reason="Twice")
    api.engineer.post(f"projects/{bench.project.pk}/delete/", 204, reason="Twice")
    api.engineer.post(device, 204, reason="Twice")


def test_a_certificate_is_drafted_approved_superseded_and_withdrawn(bench, api):
    given = {
        "equipment": bench.probe.pk,
        "number": "A",
        "issuer": "X",
        "calibrated_on": "2025-03-01",
    }
    draft = api.quality.post("certificates/", **given, file=api.quality.upload())
    path, why = f"certificates/{draft['id']}/", {"reason": "Because"}
    api.approver.post(f"{path}approve/", 409, **why)
    for low in (700, 800):
        changed = api.quality.patch(
            path, windows=[{"low_mhz": low, "high_mhz": 900}], state="approved"
        )
    assert (changed["state"], [w["low_mhz"] for w in changed["windows"]]) == ("draft", [800])
    api.engineer.post(f"{path}approve/", 403, **why)
    assert api.approver.post(f"{path}approve/", **why)["state"] == "approved"
    successor = api.quality.post(f"{path}supersede/", **why)
    assert (successor["supersedes"], len(successor["windows"])) == (draft["id"], 1)
    api.quality.post(f"certificates/{successor['id']}/delete/", 204, **why)
    assert api.quality.post(f"{path}withdraw/", **why)["state"] == "withdrawn"
    assert problems(api.quality.post(f"equipment/{bench.probe.pk}/delete/", 409, **why)) == {
        "record.kept"
    }


def test_a_change_takes_a_reason_and_can_refuse_to_overwrite_a_newer_one(bench, api):
    path = f"devices/{bench.project.device_id}/"
    before = api.engineer.get(path)
    seen = {"Seen-Entry": api.engineer.last["Seen-Entry"]}
    assert problems(api.engineer.patch(path, 400, model="F2")) == {"change_reason"}
    after = api.engineer.patch(path, None, seen, model="F2", change_reason="A slip")
    assert after == before | {"model": "F2"}
    own = {"Seen-Entry": api.engineer.last["Seen-Entry"]}
    api.engineer.patch(path, 400, {"Seen-Entry": '"3"'}, name="X", change_reason="Y")
    api.engineer.patch(path, 200, own, model="F2", change_reason="The same again")
    entry = AuditEntry.objects.first()
    assert (entry.actor_name, entry.reason, entry.changed) == (
        "engineer",
        "A slip",
        {"model": ["F1", "F2"]},
    )
    assert problems(api.engineer.patch(path, 409, seen, name="X", change_reason="Y")) == {
        "record.stale"
    }
    assert (
        api.quality.patch("validity-periods/", liquid_check_hours=12, change_reason="Y")[
            "liquid_check_hours"
        ]
        == 12
    )


def test_the_days_checks_make_the_system_ready(bench, api):
    readiness = f"systems/{bench.system.pk}/readiness/?mhz=835&at=2025-06-02T10:00"
    assert problems(api.engineer.get(readiness)) == {"liquid_check.missing", "system_check.missing"}
    check = {"batch": bench.batch.pk, "measured_at": CHECKED, "temperature_c": 22}
    reading = {"frequency_mhz": 835, "permittivity": 41.5, "conductivity_s_m": 0.96}
    assert problems(api.engineer.post("liquid-checks/", **check, readings=[reading])) == {
        "liquid.conductivity"
    }
    export = table(
        {"frequency_mhz": [800, 900], "permittivity": [41.5, 41.5], "sigma": [0.89, 0.97]}
    )
    sources = {"export": [api.engineer.upload("kit.csv", export)]}
    assert (
        api.engineer.post("liquid-checks/", **check, method="kit", sources=sources)["findings"]
        == []
    )
    dipole = bench.dipole_reading(CHECKED, {"system": bench.system.pk, "dipole": bench.dipole.pk})
    made = api.engineer.post("system-checks/", **dipole, batch=bench.batch.pk)
    assert made["comparisons"][0]["per_watt"] == pytest.approx(9.5)
    assert api.engineer.get(readiness)["ready"]


def test_examinations_references_and_calculators_take_their_pages_inputs(bench, api):
    holder, at = bench.item("holder", "H1").pk, {"measured_at": CHECKED}
    inputs = {"permittivity": 6, "loss_tangent": 0.02, "tilt_error_deg": 0.5}
    examined = {"equipment": holder, "kind": "holder-conformity", **at}
    assert api.engineer.post("examinations/", **examined, inputs=inputs)["passed"] is False
    assert "tilt" in problems(
        api.engineer.post("examinations/", 400, **examined, inputs=inputs | {"tilt": 1})
    )
    reference = {
        "analyser": bench.item("analyser", "A1").pk,
        "liquid": "methanol",
        "temperature_c": 20,
    }
    assert (
        api.engineer.post(
            "reference-checks/", **reference, **at, inputs={"rows": METHANOL_AT_20_C}
        )["findings"]
        == []
    )
    api.engineer.post("reference-checks/", 400, **reference, **at, inputs={"rows": [["a"]]})
    draft = api.quality.post("budgets/", system=bench.system.pk, valid_from="2025-05-01")
    isotropy = {"axial_pct": 6, "hemispherical_pct": 8, "near_normal": True}
    filled = api.quality.post(
        f"budgets/{draft['id']}/calculate/", calculator="isotropy", inputs=isotropy
    )
    assert filled["totals"]["1"]["combined_pct"] == pytest.approx((50 / 3) ** 0.5)
    (row,), path = filled["lines"], f"budgets/{draft['id']}/"
    assert api.quality.patch(path, lines=[row])["lines"][0]["calculation"] == row["calculation"]
    assert (
        api.quality.patch(path, lines=[row | {"tolerance_pct": 1}])["lines"][0]["calculation"]
        is None
    )


def test_what_no_page_would_take_is_refused_or_mended(bench, api):
    api.engineer.post("nonconformities/", 403, description="Fictional", cause="Mine to say")
    assert api.admin.post("accounts/", username="ｋｉｍ", full_name="Kim")["username"] == "kim"
    path, why = f"devices/{bench.project.device_id}/", {"change_reason": "More bands"}
    bands = [{"standard": "LTE B5", "width_mhz": w, "modes": [{"name": "QPSK"}]} for w in (5, 10)]
    named = [band["name"] for band in api.engineer.patch(path, bands=bands, **why)["bands"]]
    assert named == ["LTE B5 5 MHz", "LTE B5 10 MHz"]
    assert problems(api.engineer.patch(path, 409, configurations=[{"name": "A, B"}], **why)) == {
        "entry.comma"
    }
    check = {"batch": bench.batch.pk, "measured_at": CHECKED, "temperature_c": 22}
    unused = {"sample": [api.engineer.upload()]}
    assert problems(api.engineer.post("liquid-checks/", 400, **check, sources=unused)) == {
        "sources"
    }


@pytest.mark.long
def test_a_run_is_evaluated_revised_reported_amended_and_put_in_doubt(ready, api):
    area, zoom = (
        api.engineer.upload(name, (SCANS / name).read_bytes())
        for name in ("dipole-835-area.csv", "dipole-835-7x7x7-a.csv")
    )
    run = api.engineer.post(
        "runs/", **run_data(ready), scans={"area": area, "zooms": [zoom], "duty_factor": 2}
    )
    assert (run["status"], api.engineer.get(f"jobs/{run['job']}/")["state"]) == (
        "unevaluated",
        "queued",
    )
    work()
    api.engineer.post(f"runs/{run['id']}/evaluate/", method="annex-c", reason="To compare")
    work()
    assert api.engineer.get(f"runs/{run['id']}/")["verdict"]["scaled_w_kg"] == pytest.approx(
        2 * 0.738, abs=1e-3
    )
    entered = api.engineer.post("runs/", **run_data(ready, position="left_tilt"), result=RESULT)
    corrected = api.engineer.post(f"runs/{entered['id']}/correct/", sar_1g=0.6, reason="A slip")
    assert [e["sar_1g"] for e in corrected["evaluations"]] == [0.5, 0.6]

    report = api.engineer.post("reports/", project=ready.project.pk, language="ko")
    path = f"reports/{report['id']}/"
    assert "report.untested" in problems(api.manager.get(f"{path}check/"))
    api.client_user.get(path, 404)
    for signer, capacity in (
        (api.engineer, "tester"),
        (api.manager, "technical_manager"),
        (api.head, "laboratory_head"),
    ):
        signer.post(f"{path}sign/", capacity=capacity, digest=report["digest"], password=PASSWORD)
    work()
    assert api.engineer.post(f"{path}amend/", amendment_reason="A slip")["revision"] == 1
    for private in ("snapshot/", "evidence/"):
        api.client_user.get(path + private, 403)

    fault = {
        "equipment": ready.probe.pk,
        "status": "out_of_tolerance",
        "since": CHECKED,
        "reason": "Bent",
    }
    api.engineer.post("status-changes/", **fault)
    (opened,) = api.quality.get("nonconformities/")["results"]
    impact = api.quality.get(f"nonconformities/{opened['id']}/impact/")
    assert impact == {"runs": [run["id"], entered["id"]], "reports": [report["id"]]}
    assert [
        (r["state"], r["under_review"]) for r in api.client_user.get("reports/")["results"]
    ] == [("issued", True)]


def test_work_on_a_bench_is_started_and_aborted(ready, api):
    given = {"bench": unwired_bench(ready).pk, "batch": ready.batch.pk}
    assert problems(api.engineer.post("acquisitions/", 409, kind="handset", **given)) == {
        "entry.subject"
    }
    handset = {"kind": "handset", "condition": data_of(ready.run_of()[0]), "inputs": PLACED}
    assert "liquid_check.lapsed" in problems(
        api.engineer.post("acquisitions/", 409, **given, **handset)
    )
    test = api.quality.post("acquisitions/", kind="connection", bench=given["bench"])
    assert api.engineer.post(f"acquisitions/{test['id']}/abort/")["state"] == "aborted"


@pytest.mark.long
def test_search_finds_any_part_of_a_number_and_goes_straight_to_an_only_hit(ready, api, client):
    device = ready.add_project(serial_number="Zx-9%1", imei="001234567890128").device
    ready.enter()
    report = ready.issue()
    client.force_login(ready.engineer)
    for text, record in (("zx-9%", device), ("00-123456", device), (report.number.lower(), report)):
        assert client.get("/search/", {"q": text}).url == record.get_absolute_url()
    assert "Nothing was found" in client.get("/search/", {"q": f"{report.number}-R1"}).text
    assert len(api.engineer.get("search/?q=SAR-1-1")) == 5
    api.client_user.get("search/?q=S", 403)
