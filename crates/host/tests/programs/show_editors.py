"""Opens each editor twice in pedalboard, on the Xvfb whose screen is the file given as the argument.

It is a program of its own because Xlib ends any process that outlives the server.
"""

import ctypes
import struct
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pedalboard
from common import PLUGINS, TARGET, bundle

IGNORE_ERROR = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)


def screen():
    """An XWD file: a header, a palette and the pixels."""
    data = Path(sys.argv[1]).read_bytes()
    header = struct.unpack(">25I", data[:100])
    return np.frombuffer(data, "<u4", offset=header[0] + 12 * header[19]).reshape(header[5], -1)


def becomes(drawn):
    """Below the title bar, an empty window has a few colours; text and plots have hundreds."""
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        if (len(np.unique(screen()[150:600, 150:900])) > 400) == drawn:
            return True
        time.sleep(0.1)
    return False


def show(instance, name):
    close, drawn = threading.Event(), []

    def watch():
        try:
            drawn.append(becomes(drawn=True))
            pixels = screen().view(np.uint8).reshape(900, 1400, 4)[..., 2::-1]
            (TARGET / f"hosts/{name}.ppm").write_bytes(b"P6 1400 900 255\n" + pixels.tobytes())
        finally:
            close.set()

    threading.Thread(target=watch).start()
    instance.show_editor(close)
    return drawn == [True]


# pedalboard asks about a window that it has not made yet, and Xlib's own handler would exit.
ctypes.CDLL("libX11.so.6").XSetErrorHandler(IGNORE_ERROR)
for plugin in PLUGINS:
    instance = pedalboard.load_plugin(str(bundle(plugin)))
    for _ in range(2):
        assert show(instance, plugin), f"{plugin} was not drawn"
        assert becomes(drawn=False), f"{plugin} did not close"
        print(plugin)
