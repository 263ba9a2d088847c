"""The real benchctl, with a virtual adapter plugged in.

    python -m tests.virtual.launch CHIP [benchctl's arguments]

VIRTUAL_TRACE names a file that gets a JSON line whenever the chip's registers change.
VIRTUAL_BOARD puts a board, a supply and meters around the chip, and makes them and the adapter the
defaults of --bench and --device. It holds an EvalBoard's figures, such as "open_leds: [3]" or "".
With `--device serial:PATH`, a virtual cable appears at that path too.
With `--device d2xx`, a stand-in for FTDI's own driver holds the adapter.
SIGUSR1 unplugs the adapter, or plugs it in again.
"""

import json
import os
import signal
import sys
import tempfile
import time
from pathlib import Path

import yaml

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


def wire_bench(engine, figures):
    """A folder with a bench.yaml, which lasts as long as the result is kept."""
    # Imported here, since the benchmark times this module's start.
    from tests.virtual.evalboard import EvalBoard
    from tests.virtual.multimeters import Keysight34461A
    from tests.virtual.supplies import RigolDp832

    board = EvalBoard(engine, **yaml.safe_load(f"{{{figures}}}"))
    supply = RigolDp832(board.input_a)
    readers = {"input": lambda: board.input_a(supply.output.volts), "leds": board.leds_a}
    for ldo in engine.chip.of_kind("ldo"):
        readers[ldo.name] = lambda name=ldo.name: board.ldo_v(name)
    meters = {role: Keysight34461A(read).resource for role, read in readers.items()}
    folder = tempfile.TemporaryDirectory()
    Path(folder.name, "bench.yaml").write_text(
        json.dumps({"supply": supply.resource, "meters": meters})
    )
    return folder


if __name__ == "__main__":
    usb.install()
    adapter = usb.Adapter(load_chip(sys.argv.pop(1)))
    if "VIRTUAL_TRACE" in os.environ:
        trace(adapter.engine, os.environ["VIRTUAL_TRACE"])
    if "VIRTUAL_BOARD" in os.environ:
        if hasattr(signal, "pthread_sigmask"):  # or an instrument's thread would take benchctl's
            ending = {signal.SIGTERM, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP}
            signal.pthread_sigmask(signal.SIG_BLOCK, ending)
        folder = wire_bench(adapter.engine, os.environ["VIRTUAL_BOARD"])
        os.environ.update(BENCHCTL_BENCH=f"{folder.name}/bench.yaml", BENCHCTL_DEVICE="ftdi")
    for word in sys.argv:
        if word.startswith("d2xx"):
            from tests.virtual import d2xx

            adapter.denied = bool(d2xx.install())
        if word.startswith("serial:"):
            plugged = cable.Cable(adapter.engine.chip, path=word.removeprefix("serial:"))
            trace_cable(plugged, os.environ.get("VIRTUAL_TRACE", os.devnull))
    if hasattr(signal, "SIGUSR1"):
        signal.signal(
            signal.SIGUSR1, lambda *_: (adapter.unplug if adapter.plugged else adapter.replug)()
        )
    run()
