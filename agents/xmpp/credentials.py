"""The credentials folder: `certificate.pem`, a `<kind>.secret` for each kind of agent, and perhaps a `domain`.

The server's folder has them all, and `key.pem`. A host of agents needs only the secrets of its own kinds.
A user's agent for one machine needs no secret, but only its `<account>.password`.
"""

import os
import re
import secrets
import ssl
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ...shop.errors import InputError
from ...system.files import locked, make_private_folder
from .endpoint import DEFAULT_DOMAIN, KINDS, Endpoint, parse_server

CERTIFICATE = "certificate.pem"
KEY = "key.pem"
DOMAIN = "domain"


def create_credentials(folder: Path) -> None:
    """Generate whatever a server's folder lacks, readable by its owner alone. What is there is kept."""
    try:
        if not folder.exists():
            make_private_folder(folder)
        with locked(folder, wait=True):  # two first starts at once must not mix their keys and certificates
            _generate_missing(folder)
    except OSError as error:
        raise InputError(f"Cannot write credentials to {folder}: {error.strerror}.") from error


def load_endpoint(folder: Path, server: str, shop: str = "") -> Endpoint:
    """The endpoint for the server at HOST:PORT, with the credentials in a folder."""
    host, port = parse_server(server)
    found = {kind: secret for kind in KINDS if (secret := _read(folder / f"{kind}.secret"))}
    passwords = {file.stem: password for file in folder.glob("*.password") if (password := _read(file))}
    if not found and not passwords:
        raise InputError(
            f"{folder} holds no credentials. Copy {CERTIFICATE} and the .secret files that this host needs "
            "from the server's credentials folder."
        )
    return Endpoint(host, port, _domain(folder), _certificate(folder), found, shop, passwords)


def hand_out(source: Path, account: str, folder: Path) -> None:
    """Write to `folder` what it takes to log in as one account, and no secret."""
    endpoint = load_endpoint(source, "127.0.0.1:5222")  # the address is not written
    files = {f"{account}.password": endpoint.password(account), DOMAIN: endpoint.domain}
    if endpoint.certificate:
        files[CERTIFICATE] = endpoint.certificate
    try:
        if others := sorted({file.name for file in folder.glob("*")} - set(files)):
            raise InputError(f"{folder} holds {others[0]} already. Name a new folder, so that it holds nothing else.")
        make_private_folder(folder)
        for name, text in files.items():
            _write(folder / name, f"{text}\n".encode())
    except OSError as error:
        raise InputError(f"Cannot write credentials to {folder}: {error.strerror}.") from error


def _read(path: Path) -> str | None:
    try:
        text = path.read_text(encoding="utf-8").strip()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not text. Copy it again from the server's credentials folder.") from error
    if not text:
        raise InputError(f"{path} is empty. Copy it again from the server's credentials folder.")
    return text


def _domain(folder: Path) -> str:
    domain = (_read(folder / DOMAIN) or DEFAULT_DOMAIN).lower()
    if not re.fullmatch(r"[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*", domain):
        raise InputError(f"{folder / DOMAIN} must hold only the XMPP domain, such as {DEFAULT_DOMAIN}.")
    return domain


def _certificate(folder: Path) -> str | None:
    pem = _read(folder / CERTIFICATE)
    if pem is not None:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
        except (ssl.SSLError, TypeError) as error:  # TypeError: not ASCII
            raise InputError(f"{folder / CERTIFICATE} is not a certificate in PEM form.") from error
    return pem


def _generate_missing(folder: Path) -> None:
    for kind in KINDS:
        if not (path := folder / f"{kind}.secret").exists():
            _write(path, f"{secrets.token_hex(32)}\n".encode())
    if not (folder / CERTIFICATE).exists():
        key, certificate = _self_signed(_domain(folder))
        _write(folder / KEY, key)
        _write(folder / CERTIFICATE, certificate)


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a crash leaves no half secret to be kept."""
    draft = path.with_name(f"{path.name}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _self_signed(domain: str) -> tuple[bytes, bytes]:
    """A key and its certificate, in PEM. An elliptic curve makes each agent's handshake cheaper than RSA would."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "flowshop")])
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # other hosts' clocks may be behind
        .not_valid_after(now + timedelta(days=36500))  # it is pinned, so its expiry would only stop a factory
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(domain)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), certificate.public_bytes(Encoding.PEM)
