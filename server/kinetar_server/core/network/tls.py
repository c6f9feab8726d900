"""TLS with the site's certificate, or with a self-signed one for a trial on the local network."""

import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from kinetar_server.core.data_directory import ensure_private_file
from kinetar_server.core.errors import ErrorCode, ServiceError

SELF_SIGNED_FILE = "lan.pem"
_LIFETIME = timedelta(days=800)  # iOS rejects certificates that last more than 825 days.
_RENEWAL_MARGIN = timedelta(days=30)


def server_context(cert: Path, key: Path | None) -> ssl.SSLContext:
    """Return the server's TLS context.

    Args:
        cert: The PEM file of the certificate.
        key: The PEM file of the unencrypted private key, or None if `cert` contains the key.

    Raises:
        ServiceError: With `bad-request`, if the files cannot be read or do not match.
    """
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        # The empty password stops OpenSSL from prompting for one if the key is encrypted.
        context.load_cert_chain(cert, key, password="")
    except OSError as error:
        files = f"{cert} and {key}" if key else cert
        mismatch = "no matching pair" if key else "it holds no key, so add --key"
        cause = mismatch if isinstance(error, ssl.SSLError) else error.strerror
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            f"Cannot use {files} ({cause}): give a PEM certificate and its key, unencrypted.",
        ) from None
    return context


def pinned_client_context(cert: Path) -> ssl.SSLContext:
    """Return a client's TLS context that trusts only the certificate in the PEM file `cert`.

    The host name is not checked, because the pinned certificate already identifies the server.

    Raises:
        ServiceError: With `bad-request`, if the file cannot be read.
    """
    try:
        context = ssl.create_default_context(cafile=cert)
    except OSError:
        raise ServiceError(
            ErrorCode.BAD_REQUEST, f"Cannot read {cert}: give the server's PEM certificate."
        ) from None
    context.check_hostname = False
    context.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def self_signed_certificate(directory: Path, hosts: list[str]) -> Path:
    """Return the path of a PEM file with a self-signed certificate and its key.

    The existing file is reused while it covers all hosts and is not about to expire, because phones
    ask the user to accept each new certificate.

    Args:
        directory: The data directory, in which the file is kept.
        hosts: The host names and IP addresses that the certificate must cover.
    """
    path = ensure_private_file(directory, SELF_SIGNED_FILE)
    names = [_general_name(host) for host in dict.fromkeys(hosts)]
    with suppress(ValueError, x509.ExtensionNotFound):
        existing = x509.load_pem_x509_certificate(path.read_bytes())
        covered = existing.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        is_fresh = existing.not_valid_after_utc > datetime.now(UTC) + _RENEWAL_MARGIN
        if is_fresh and set(names) <= set(covered):
            return path
    temporary = ensure_private_file(directory, f"{SELF_SIGNED_FILE}.new")
    temporary.write_bytes(_self_signed(names))
    temporary.replace(path)
    return path


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(host))
    except ValueError:
        return x509.DNSName(host.encode("idna").decode())


def _self_signed(names: list[x509.GeneralName]) -> bytes:
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Kinetar trial")])
    start = datetime.now(UTC) - timedelta(days=1)  # A phone's clock may be behind.
    certificate = (
        x509.CertificateBuilder(
            subject,
            subject,
            key.public_key(),
            x509.random_serial_number(),
            start,
            start + _LIFETIME,
        )
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    return certificate.public_bytes(pem) + key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
