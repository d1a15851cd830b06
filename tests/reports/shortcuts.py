from reports.services import issuing


def skip_typesetting(monkeypatch):
    """For tests of the steps; typesetting and sealing have their own."""
    monkeypatch.setattr(issuing, "render_pdf", lambda document, progress: document.name.encode())
    monkeypatch.setattr(issuing, "render_workbook", lambda document: b"xlsx")
    monkeypatch.setattr("reports.seal.pades.seal", lambda pdf, key: (pdf, ""))
