"""The terminal UI on a pty: time to the first screen, and from a key to the end of its redraw."""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import termios
import time
from collections.abc import Iterator

from inputs import CERTIFICATE, Inputs
from process import require

# Hiding the cursor, or placing it in a prompt, is the last thing that a redraw does.
FRAME_ENDS = (b"\x1b[?25l", b"\x1b[?25h")
DOWN, PAGE_DOWN = "\x1b[B", "\x1b[6~"


class Screen:
    def __init__(self, *command: str) -> None:
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 140, 0, 0))
        start = time.perf_counter()
        self.child = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=subprocess.DEVNULL, start_new_session=True)
        os.close(slave)
        self.first = self.frame()
        self.first_seconds = time.perf_counter() - start

    def frame(self) -> bytes:
        drawn = b""
        while not any(end in drawn for end in FRAME_ENDS):
            require(bool(select.select([self.master], [], [], 60)[0]), "no redraw came")
            drawn += os.read(self.master, 1 << 16)
        return drawn

    def press(self, key: str) -> float:
        # A pause as between a person's keys, in which any rest of the last frame is read.
        while select.select([self.master], [], [], 0.03)[0]:
            os.read(self.master, 1 << 16)
        start = time.perf_counter()
        os.write(self.master, key.encode())
        self.frame()
        return time.perf_counter() - start

    def close(self) -> None:
        os.write(self.master, b"q")
        require(self.child.wait(60) == 0, "the screen did not quit")
        os.close(self.master)


def redraws(work: str, command: list[str], expected: bytes, keys: list[str]) -> tuple[bool, str]:
    rounds = []
    for _ in range(3):
        screen = Screen(*command)
        require(expected in screen.first, work)
        rounds.append([screen.press(key) * 1000 for key in keys])
        screen.close()
    times = [statistics.median(own) for own in zip(*rounds)]
    slowest = f"slowest {max(times):.1f} ms ({keys[times.index(max(times))]!r})"
    return max(times) < 16, f"{len(keys)} keys with {work}: median {statistics.median(times):.1f} ms, {slowest} (target 16 ms)"


def measure(binary: str, inputs: Inputs) -> Iterator[tuple[bool, str]]:
    trust = [binary, "--cert", str(CERTIFICATE)]
    response, times = inputs.write("response.xml", inputs.response(0)), []
    for _ in range(21):
        screen = Screen(*trust, response)
        require(b"trusted" in screen.first, "the first screen")
        times.append(screen.first_seconds * 1000)
        screen.close()
    yield statistics.median(times) < 50, f"first screen for one message: {statistics.median(times):.1f} ms (target 50 ms)"

    moves = [DOWN, DOWN, PAGE_DOWN, "G", "k", "g"]
    tour = [key for view in "12345" for key in [view, *moves]]
    keys = [*tour, "1", "l", "]", "e", "a", "a", "/", *"r-9000", "\r", "\r", "\x7f"]
    yield redraws("10,000 messages", [*trust, inputs.log(10_000)], b"10000", keys)
    keys = [*tour, "3", PAGE_DOWN, "l", "l", "h", "h", "/", *"r9000.", "\r", "/", *"nowhere", "\r", "5", "v", DOWN, "3", "y", "q"]
    yield redraws("a 50 MB aggregate", [binary, inputs.aggregate(50_000_000)], b"EntitiesDescriptor", keys)
