import itertools
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from shutil import which

import pytest

import benchctl
from benchctl import InputError
from benchctl.board import logfile, pipe
from benchctl.board.event_text import event_line
from benchctl.board.logreader import read_log
from tests.helpers import write_file


def test_the_log_file_and_json_show_the_same_events(cli):
    result = cli("apply sc644 main=10mA --json --log run.jsonl")
    assert Path("run.jsonl").read_text() == result.out


def test_a_log_is_appended_to_and_another_file_is_left_alone(cli):
    for _ in range(2):
        cli("write sc644 0=1 --log run.jsonl")
    assert Path("run.jsonl").read_text().count('"write"') == 2
    notes = write_file("notes.txt", "mine")
    assert cli("write sc644 0=1 --log notes.txt").status == 2
    assert notes.read_text() == "mine"


def test_every_adapter_run_is_logged_as_it_goes_within_the_cap(wired, monkeypatch):
    monkeypatch.setattr(logfile, "MAX_RUN_FILE_BYTES", 2000)
    monkeypatch.setattr(logfile, "MAX_RUN_LOGS_BYTES", 10_000)
    board, _ = wired("sc644")
    for value in range(64):
        board.write(0, value)
    files = sorted(Path("state/benchctl/logs").iterdir())
    assert json.loads(files[-1].read_text().splitlines()[-1])["value"] == 63
    assert 5000 < sum(file.stat().st_size for file in files) <= 10_600


@pytest.mark.parametrize("step_ns", [1000, 0, -1000], ids=["runs", "stands", "is put back"])
def test_a_runs_files_sort_in_their_order_although_the_clock(wired, monkeypatch, step_ns):
    monkeypatch.setattr(logfile, "MAX_RUN_FILE_BYTES", 1)
    monkeypatch.setattr(
        time, "time_ns", itertools.count(1_700_000_000_999_990_000, step_ns).__next__
    )
    board, _ = wired("sc644", reset=False)
    for value in range(20):
        board.note("warning", message=str(value))
    files = sorted(Path("state/benchctl/logs").iterdir())
    told = [json.loads(file.read_text())["message"] for file in files]
    assert told == [str(value) for value in range(20)]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_a_warning_and_stops_no_write():
    events = []
    with benchctl.connect("sc644", log="/dev/full", on_event=events.append) as board:
        board.set(main="1 mA", leds="1")
        assert board.state.leds_ma[0] == 1
    assert ["stopped early" in e["message"] for e in events if e.kind == "warning"] == [True]


def test_the_c_export_has_the_ordered_writes_and_compiles(cli):
    source = cli("export sc653 leds=1-4 main=10mA enl2=off").out
    assert "{0x00, 0x12}, /* main = 10 mA */\n    {0x01, 0x0F}, /* leds = 1-4 */" in source
    assert "Hold ENL2 low" in source
    if which("cc"):
        subprocess.run(["cc", "-fsyntax-only", write_file("a.c", source)], check=True)


def test_only_a_logs_first_line_has_the_format_and_the_date(cli):
    first, second, *_ = cli("apply sc644 main=10mA --json").events
    assert first["format"] == 1 and re.fullmatch(r".{10}T.{8}\.\d{3}[+-].{5}", first["started"])
    assert not {"format", "started"} & set(second)


@pytest.mark.parametrize("end", ["", "\n"])
def test_a_run_begins_on_a_line_of_its_own_however_the_last_one_ended(cli, end):
    log = write_file("run.jsonl", '{"event": "reset", "time_s": 0}' + end)
    cli("write sc644 0=1 --log run.jsonl")
    assert [json.loads(line)["event"] for line in log.read_text().splitlines()][:2] == [
        "reset",
        "write",
    ]


def test_runs_that_share_a_file_are_read_as_following_on():
    lines = [
        {"event": "reset", "time_s": 1, "format": 1, "started": "a", "chip": "sc653"},
        {"event": "pin", "time_s": 2.5, "pin": "enl1", "high": True, "device": "sim"},
        {"event": "read", "time_s": 0.5, "started": "b", "status": "failed", "value": None},
        {"event": "reset", "time_s": 1},
    ]
    log = write_file("run.jsonl", "\n\n".join(map(json.dumps, lines)) + '\n{"event": "wri')
    assert [(e.kind, e.time_s, e.chip, e.device) for e in read_log(log)] == [
        ("reset", 1, "sc653", ""),
        ("pin", 2.5, "", "sim"),
        ("read", 3, "", ""),
        ("reset", 3.5, "", ""),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("[]\n", "not a JSON event"),
        ("notes", "not a JSON event"),
        ('{"event": "wri\n', "not a JSON event"),
        ('{"event": "reset"}\n', "needs `event` and `time_s`"),
        ('{"time_s": 0}\n', "needs `event` and `time_s`"),
        ('{"event": "reset", "time_s": 1e12}\n', "needs `event` and `time_s`"),
        ('{"event": "write", "time_s": 0, "register": 1}\n', "this write has no usable `value`"),
        ('{"event": "reset", "time_s": 0, "format": 2}\n', "format"),
        ('{"event": "reset", "time_s": 0, "format": "one"}\n', "format"),
    ],
)
def test_a_line_that_is_no_event_is_refused_with_its_number(line, words):
    log = write_file("run.jsonl", '{"event": "reset", "time_s": 0}\n' + line)
    with pytest.raises(InputError, match=f"run.jsonl, line 2: .*{words}"):
        list(read_log(log))


@pytest.mark.parametrize(
    ("name", "act", "line"),
    [
        ("sc644", lambda b: b.write(1, 0x12), "01h <- 12h edges 2, 19 main = 10 mA wire read back"),
        (
            "sc624",
            lambda b: b.write(1, 0x0F),
            "01h <- 0Fh 00001 00001111 leds = 1-4 wire read back",
        ),
        ("sc620", lambda b: b.read(), "00h -> 00h e0 00 e1 00 leds = none chip read back"),
        ("sc653", lambda b: b.set(enl1="off"), "pin enl1 = off sent"),
        ("sc653", lambda b: b.note("warning", message="a\nb"), "warning: a b"),
    ],
)
def test_an_event_is_one_line_with_what_was_on_the_wire(wired, name, act, line):
    board, _ = wired(name)
    act(board)
    assert re.sub(" +", " ", event_line(board.heard[0])) == line


def test_a_pipe_gets_every_line_and_is_closed():
    reader, writer = os.pipe()
    out = pipe.PipeWriter(open(writer, "wb", buffering=0))  # noqa: SIM115 - it closes the file
    assert [out.write(b"one\n"), out.write(b"two\n"), out.closed] == [4, 4, False]
    out.close()
    with open(reader, "rb") as file:
        assert file.read() == b"one\ntwo\n" and out.closed


def test_a_pipe_whose_reader_has_gone_says_so():
    reader, writer = os.pipe()
    os.close(reader)
    out = pipe.PipeWriter(open(writer, "wb", buffering=0))  # noqa: SIM115 - it closes the file
    out.write(b"one\n")
    with pytest.raises(OSError, match="Broken pipe|Invalid argument"):
        out.close()


def test_the_oldest_automatic_logs_make_room(wired, monkeypatch):
    monkeypatch.setattr(logfile, "MAX_RUN_FILE_BYTES", 1000)
    monkeypatch.setattr(logfile, "MAX_RUN_LOGS_BYTES", 2500)
    Path("state/benchctl/logs").mkdir(parents=True)
    logs = [write_file(f"state/benchctl/logs/run-{n}.jsonl", "x" * 1000) for n in (2001, 2002)]
    wired("sc644")
    assert [log.exists() for log in logs] == [False, True]


def test_an_event_has_its_time_to_the_nanosecond_and_a_state_is_in_volts(wired, clock):
    board, _ = wired("sc653")
    clock.time_ns = 1_234_567_891
    board.note("warning", message="now")
    assert board.heard[0]["time_s"] == 1.234567891 and "usb" not in board.heard[0].as_dict()
    board.set(ldo1="2.8 V")
    assert board.state.ldos_v == [2.8, 0]
