import json
import subprocess
from pathlib import Path
from shutil import which

import pytest

import benchctl
from benchctl.board import logfile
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


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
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
