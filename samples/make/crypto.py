"""Signatures and encryption, all by xmlsec1 and openssl, so none of it rests on ssoscope."""

import re
import subprocess
import tempfile
from pathlib import Path

from keys import KeyPair

DS = "http://www.w3.org/2000/09/xmldsig#"
XENC = "http://www.w3.org/2001/04/xmlenc#"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"

# Schemas fix the place of a signature, so message builders mark it.
SIGNATURE_SLOT = "<!--signature-->"


class ToolError(Exception):
    """xmlsec1 refused; holds what it printed."""


def _xmlsec(arguments: list[str], document: str, data: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "document").write_bytes(document.encode())
        if data is not None:
            Path(folder, "data").write_bytes(data.encode())
            arguments = [*arguments, "--binary-data", "data"]
        done = subprocess.run(["xmlsec1", *arguments, "document"], cwd=folder, capture_output=True)
    if done.returncode:
        raise ToolError(done.stderr.decode())
    return _unwrap(re.sub(r"^<\?xml.*?\?>", "", done.stdout.decode()))


def _unwrap(xml: str) -> str:
    """Puts xmlsec1's base64 on one line, so that a whole message fits on a line of a log."""
    return re.sub(r"(?<=Value>)[\w+/=\n]+", lambda m: m[0].replace("\n", ""), xml).strip()


def unsigned(xml: str) -> str:
    return xml.replace(SIGNATURE_SLOT, "")


def sign(xml: str, pair: KeyPair, id_attribute: str = "ID") -> str:
    """Signs the root element. Canonicalization is exclusive, so it can be embedded later."""
    root = re.match(rf'<(?:[\w-]+:)?(\w+)[^>]* {id_attribute}="([^"]+)"', xml)
    if not root or SIGNATURE_SLOT not in xml:
        raise ValueError(f"no {id_attribute} or no place for a signature: {xml[:80]}")
    template = (
        f'<ds:Signature xmlns:ds="{DS}"><ds:SignedInfo>'
        f'<ds:CanonicalizationMethod Algorithm="{EXCLUSIVE}"/>'
        f'<ds:SignatureMethod Algorithm="{RSA_SHA256}"/>'
        f'<ds:Reference URI="#{root[2]}"><ds:Transforms>'
        f'<ds:Transform Algorithm="{DS}enveloped-signature"/>'
        f'<ds:Transform Algorithm="{EXCLUSIVE}"/></ds:Transforms>'
        f'<ds:DigestMethod Algorithm="{XENC}sha256"/><ds:DigestValue/>'
        "</ds:Reference></ds:SignedInfo><ds:SignatureValue/></ds:Signature>"
    )
    # Without a declared encoding libxml2 writes non-ASCII text as character references.
    document = '<?xml version="1.0" encoding="UTF-8"?>' + xml.replace(SIGNATURE_SLOT, template)
    arguments = ["--sign", "--privkey-pem", str(pair.key), f"--id-attr:{id_attribute}", root[1]]
    end = "</ds:SignatureValue>"
    return _xmlsec(arguments, document).replace(end, end + pair.key_info(), 1)


def verifies(xml: str, pair: KeyPair) -> bool:
    """Whether the first signature holds under this key, whatever certificate it carries."""
    arguments = ["--verify", "--pubkey-cert-pem", str(pair.certificate)]
    arguments += ["--enabled-key-data", "key-name"]
    arguments += ["--id-attr:ID", "Assertion", "--id-attr:ID", "Response"]
    try:
        _xmlsec(arguments, xml)
    except ToolError:
        return False
    return True


def sign_bytes(data: bytes, pair: KeyPair) -> bytes:
    command = ["openssl", "dgst", "-sha256", "-sign", str(pair.key)]
    return subprocess.run(command, input=data, check=True, capture_output=True).stdout


def encrypt(xml: str, pair: KeyPair, earlier: Path) -> str:
    """An EncryptedData for an element. Encryption is random by design, so the one in the file
    `earlier` is used again for as long as it holds the same element."""
    text = earlier.read_text(encoding="utf-8") if earlier.exists() else ""
    kept = re.search("<xenc:EncryptedData.*</xenc:EncryptedData>", text)
    try:
        if kept and decrypt(kept[0], pair) == xml:
            return kept[0]
    except ToolError:
        pass  # It was made for a key that has since been replaced.
    cipher = "<xenc:CipherData><xenc:CipherValue/></xenc:CipherData>"
    template = (
        f'<xenc:EncryptedData xmlns:xenc="{XENC}" Type="{XENC}Element">'
        '<xenc:EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes256-gcm"/>'
        f'<ds:KeyInfo xmlns:ds="{DS}"><xenc:EncryptedKey>'
        f'<xenc:EncryptionMethod Algorithm="{XENC}rsa-oaep-mgf1p"/>'
        f"{cipher}</xenc:EncryptedKey></ds:KeyInfo>{cipher}</xenc:EncryptedData>"
    )
    arguments = ["--encrypt", "--pubkey-cert-pem", str(pair.certificate)]
    sealed = _xmlsec([*arguments, "--session-key", "aes-256"], template, data=xml)
    return sealed.replace("<xenc:CipherData>", pair.key_info() + "<xenc:CipherData>", 1)


def decrypt(xml: str, pair: KeyPair) -> str:
    arguments = ["--decrypt", "--privkey-pem", str(pair.key), "--enabled-key-data", "enc-key"]
    return _xmlsec(arguments, '<?xml version="1.0" encoding="UTF-8"?>' + xml)
