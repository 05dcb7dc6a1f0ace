"""Ardour learns each new latency, and never hangs over one. It lends no run loop here."""

import json
import shutil
from pathlib import Path

from ardour_headless import ArdourHeadless
from common import RATE

# The Low latency switch, and the samples that docs/methods.md gives for it, less the 48 of the head itself.
USUAL, LOW = (0, 1200), (1, 192)


class ArdourLatency(ArdourHeadless):
    def setUp(self) -> None:
        super().setUp()
        self.install()
        self.session = self.folder / "session"
        self.ardour("ardour7-new_session", "-s", str(RATE), self.session, "session")

    def found_after(self, step: str) -> list[tuple[int, ...]]:
        """A hang fails at the time limit. Ardour dies now and then by itself, and is then tried again."""
        for attempt in range(4):
            copy = shutil.copytree(self.session, self.folder / f"{step}-{attempt}")
            done = self.ardour("ardour7-lua", Path(__file__).with_name("latency.lua"), copy, step)
            lines = done.stdout.splitlines()
            if "done" in lines:
                self.session = copy
                return [tuple(map(int, line.split()[1:])) for line in lines if line.startswith("found: ")]
        self.fail(done.stdout + done.stderr)

    def set_default(self) -> None:
        default = {"wavepair_preset": 1, "plugin": "org.wavepair.binaural", "state_format": 2}
        default |= {"params": {"low_latency": True}, "fields": {}}
        (self.folder / "presets").mkdir()
        (self.folder / "presets/Binaural.default.json").write_text(json.dumps(default))

    def test_a_users_default_is_taken_up_when_added_and_when_reopened(self) -> None:
        self.set_default()
        self.assertEqual(self.found_after("add"), [LOW])
        self.assertEqual(self.found_after("reopen"), [LOW])

    def test_a_parameter_and_then_a_host_preset_change_the_latency(self) -> None:
        self.assertEqual(self.found_after("preset"), [USUAL, LOW, USUAL])

    def test_a_project_keeps_its_own_settings_under_a_later_default(self) -> None:
        self.assertEqual(self.found_after("add"), [USUAL])
        self.set_default()
        self.assertEqual(self.found_after("reopen"), [USUAL])
