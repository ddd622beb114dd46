"""How a message travels through the browser: HTTP-Redirect and HTTP-POST."""

import zlib
from base64 import b64decode, b64encode
from urllib.parse import urlencode

import crypto
from keys import KeyPair
from web import Form, Request

RAW_DEFLATE = -15


def redirect_url(
    endpoint: str, parameter: str, xml: str, relay_state: str | None, signer: KeyPair | None
) -> str:
    packer = zlib.compressobj(9, wbits=RAW_DEFLATE)
    packed = packer.compress(crypto.unsigned(xml).encode()) + packer.flush()
    fields = {parameter: b64encode(packed).decode()}
    if relay_state:
        fields["RelayState"] = relay_state
    if signer:
        fields["SigAlg"] = crypto.RSA_SHA256
        signature = crypto.sign_bytes(urlencode(fields).encode(), signer)
        fields["Signature"] = b64encode(signature).decode()
    return f"{endpoint}?{urlencode(fields)}"


def post_form(endpoint: str, parameter: str, xml: str, relay_state: str) -> Form:
    return Form(endpoint, {parameter: b64encode(xml.encode()).decode(), "RelayState": relay_state})


def receive(request: Request, parameter: str) -> str:
    data = b64decode(request.parameters[parameter])
    return (data if request.method == "POST" else zlib.decompress(data, RAW_DEFLATE)).decode()
