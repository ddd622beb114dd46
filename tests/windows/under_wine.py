"""What only the Windows executable can show. `.ci/package` runs it, with Wine set up.

usage: under_wine.py SSOSCOPE.EXE BROWSER.EXE
"""

import asyncio
import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import websockets

PROGRAM, BROWSER = sys.argv[1:3]
SAMPLES = Path(__file__).resolve().parents[2] / "samples"
DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"
URL = (SAMPLES / "messages/request-redirect.txt").read_text().strip()


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def is_private(path):
    """Wine shows an access control list in the mode: the user's entry as owner and group, and everyone's as others."""
    return path.stat().st_mode & 0o007 == 0


def kinds(report):
    return [message["kind"] for message in json.loads(report)["messages"]]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def put(self, name, sample, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text((SAMPLES / sample).read_text(), encoding=encoding, newline="\r\n")
        return path

    def start(self, *arguments, **environment):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command, environment = ["wine", PROGRAM, *arguments], os.environ | environment
        process = self.enterContext(subprocess.Popen(command, cwd=self.folder, env=environment, **pipes))
        self.addCleanup(process.kill)
        return process

    def finish(self, process, piped=b""):
        out, errors = process.communicate(piped, timeout=120)
        return process.returncode, out.decode(), errors.decode()

    def check(self, *arguments, piped=b""):
        status, out, errors = self.finish(self.start("check", "--format", "json", *arguments), piped)
        self.assertIn(status, [0, 1], errors)
        return out


class Files(Case):
    def test_paths_with_a_drive_spaces_and_any_script(self):
        path = on_windows(self.put("Ticket 7\u00e9\u4e2d/request.xml", "messages/request.xml"))
        for name in [path, "\\\\?\\" + path, path.rpartition("\\")[0]]:
            self.assertEqual(kinds(self.check(name)), ["AuthnRequest"], name)

    def test_wildcards_are_expanded_in_any_case(self):
        self.put("logs/a.xml", "messages/request.xml")
        self.put("logs/B.XML", "messages/response.xml")
        for pattern in ["logs\\*.xml", on_windows(self.folder) + "\\logs\\?.xml"]:
            self.assertCountEqual(kinds(self.check(pattern)), ["AuthnRequest", "Response"])
        status, _, errors = self.finish(self.start("check", "logs\\*.har"))
        self.assertEqual((status, errors.strip()), (2, "ssoscope: logs\\*.har: no file matches"))

    def test_what_powershell_writes_is_read_from_a_file_and_a_pipe(self):
        capture = self.put("login.har", "captures/clock-skew.har", "utf-16")
        self.put("idp.xml", "metadata/federation.xml", "utf-16")
        for report in [
            self.check("--metadata", "idp.xml", "login.har"),
            self.check("--metadata", "idp.xml", piped=capture.read_bytes()),
        ]:
            self.assertEqual(json.loads(report)["cause"], "clock-skew")
            self.assertIn('"status": "valid"', report)

    def test_deep_nesting_fits_the_smaller_stack(self):
        request = (SAMPLES / "messages/request.xml").read_text()
        for depth, statuses in [(195, [0, 1]), (100_000, [2])]:
            nested = request.replace("</samlp:AuthnRequest>", "<a>" * depth + "</a>" * depth + "</samlp:AuthnRequest>")
            status, _, errors = self.finish(self.start("check"), nested.encode())
            self.assertIn(status, statuses, errors)

    def test_a_saved_file_is_the_users_alone(self):
        self.put("in.har", "captures/login.har")
        for more in [[], ["--force"]]:
            self.assertEqual(self.finish(self.start("redact", "in.har", "-o", "out.har", *more))[0], 0)
            self.assertTrue(is_private(self.folder / "out.har"))
        self.assertCountEqual(os.listdir(self.folder), ["in.har", "out.har"])
        subprocess.run(["wine", "cmd", "/c", "echo>plain.txt"], cwd=self.folder, check=True)
        self.assertFalse(is_private(self.folder / "plain.txt"))


class Capture(Case):
    def capture(self, then, *more, port=""):
        return self.start("capture", URL, "--format", "json", "-o", "out.har", *more, THEN=then, PORT=port)

    def install(self, maker, program):
        """The stand-in, until the block ends."""
        path = DRIVE_C / maker / program
        path.parent.mkdir(parents=True)
        shutil.copy(BROWSER, path)
        removal = contextlib.ExitStack()
        removal.callback(shutil.rmtree, DRIVE_C / maker)
        return removal

    async def speak_for_firefox(self, socket):
        """Loads the URL that it is sent, and closes its one tab."""
        tabs = [{"context": "tab"}]
        async for text in socket:
            command = json.loads(text)
            await socket.send(json.dumps({"id": command["id"], "result": {"contexts": tabs}}))
            if command["method"] == "browsingContext.navigate":
                request = {"request": "1", "method": "GET", "url": command["params"]["url"]}
                params, tabs = {"request": request, "response": {"status": 200}}, []
                for event in ["beforeRequestSent", "responseStarted", "responseCompleted"]:
                    await socket.send(json.dumps({"method": f"network.{event}", "params": params}))
                await socket.send(json.dumps({"method": "browsingContext.contextDestroyed", "params": {}}))
            elif command["method"] == "browser.close":
                (self.folder / "closed").touch()
                return

    def profiles(self):
        return list(DRIVE_C.glob("users/*/**/ssoscope-*"))

    def wait_for_page(self, process):
        while not (self.folder / "loaded").exists():
            self.assertIsNone(process.poll())
            time.sleep(0.1)

    def assert_recorded(self, process, expected=("AuthnRequest",)):
        _, out, errors = self.finish(process)
        self.assertIn("Saved", errors)
        self.assertCountEqual(kinds(out), expected)
        self.assertCountEqual(kinds(self.check("out.har")), expected)
        self.assertEqual(self.profiles(), [])
        return errors

    def test_edge_and_chrome_are_found_where_they_are_installed(self):
        self.assertIn("no Chrome, Chromium or Edge was found", self.finish(self.capture("close"))[2])
        for maker, program in [
            ("Program Files (x86)/Microsoft", "Edge/Application/msedge.exe"),
            ("Program Files/Google", "Chrome/Application/chrome.exe"),
        ]:
            with self.install(maker, program):
                self.assertNotIn("crashed", self.assert_recorded(self.capture("close", "--force")))

    def test_firefox_is_found_and_recorded_through_its_port(self):
        async def record():
            async with websockets.serve(self.speak_for_firefox, "127.0.0.1", 0) as server:
                process = self.capture("", "--browser", "firefox", port=str(server.sockets[0].getsockname()[1]))
                return await asyncio.to_thread(self.assert_recorded, process)

        with self.install("Program Files/Mozilla Firefox", "firefox.exe"):
            self.assertNotIn("crashed", asyncio.run(record()))

    def test_a_crash_loses_nothing(self):
        self.assertIn("crashed", self.assert_recorded(self.capture("crash", "--browser", BROWSER)))

    def test_ctrl_c_ends_a_capture_that_followed_a_rotated_log_in_utf_16(self):
        log = self.folder / "idp.log"
        log.write_text("started\n", encoding="utf-16")
        process = self.capture("stay", "--browser", BROWSER, "--follow", "idp.log")
        self.wait_for_page(process)
        self.assertEqual([is_private(profile) for profile in self.profiles()], [True])
        log.rename(self.folder / "idp.log.1")
        self.put("idp.log", "messages/response.xml", "utf-16")
        process.send_signal(signal.SIGINT)
        self.assert_recorded(process, ["AuthnRequest", "Response"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1] + sys.argv[3:])
