"""What a rule says when it is not met."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


def translatable(text: str) -> str:
    """Mark a sentence for the catalogue. It is translated when shown, in the reader's language."""
    return text


@dataclass(frozen=True)
class Finding:
    """A stable code, the clause (empty for a rule of SARLab's own), and a sentence with values."""

    code: str
    clause: str
    template: str
    values: Mapping[str, str] = field(default_factory=dict)
    blocking: bool = True

    @property
    def message(self) -> str:
        return self.template % self.values

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Finding":
        return cls(**stored)


def blocking(code: str, clause: str, template: str, /, **values: object) -> Finding:
    return Finding(code, clause, template, {name: _text(v) for name, v in values.items()})


def warning(code: str, clause: str, template: str, /, **values: object) -> Finding:
    return Finding(code, clause, template, {name: _text(v) for name, v in values.items()}, False)


def _text(value: object) -> str:
    # Ten digits keep 1907.625 whole and drop float noise.
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def blocks(findings: Iterable[Finding]) -> bool:
    return any(finding.blocking for finding in findings)


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    return list({(f.code, f.message): f for f in findings}.values())


class Refusal(ValueError):
    """The input or the act is refused, and the findings say why."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(" ".join(finding.message for finding in findings))
        self.findings = list(findings)


def refusal(code: str, clause: str, template: str, /, **values: object) -> Refusal:
    return Refusal(blocking(code, clause, template, **values))


def refuse_if_blocked(findings: Iterable[Finding]) -> None:
    if reasons := distinct(finding for finding in findings if finding.blocking):
        raise Refusal(*reasons)
