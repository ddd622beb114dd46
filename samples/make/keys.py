"""Throwaway key pairs. Those that exist are kept, since new ones would change every sample."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from world import IDP_HOST, SAMPLES

RSA = ("rsa:2048",)
P256 = ("ec", "-pkeyopt", "ec_paramgen_curve:P-256")

# Before OpenSSL 3.4 only `openssl ca` can set a start date, and it insists on this file.
CA_CONFIG = """\
[ca]
default_ca = samples
[samples]
database = index
new_certs_dir = .
rand_serial = yes
default_md = sha256
policy = names
x509_extensions = extensions
[names]
organizationName = supplied
commonName = supplied
[extensions]
basicConstraints = CA:FALSE
"""


@dataclass(frozen=True)
class KeyPair:
    name: str
    subject: str
    algorithm: tuple[str, ...] = RSA
    month: int = 1

    @property
    def key(self) -> Path:
        return SAMPLES / "keys" / f"{self.name}.key"

    @property
    def certificate(self) -> Path:
        return self.key.with_suffix(".crt")

    def key_info(self) -> str:
        """The certificate as a KeyInfo, for a place where the prefix `ds` is declared."""
        body = "".join(self.certificate.read_text().splitlines()[1:-1])
        return (
            f"<ds:KeyInfo><ds:X509Data><ds:X509Certificate>{body}"
            "</ds:X509Certificate></ds:X509Data></ds:KeyInfo>"
        )


IDP = KeyPair("idp", f"/O=North Cable/CN={IDP_HOST}")
IDP_NEXT = KeyPair("idp-next", IDP.subject, month=12)
IDP_EC = KeyPair("idp-ec", IDP.subject, algorithm=P256)
SP = KeyPair("sp", "/O=ssoscope samples/CN=Sample service provider")


def make_missing() -> None:
    for pair in (IDP, IDP_NEXT, IDP_EC, SP):
        if not (pair.key.exists() and pair.certificate.exists()):
            _make(pair)


def _make(pair: KeyPair) -> None:
    pair.key.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ca.cnf").write_text(CA_CONFIG)
        Path(folder, "index").touch()
        request = ["req", "-new", "-newkey", *pair.algorithm, "-nodes", "-subj", pair.subject]
        request += ["-keyout", str(pair.key), "-out", "request"]
        issue = ["ca", "-batch", "-notext", "-selfsign", "-config", "ca.cnf", "-in", "request"]
        issue += ["-keyfile", str(pair.key), "-out", str(pair.certificate)]
        issue += ["-startdate", f"2025{pair.month:02}01000000Z"]
        issue += ["-enddate", f"2045{pair.month:02}01000000Z"]
        for arguments in (request, issue):
            subprocess.run(["openssl", *arguments], cwd=folder, check=True, capture_output=True)
