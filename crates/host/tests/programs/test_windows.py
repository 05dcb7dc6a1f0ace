"""Each editor opens in a real window under Xvfb, draws, closes and opens again."""

import os
import struct
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pedalboard
from common import PLUGINS, TARGET, Case, bundle
from numpy.typing import NDArray


def eventually(done: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + 30
    while not (result := done()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return result


class Windows(Case):
    def start(self, *words: str) -> subprocess.Popen[bytes]:
        process = self.enterContext(subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        self.addCleanup(process.terminate)
        return process

    def screen(self) -> NDArray[np.uint32]:
        """Xvfb keeps the screen in an XWD file: a header, a palette and the pixels."""
        data = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack(">25I", data[:100])
        return np.frombuffer(data, "<u4", offset=header[0] + 12 * header[19]).reshape(header[5], -1)

    def is_drawn(self) -> bool:
        """An empty window and its frame have a few dozen colours; text and plots have hundreds."""
        return len(np.unique(self.screen())) > 400

    def show(self, instance: Any, name: str) -> bool:
        close, drawn = threading.Event(), []

        def watch() -> None:
            try:
                drawn.append(eventually(self.is_drawn))
                pixels = self.screen().view(np.uint8).reshape(900, 1400, 4)[..., 2::-1]
                (TARGET / f"hosts/{name}.ppm").write_bytes(b"P6 1400 900 255\n" + pixels.tobytes())
            finally:
                close.set()

        threading.Thread(target=watch).start()
        instance.show_editor(close)
        return drawn == [True]

    def test_each_editor_opens_twice(self) -> None:
        server = self.start("Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-fbdir", str(self.folder), "-noreset")
        assert server.stdout
        os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
        self.start("openbox")
        time.sleep(1)
        for plugin in PLUGINS:
            instance = pedalboard.load_plugin(str(bundle(plugin)))
            for _ in range(2):
                self.assertTrue(eventually(lambda: not self.is_drawn()), "the last window did not close")
                self.assertTrue(self.show(instance, plugin), plugin)
