"""Sealing a PDF with the laboratory's key (PAdES), and checking such a seal."""

import io
import logging
import warnings
from datetime import datetime, timedelta

from asn1crypto import keys, pem, x509
from cryptography import x509 as builder
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.utils import CryptographyDeprecationWarning
from django.conf import settings
from django.utils import timezone

from records.keys import kept_secret

# pyHanko imports DSA, which we do not use and cryptography warns of.
with warnings.catch_warnings(action="ignore", category=CryptographyDeprecationWarning):
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign import fields, signers, validation
    from pyhanko_certvalidator import ValidationContext
    from pyhanko_certvalidator.registry import SimpleCertificateStore

log = logging.getLogger(__name__)

_KEY_LIFE = timedelta(days=30 * 365)


def _self_signed(laboratory_name: str) -> bytes:
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    # X.509 allows a name 64 bytes.
    organisation = laboratory_name.encode()[:64].decode(errors="ignore")
    name = builder.Name(
        [
            builder.NameAttribute(builder.NameOID.ORGANIZATION_NAME, organisation),
            builder.NameAttribute(builder.NameOID.COMMON_NAME, "SAR reports (self-signed)"),
        ]
    )
    usage = builder.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    now = timezone.now()
    certificate = (
        builder.CertificateBuilder(name, name, key.public_key(), builder.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _KEY_LIFE)
        .add_extension(usage, critical=True)
        .sign(key, hashes.SHA256())
    )
    encoding = serialization.Encoding.PEM
    private = key.private_bytes(
        encoding, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private + certificate.public_bytes(encoding)


def sign(pdf: bytes, laboratory_name: str) -> tuple[bytes, str]:
    """The sealed PDF, and the certificate (PEM) that checks it."""
    path = settings.KEYS_DIR / "report-signing.pem"
    kept = kept_secret(path, lambda: _self_signed(laboratory_name))
    blocks = {kind: der for kind, _, der in pem.unarmor(kept, multiple=True)}
    signer = signers.SimpleSigner(
        x509.Certificate.load(blocks["CERTIFICATE"]),
        keys.PrivateKeyInfo.load(blocks["PRIVATE KEY"]),
        SimpleCertificateStore(),
    )
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory", md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
    )
    sealed = signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), metadata, signer)
    return sealed.getvalue(), pem.armor("CERTIFICATE", blocks["CERTIFICATE"]).decode()


def is_sealed(pdf: bytes, certificate_pem: str, signed_at: datetime) -> bool:
    """Whether the last signature is that certificate's, holds, and covers every byte."""
    trusted = x509.Certificate.load(pem.unarmor(certificate_pem.encode())[2])
    context = ValidationContext(trust_roots=[trusted], moment=signed_at, allow_fetching=False)
    try:
        signature = PdfFileReader(io.BytesIO(pdf)).embedded_signatures[-1]
        status = validation.validate_pdf_signature(signature, context)
    except Exception:  # a damaged file fails anywhere in the parsers
        log.debug("The signature could not be read.", exc_info=True)
        return False
    # `valid` survives a changed byte and `intact` an appended edit; these two survive neither.
    return status.bottom_line and status.coverage == validation.SignatureCoverageLevel.ENTIRE_FILE
