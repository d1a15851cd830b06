"""From a value down to the readings and certificates that it rests on."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.models import Certificate
from dosimetry.bounds import shown_sar
from measurements.models import Assessment, Evaluation, Run
from records.models import StoredFile


@dataclass
class Node:
    title: str
    facts: str = ""
    record: Any = None  # its link, its present state and its history are shown
    below: list["Node"] = field(default_factory=list)


def _node(record: Any, facts: str = "", *below: Node | None) -> Node | None:
    if record is None:
        return None
    return Node(capfirst(record._meta.verbose_name), facts, record, [n for n in below if n])


def _file(file: StoredFile | None) -> Node | None:
    return _node(file, f"SHA-256 {file.sha256}") if file else None


def _acquisition(record: Any) -> Node | None:
    if (made := getattr(record, "acquisition", None)) is None:
        return None
    instruments = (Node(role, known["identity"]) for role, known in made.identities)
    registration = _node(made.registration, "", _file(made.registration and made.registration.file))
    raw = (
        made.files_as("readings")
        if isinstance(record, Run)
        else [link.file for link in made.files.all()]
    )
    return _node(made, "", *instruments, registration, *map(_file, raw))


def _certificate(certificate: Certificate) -> Node | None:
    last_day = certificate.valid_until or _("no expiry")
    facts = f"{certificate.issuer}, {certificate.calibrated_on} – {last_day}"
    examined = (basis.examination for basis in certificate.bases.all() if basis.examination)
    steps = (_node(examination, "", _file(examination.file)) for examination in examined)
    return _node(certificate, facts, _file(certificate.file), *steps)


def _dipole(record: Any, *below: Node | None) -> Node | None:
    if record is None:
        return None
    deviations = "; ".join(f"{c.mass_g} g: {c.deviation_pct:+.2f} %" for c in record.comparisons)
    return _node(record, f"{record.dipole}; {deviations}", _acquisition(record), *below)


def _swept(check: Any, facts: str = "", *below: Node | None) -> Node | None:
    if check is None:
        return None
    return _node(check, facts, *(_file(kept.file) for kept in check.files.all()), *below)


def _evaluation(evaluation: Evaluation) -> Node | None:
    run, details = evaluation.run, evaluation.details
    averages = (("1 g", evaluation.sar_1g), ("10 g", evaluation.sar_10g))
    facts = "; ".join(f"{mass}: {shown_sar(sar)} W/kg" for mass, sar in averages if sar is not None)
    below: list[Node | None] = [
        Node(_("Method"), f"{evaluation.method_name} {evaluation.scanner_method}")
    ]
    if used := details.get("conversion"):
        constants = (
            f"η = {used['sensitivities_uv']} µV/(V/m)², DCP = {used['compression_points_mv']} mV, "
            f"γ = {used['conversion_factor']}, σ = {used['conductivity_s_m']:.4f} S/m"
        )
        below.append(Node(_("From voltages"), constants))
    elif details.get("sar_factor", 1) != 1:
        below.append(Node(_("Correction of the files"), f"× {details['sar_factor']:.4f}"))
    for zoom in details.get("zooms", []):
        for cube in zoom["cubes"]:
            where = f"x = {cube['x_mm']:z.1f} mm, y = {cube['y_mm']:z.1f} mm ({zoom['name']})"
            below.append(
                Node(f"{cube['mass_g']} g", f"{shown_sar(cube['sar_w_kg'])} W/kg, {where}")
            )
    files = (_file(link.file) for link in run.files.all())
    origin = f"{run.origin_name}, {run.made_by}"
    return _node(evaluation, facts, *below, _node(run, origin, *files, _acquisition(run)))


def trace(evaluation: Evaluation, assessment: Assessment) -> list[Node]:
    check, liquid = assessment.system_check, assessment.liquid
    validations = assessment.validation, assessment.further_validation
    measured = (
        f"εr = {liquid.measured.permittivity:.3f}, σ = {liquid.measured.conductivity_s_m:.4f} S/m"
        if liquid
        else ""
    )
    budget = assessment.budget
    expanded = f"U = {budget.totals[assessment.mass_g].expanded_pct:.2f} %" if budget else ""
    nodes = [
        Node(_("Scaling"), f"× {evaluation.scaling:.4f}"),
        _evaluation(evaluation),
        _node(assessment.setup, assessment.setup.software if assessment.setup else ""),
        *map(_certificate, assessment.certificates),
        _swept(
            assessment.liquid_check,
            measured,
            _node(assessment.run.batch),
            _node(assessment.check_interval),
            _swept(assessment.reference_check),
        ),
        _dipole(check, _node(check.target) if check else None),
        *(_dipole(v, _file(v.file), _node(v.batch), _node(v.budget)) for v in validations if v),
        _node(budget, expanded),
    ]
    return [node for node in nodes if node]
