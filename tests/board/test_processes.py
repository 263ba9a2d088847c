"""An adapter belongs to the one process that opened it, and that process turns it off."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import benchctl
from benchctl import DeviceError
from benchctl.board import pipe
from benchctl.chips.catalog import load_chip
from tests.helpers import ROOT, write_file
from tests.virtual.usb import Adapter

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and named pipes")

PLUGGED_IN = """
import multiprocessing, os, sys
import benchctl
from benchctl.chips.catalog import load_chip
from tests.virtual import launch, usb

usb.install()
adapter = usb.Adapter(load_chip("sc644"))
launch.trace(adapter.engine, "trace.jsonl")
"""
FORKING = """
board = benchctl.connect("sc644", "ftdi")
board.set(ldo1="2.8 V")
sent = len(adapter.packets), len(adapter.controls)
if os.fork() == 0:
    usb.Backend.release_interface = lambda *_: os.write(1, b"the child let go of the adapter")
    try:
        board.set(ldo1="3.3 V")
    except benchctl.DeviceError as error:
        print(error)
    if "close" in sys.argv:
        board.close()
        assert sent == (len(adapter.packets), len(adapter.controls))
    sys.exit()
assert os.wait()[1] == 0
os._exit(0)
"""
WORKER = """
def work():
    benchctl.connect("sc644", "ftdi").set(ldo1="2.8 V")

worker = multiprocessing.get_context("fork").Process(target=work)
worker.start()
worker.join()
"""


def python(*arguments, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "VIRTUAL_TRACE": "trace.jsonl"}
    return subprocess.Popen([sys.executable, *arguments], env=environment, text=True, **options)


def trace():
    text = Path("trace.jsonl").read_text() if Path("trace.jsonl").exists() else ""
    return [json.loads(line) for line in text.split("\n")[:-1]]


@pytest.mark.parametrize("way", ["exit", "close"])
def test_a_forked_child_sends_nothing_and_says_why(way):
    process = python("-c", PLUGGED_IN + FORKING, way, stdout=subprocess.PIPE)
    said, _ = process.communicate(timeout=60)
    assert process.returncode == 0 and "forked child" in said and "let go" not in said
    assert trace()[-1]["codes"]["ldo1"] == 0x06


def test_a_multiprocessing_worker_that_never_closes_is_turned_off():
    assert python("-c", PLUGGED_IN + WORKER).wait(60) == 0
    assert any(not line["off"] for line in trace()) and trace()[-1]["off"]


def test_connecting_twice_names_this_program_and_the_cure():
    Adapter(load_chip("sc644"))
    first = benchctl.connect("sc644", "ftdi")
    with pytest.raises(DeviceError, match=r"in use by this program.*close\(\).*notebook"):
        benchctl.connect("sc644", "ftdi")
    first.close()
    benchctl.connect("sc644", "ftdi").close()


@pytest.fixture
def undrained():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    yield reader
    os.close(reader)


def test_ctrl_c_turns_off_although_nobody_drains_the_log(undrained):
    steps = "[{repeat: 100000, steps: [{set: {leds: 1}}, {set: {leds: 2}}]}]"
    write_file("p.yaml", f"chip: sc644\nsettings: {{main: 1 mA}}\nsteps: {steps}")
    line = "-m tests.virtual.launch sc644 run p.yaml --device ftdi --log pipe"
    process = python(*line.split(), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    for _ in range(1500):  # until more is logged than a pipe holds
        if len(trace()) > 500:
            break
        threading.Event().wait(0.02)
    process.send_signal(signal.SIGINT)
    _, said = process.communicate(timeout=60)
    assert len(trace()) > 500 and trace()[-1]["off"]
    assert process.returncode == 130 and "adapter" not in said


@pytest.mark.parametrize("backlog_bytes", [1000, 10**9], ids=["while running", "at closing"])
def test_lines_that_a_pipe_never_takes_are_a_warning(undrained, monkeypatch, backlog_bytes):
    monkeypatch.setattr(pipe, "MAX_BACKLOG_BYTES", backlog_bytes)
    events = []
    with benchctl.connect("sc620", log="pipe", on_event=events.append) as board:
        for _ in range(200):
            board.write(0x01, 0x01)
    (warning,) = (event["message"] for event in events if event.kind == "warning")
    assert "stopped early" in warning and "not being read" in warning


def test_a_pipe_that_is_read_gets_every_line():
    os.mkfifo("pipe")
    lines, events = [], []
    reader = threading.Thread(target=lambda: lines.extend(Path("pipe").read_text().splitlines()))
    reader.start()
    with benchctl.connect("sc620", log="pipe", on_event=events.append) as board:
        for _ in range(200):
            board.write(0x01, 0x01)
    reader.join(60)
    assert [json.loads(line)["time_s"] for line in lines] == [e["time_s"] for e in events]
