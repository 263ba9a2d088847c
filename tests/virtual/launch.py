"""The real benchctl, with a virtual adapter plugged in.

    python -m tests.virtual.launch CHIP [benchctl's arguments]

VIRTUAL_TRACE names a file that gets a JSON line whenever the chip's registers change.
With `--device serial:PATH`, a virtual cable appears at that path too.
SIGUSR1 unplugs the adapter, or plugs it in again.
"""

import json
import os
import signal
import sys
import time

from benchctl.chips.catalog import load_chip
from benchctl.cli.main import run
from tests.virtual import cable, usb


def trace(engine, path):
    file = open(path, "a", buffering=1)  # noqa: SIM115 - open until the process ends
    seen = None

    def on_change():
        nonlocal seen
        if seen is not engine.state:
            seen = engine.state
            line = {"at_s": arrived_s, "off": engine.is_off, "codes": seen.codes()}
            file.write(json.dumps(line) + "\n")

    def run_packet(packet, run=engine.run):
        nonlocal arrived_s
        arrived_s = time.monotonic()
        run(packet)

    arrived_s = time.monotonic()
    engine.on_change, engine.run = on_change, run_packet


def trace_cable(plugged, path):
    file = open(path, "a", buffering=1)  # noqa: SIM115 - open until the process ends
    plugged.on_change = lambda: file.write(json.dumps({"off": plugged.is_off}) + "\n")


if __name__ == "__main__":
    usb.install()
    adapter = usb.Adapter(load_chip(sys.argv.pop(1)))
    if "VIRTUAL_TRACE" in os.environ:
        trace(adapter.engine, os.environ["VIRTUAL_TRACE"])
    for word in sys.argv:
        if word.startswith("serial:"):
            plugged = cable.Cable(adapter.engine.chip, path=word.removeprefix("serial:"))
            trace_cable(plugged, os.environ.get("VIRTUAL_TRACE", os.devnull))
    signal.signal(
        signal.SIGUSR1, lambda *_: (adapter.unplug if adapter.plugged else adapter.replug)()
    )
    run()
