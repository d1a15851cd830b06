"""The key that seals: the laboratory's own PKCS#12 file, or else a generated one."""

from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, refusal, warning
from records.keys import kept_secret

_KEY_LIFE = timedelta(days=30 * 365)
_NOTICE = timedelta(days=30)


class Key(NamedTuple):
    private: Any
    certificate: x509.Certificate
    chain: list[x509.Certificate]

    @property
    def issuer(self) -> str | None:
        """None if the certificate vouches for itself."""
        name = self.certificate.issuer
        if name == self.certificate.subject:
            return None
        common = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return str(common[0].value) if common else name.rfc4514_string()


def _self_signed(laboratory_name: str) -> bytes:
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    # X.509 allows a name 64 bytes.
    organisation = laboratory_name.encode()[:64].decode(errors="ignore")
    name = x509.Name(
        [
            x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, organisation),
            x509.NameAttribute(x509.NameOID.COMMON_NAME, "SAR reports (self-signed)"),
        ]
    )
    usage = x509.KeyUsage(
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
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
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


def _configured() -> Key:
    try:
        content = Path(settings.SIGNING_KEY_FILE).read_bytes()
    except OSError as error:
        text = gettext_noop("The file that SARLAB_SIGNING_KEY names cannot be read: %(cause)s.")
        raise refusal("seal.key", "", text, cause=error.strerror) from error
    try:
        passphrase = settings.SIGNING_PASSPHRASE.encode() or None
        private, certificate, chain = pkcs12.load_key_and_certificates(content, passphrase)
    except ValueError:
        private = certificate = None
    if private is None or certificate is None:
        text = gettext_noop(
            "SARLAB_SIGNING_KEY is not a PKCS#12 file with a key and its certificate, "
            "or SARLAB_SIGNING_PASSPHRASE does not open it."
        )
        raise refusal("seal.key", "", text)
    for usage in (e.value for e in certificate.extensions if isinstance(e.value, x509.KeyUsage)):
        if not (usage.digital_signature or usage.content_commitment):
            text = gettext_noop("The certificate in SARLAB_SIGNING_KEY does not allow signing.")
            raise refusal("seal.key", "", text)
    return Key(private, certificate, chain)


def current_key(laboratory_name: str) -> Key:
    if settings.SIGNING_KEY_FILE:
        key = _configured()
    else:
        path = settings.KEYS_DIR / "report-signing.pem"
        kept = kept_secret(path, lambda: _self_signed(laboratory_name))
        private = serialization.load_pem_private_key(
            kept, None, unsafe_skip_rsa_key_validation=True
        )
        key = Key(private, x509.load_pem_x509_certificate(kept), [])
    first, last = key.certificate.not_valid_before_utc, key.certificate.not_valid_after_utc
    if not first <= timezone.now() <= last:
        text = gettext_noop("The signing certificate holds from %(first)s to %(last)s. Replace it.")
        raise refusal("seal.expired", "", text, first=first.date(), last=last.date())
    return key


def seal_findings() -> list[Finding]:
    """What would stop the seal, or make it or the QR code worth less."""
    findings = []
    if not settings.SITE_URL:
        text = gettext_noop(
            "SARLAB_URL is not set, so the QR code will lead to the address that the last "
            "signer uses."
        )
        findings.append(warning("seal.no_address", "", text))
    if not settings.SIGNING_KEY_FILE:
        text = gettext_noop("SARLAB_SIGNING_KEY is not set, so the seal will be self-signed.")
        return [*findings, warning("seal.self_signed", "", text)]
    try:
        last = current_key("").certificate.not_valid_after_utc
    except Refusal as refused:
        return findings + refused.findings
    if last < timezone.now() + _NOTICE:
        text = gettext_noop("The signing certificate expires on %(day)s.")
        findings.append(warning("seal.expiring", "", text, day=last.date()))
    return findings
