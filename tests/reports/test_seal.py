"""The laboratory's own key, and a time-stamp server of ours on loopback."""

import io
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pypdf
import pytest
import time_machine
from asn1crypto import tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, pkcs12
from django.utils import timezone

from reports.seal import pades
from reports.seal.keys import Key, current_key, seal_findings
from tests.support import codes, refused

DAY = timedelta(days=1)


def blank_pdf():
    blank = pypdf.PdfWriter()
    blank.add_blank_page(100, 100)
    blank.write(stream := io.BytesIO())
    return stream.getvalue()


def usage(**allowed):
    names = "digital_signature content_commitment key_encipherment data_encipherment key_agreement"
    names += " key_cert_sign crl_sign encipher_only decipher_only"
    return x509.KeyUsage(**dict.fromkeys(names.split(), False) | allowed)


def certified(name, *extensions, by=None, private=None):
    private = private or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    issuer, now = by.certificate.subject if by else subject, timezone.now()
    builder = x509.CertificateBuilder(
        issuer,
        subject,
        private.public_key(),
        x509.random_serial_number(),
        now - DAY,
        now + 20 * DAY,
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    signed = builder.sign(by.private if by else private, hashes.SHA256())
    return Key(private, signed, [by.certificate] if by else [])


AUTHORITY = certified("Fictional CA", x509.BasicConstraints(True, None), usage(key_cert_sign=True))


@pytest.fixture
def install(settings, tmp_path):
    def install(allowed=None):
        key = certified("Fictional Lab", allowed or usage(digital_signature=True), by=AUTHORITY)
        settings.SIGNING_KEY_FILE, settings.SIGNING_PASSPHRASE = tmp_path / "lab.p12", "$열쇠"
        locked = BestAvailableEncryption(settings.SIGNING_PASSPHRASE.encode())
        settings.SIGNING_KEY_FILE.write_bytes(
            pkcs12.serialize_key_and_certificates(b"", *key, locked)
        )

    return install


@pytest.fixture
def stamping(settings):
    purposes = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    key = certified(
        "Fictional TSA", purposes, by=AUTHORITY, private=rsa.generate_private_key(65537, 2048)
    )
    signer = pades._signer(key)
    stamper = pades.timestamps.DummyTimeStamper(signer.signing_cert, signer.signing_key)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(server.status)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(server.reply or stamper.request_tsa_response(request).dump())

        def log_message(self, *words):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.reply = 200, None
        settings.TIME_STAMP_URL = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def test_without_a_key_the_generated_one_is_called_self_signed():
    assert current_key("Fictional Lab").issuer is None
    assert "seal.self_signed" in codes(seal_findings(), blocking=False)


def test_a_stamped_seal_outlives_its_certificates_and_its_key(install, stamping):
    install()
    assert current_key("").issuer == "Fictional CA"
    assert "seal.expiring" in codes(seal_findings(), blocking=False)
    (sealed, certificates), now = pades.seal(blank_pdf(), current_key("")), timezone.now()
    assert certificates.count("BEGIN CERTIFICATE") == 2
    with time_machine.travel(now + 3000 * DAY):
        assert codes(seal_findings()) == {"seal.expired"}
        install()
        assert pades.is_sealed(sealed, certificates, now)


def test_another_key_of_the_same_name_and_authority_does_not_hold(install):
    install()
    ours = pades.seal(blank_pdf(), current_key(""))[1]
    install()
    assert not pades.is_sealed(pades.seal(blank_pdf(), current_key(""))[0], ours, timezone.now())


@pytest.mark.parametrize(("status", "reply"), [(500, b"down"), (200, b"not a time stamp")])
def test_without_its_time_stamp_nothing_is_sealed(stamping, status, reply):
    stamping.status, stamping.reply = status, reply
    with refused("seal.time_stamp"):
        pades.seal(blank_pdf(), current_key("Fictional Lab"))


def test_a_key_that_cannot_be_used_is_named_and_never_replaced_by_the_generated_one(
    install, settings
):
    install(usage(key_agreement=True))
    assert "does not allow signing" in seal_findings()[-1].message
    install()
    settings.SIGNING_PASSPHRASE = "wrong"
    assert codes(seal_findings()) == {"seal.key"}
    settings.SIGNING_KEY_FILE.unlink()
    with refused("seal.key") as caught:
        current_key("")
    assert "No such file" in str(caught.value)
