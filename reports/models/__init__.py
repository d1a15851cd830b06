from reports.models.certificates import CertificateBasis
from reports.models.notices import Notice
from reports.models.reports import Report, ReportedResult
from reports.models.signatures import Capacity, Signature

__all__ = ["Capacity", "CertificateBasis", "Notice", "Report", "ReportedResult", "Signature"]
