"""Holds ssoscope's signature verdicts to those of xmlsec1 on generated SAML Responses.

    python3 tests/differential/xmlsec.py PATH_TO_SSOSCOPE [--seed N]

The seed fixes the documents and the changes. Keys are new on each run, so a document on which
the two disagree is kept together with its certificate.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import documents
from algorithms import KEYS, Recipe, recipes
from changes import CHANGES
from tree import DS, Document

WORKERS = 2
TIMEOUT_SECONDS = 60
FEWEST_DOCUMENTS = 520
CHANGED_SHARE = 0.55
# If one verdict were rare, a program that always gave the other would look nearly right.
SMALLEST_VERDICT_SHARE = 0.2
ID_ATTRIBUTES = ["--id-attr:ID", "Response", "--id-attr:ID", "Assertion"]


@dataclass(frozen=True)
class Outcome:
    accepted: bool
    problem: str | None


def run(*command: str | Path, check: bool = False) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_SECONDS
    )
    if check and done.returncode:
        sys.exit(f"{command[0]} {command[1]} failed:\n{done.stderr.decode(errors='replace')}")
    return done


def make_keys(folder: Path) -> None:
    for name, algorithm in KEYS.items():
        files = ["-keyout", f"{folder / name}.key", "-out", f"{folder / name}.crt"]
        options = ["-x509", "-nodes", "-subj", "/CN=idp.example", "-newkey", *algorithm]
        run("openssl", "req", *options, *files, check=True)


def supported_transforms() -> set[str]:
    listing = run("xmlsec1", "--list-transforms", check=True).stdout.decode()
    return set(re.findall(r'"([^"]+)"', listing))


def sign(document: Document, key: Path, path: Path) -> None:
    """Takes only the two values from xmlsec1's output, which has lost all the odd spelling."""
    path.write_bytes(document.encode())
    # Key data is limited so that xmlsec1 neither reads nor judges the embedded certificate.
    options = ["--enabled-key-data", "key-name", "--privkey-pem", str(key), *ID_ATTRIBUTES]
    signed = ElementTree.fromstring(run("xmlsec1", "--sign", *options, path, check=True).stdout)
    for name in ("DigestValue", "SignatureValue"):
        document.root.find(name).children = [signed.findtext(f".//{{{DS}}}{name}", "")]


def xmlsec_accepts(path: Path, certificate: Path) -> bool:
    options = ["--enabled-key-data", "key-name", "--pubkey-cert-pem", str(certificate)]
    return run("xmlsec1", "--verify", *options, *ID_ATTRIBUTES, path).returncode == 0


def disagreement(program: Path, path: Path, certificate: Path, accepted: bool) -> str | None:
    """A crash or an overlooked signature is a failure too, and never counts as a refusal."""
    try:
        done = run(program, "check", "--format", "json", "--cert", certificate, path)
    except subprocess.TimeoutExpired:
        return f"ssoscope gave no answer in {TIMEOUT_SECONDS} s"
    if done.returncode not in (0, 1):
        return f"ssoscope exited with {done.returncode}: {done.stderr.decode(errors='replace')}"
    try:
        status = json.loads(done.stdout)["messages"][0]["signatures"][0]["status"]
    except (ValueError, LookupError, TypeError) as error:
        return f"no signature status in ssoscope's report ({error!r})"
    if (status == "valid") == accepted:
        return None
    return f"xmlsec1 {'accepts' if accepted else 'refuses'}, ssoscope says {status}"


def try_one(program: Path, folder: Path, name: str, recipe: Recipe) -> Outcome:
    dice = Random(name)
    path, certificate = folder / f"{name}.xml", folder / f"{recipe.key}.crt"
    embedded = "\n".join(certificate.read_text().splitlines()[1:-1])
    document = documents.generate(dice, recipe, embedded)
    sign(document, certificate.with_suffix(".key"), path)
    change = dice.choice(CHANGES) if dice.random() < CHANGED_SHARE else None
    if change:
        change(dice, document)
    path.write_bytes(document.encode())

    accepted = xmlsec_accepts(path, certificate)
    if accepted or change:
        problem = disagreement(program, path, certificate, accepted)
    else:
        problem = "xmlsec1 refuses its own signature, so this test is at fault"
    if problem is None:
        return Outcome(accepted, None)
    kept = Path(tempfile.mkdtemp(prefix="ssoscope-differential-"))
    shutil.copy(path, kept)
    shutil.copy(certificate, kept)
    return Outcome(
        accepted,
        f"FAIL {kept / path.name} (--cert {kept / certificate.name})\n"
        f"  {problem.strip()}\n  {recipe}\n  change: {change.__name__ if change else 'none'}",
    )


def weaknesses(outcomes: list[Outcome]) -> list[str]:
    """Reasons why this run would prove too little even if every verdict agreed."""
    found = []
    if len(outcomes) < FEWEST_DOCUMENTS:
        found.append(f"FAIL this xmlsec1 has algorithms for only {len(outcomes)} documents")
    accepted = sum(outcome.accepted for outcome in outcomes)
    if min(accepted, len(outcomes) - accepted) < SMALLEST_VERDICT_SHARE * len(outcomes):
        found.append("FAIL one verdict occurs in under a fifth of the documents")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare signature verdicts with xmlsec1's.")
    parser.add_argument("ssoscope", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    program = arguments.ssoscope.resolve()
    for needed in (program, "xmlsec1", "openssl"):
        if not shutil.which(needed):
            parser.error(f"cannot run {needed}")

    plan = recipes(Random(arguments.seed), supported_transforms())
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(WORKERS) as pool:
        folder = Path(temporary)
        make_keys(folder)
        names = [f"seed{arguments.seed}-{number:03}" for number in range(len(plan))]
        outcomes = list(pool.map(lambda n, r: try_one(program, folder, n, r), names, plan))

    problems = [outcome.problem for outcome in outcomes if outcome.problem]
    passed = len(outcomes) - len(problems)
    problems += weaknesses(outcomes)
    for problem in problems:
        print(problem)
    accepted = sum(outcome.accepted for outcome in outcomes)
    print(f"xmlsec1 accepted {accepted} and refused {len(outcomes) - accepted}")
    print(f"{passed} passed, {len(problems)} failed")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
