"""ssoscope beside xmlsec1, python3-saml and jq."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from inputs import ACS, AUDIENCE, CERTIFICATE, IDP, Inputs
from process import Run, check, in_turns, peak_megabytes, require

SETTINGS = ["--cert", str(CERTIFICATE), "--audience", AUDIENCE, "--acs", ACS]


def trusted(ours: Run) -> int:
    signatures = [signature for message in ours.report()["messages"] for signature in message["signatures"]]
    return sum((signature["status"], signature["key"]) == ("valid", "trusted") for signature in signatures)


def ratio(work: str, peer_name: str, ours: Run, peer: Run, target: int) -> tuple[bool, str]:
    times = f"{ours.seconds * 1000:.1f} ms, {peer_name} {peer.seconds * 1000:.1f} ms"
    return peer.seconds / ours.seconds >= target, f"{work}: {times}: {peer.seconds / ours.seconds:.1f}x (target {target}x)"


def measure(binary: str, inputs: Inputs) -> Iterator[tuple[bool, str]]:
    response = inputs.write("response.xml", inputs.response(0))
    xmlsec1 = ["xmlsec1", "--verify", "--trusted-pem", str(CERTIFICATE), "--id-attr:ID", "Assertion", response]
    ours, peer = in_turns(51, check(binary, *SETTINGS, response), xmlsec1)
    require(ours.status == 0 and trusted(ours) == 1 and peer.status == 0, "one response")
    yield ratio("one signed response", "xmlsec1", ours, peer, 5)

    log = inputs.log(5000)
    python_saml = [sys.executable, str(Path(__file__).with_name("python_saml.py")), log, str(CERTIFICATE), IDP, AUDIENCE, ACS]
    ours, peer = in_turns(3, check(binary, *SETTINGS, log), python_saml)
    require(ours.status == 0 and trusted(ours) == 5000 and int(peer.output) == 5000, "the log")
    yield ratio("a log of 5,000 responses", "python3-saml", ours, peer, 20)

    har = inputs.har(2000, 88_000)
    ours, peer = in_turns(5, check(binary, har), ["jq", "-r", ".log.entries[].request.postData.text // empty", har])
    require(ours.report()["cause"] == "audience-mismatch" and peer.output.count(b"SAMLResponse=") == 3, "the HAR")
    yield ratio(f"a HAR of {os.path.getsize(har) / 1e6:.0f} MB", "jq", ours, peer, 5)
    memory = peak_megabytes(check(binary, har))
    yield memory < 64, f"its peak memory: {memory:.0f} MB (target 64 MB)"
