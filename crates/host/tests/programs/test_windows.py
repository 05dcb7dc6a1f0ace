"""Each editor opens in a real window under Xvfb, draws, closes and opens again."""

import os
import subprocess
import sys
import time
from pathlib import Path

from common import PLUGINS, Case


class Windows(Case):
    def start(self, words, environment=None):
        process = subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.enterContext(process)
        self.addCleanup(process.terminate)
        return process

    def test_each_editor_opens_twice(self):
        server = self.start([*"Xvfb -displayfd 1 -screen 0 1400x900x24 -noreset -fbdir".split(), self.folder])
        environment = os.environ | {"DISPLAY": f":{int(server.stdout.readline())}", "HOME": str(self.folder)}
        ready = self.folder / "ready"
        self.start(["openbox", "--startup", f"touch {ready}"], environment)
        deadline = time.monotonic() + 30
        while not ready.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        host = [
            sys.executable,
            "-B",
            Path(__file__).with_name("show_editors.py"),
            self.folder / "Xvfb_screen0",
        ]
        done = subprocess.run(host, env=environment, capture_output=True, text=True, timeout=240)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(done.stdout.split(), [plugin for plugin in PLUGINS for _ in range(2)])
