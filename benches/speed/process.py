"""Times whole processes."""

import json
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from typing import Any


@dataclass
class Run:
    seconds: float
    status: int
    output: bytes

    def report(self) -> Any:
        return json.loads(self.output)


def run(command: list[str]) -> Run:
    # A file, so that the reader of a pipe does not compete for a core.
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        status = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL).returncode
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, status, output.read())


def in_turns(rounds: int, *commands: list[str]) -> list[Run]:
    """Each command's run of median time. They take turns, so that other load hits them alike."""
    runs = zip(*([run(command) for command in commands] for _ in range(rounds)))
    return [min(own, key=lambda one: abs(one.seconds - statistics.median(r.seconds for r in own))) for own in runs]


def peak_megabytes(command: list[str]) -> float:
    # A child of this large process would inherit its peak; a child of `time` does not.
    with tempfile.NamedTemporaryFile("r") as figures:
        run(["/usr/bin/time", "-f", "%M", "-o", figures.name, *command])
        return int(figures.read().split()[-1]) * 1024 / 1e6


def check(binary: str, *arguments: str) -> list[str]:
    return [binary, "check", "--format", "json", *arguments]


def require(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"wrong answer: {what}")
