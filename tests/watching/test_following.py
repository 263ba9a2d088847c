import json
import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchctl
from benchctl.board import logfile
from benchctl.board.connection import open_board
from benchctl.board.event_text import log_line
from benchctl.chips.catalog import load_chip
from benchctl.watching.entries import EntryReader, thinned
from benchctl.watching.follower import Follower
from benchctl.watching.mirror import Mirror
from benchctl.watching.runs import newest_log
from tests.board.test_ordering import changes
from tests.helpers import CHIPS, ROOT, FakeClock, write_file
from tests.tui.driving import running

needs_locks = pytest.mark.skipif(os.name != "posix", reason="Windows cannot tell that a run ended")


def mirrored(lines):
    reader, mirror = EntryReader(), Mirror()
    events = [mirror.take(event) for event in map(reader.read, lines) if event]
    return mirror.latest, events


@pytest.mark.campaign
@pytest.mark.parametrize("name", CHIPS)
@given(data=st.data())
def test_a_thinned_log_gives_the_state_that_the_run_knew(name, data):
    chip, clock, log = load_chip(name), FakeClock(), Path("run.jsonl")
    log.unlink(missing_ok=True)
    with open_board(chip, "sim", clock, log=log, leave_on=True) as board:
        board.reset()
        for codes, pause_ns in data.draw(changes(chip)):
            board.change(codes) if pause_ns != 30_000_000 else board.resend()
        seen, _ = mirrored(thinned(log.read_bytes().splitlines(), kept=1))
        assert seen.state.codes() == board.known.codes()


def test_a_fault_long_ago_still_leaves_the_other_registers_unknown(wired):
    board, adapter = wired("sc644")
    board.set(main="10 mA")
    adapter.faults[len(adapter.packets)] = "timeout"
    with pytest.raises(benchctl.DeviceError):
        board.write(0x00, 1)
    for value in range(20):
        board.write(0x00, value)
    lines = thinned(Follower(newest_log()).new_lines(), kept=2)
    assert len(lines) < 8 and mirrored(lines)[0].state.registers == {0x00: 19}


def test_only_the_last_run_in_a_file_is_shown(cli):
    cli("apply sc644 main=10mA --log run.jsonl")
    cli("write sc662 0=3 --log run.jsonl")
    seen, events = mirrored(thinned(Follower(Path("run.jsonl")).new_lines(), kept=100))
    assert seen.state.registers == {0x00: 3} and {event.chip for event in events} == {"sc662"}


def test_a_half_written_line_waits_until_it_is_whole():
    log = write_file("run.jsonl", '{"event": "caption", "time_s": 0}\n{"event": "cap')
    follower = Follower(log)
    assert len(list(follower.new_lines())) == 1 and list(follower.new_lines()) == []
    with log.open("a") as file:
        file.write('tion", "time_s": 1}\n')
    assert [json.loads(line)["time_s"] for line in follower.new_lines()] == [1]


@pytest.mark.skipif(os.name != "posix", reason="Windows replaces no file that is open")
def test_a_log_that_is_replaced_is_read_afresh():
    follower = Follower(write_file("run.jsonl", '{"event": "a", "time_s": 0}\n'))
    list(follower.new_lines())
    write_file("new", '{"event": "b", "time_s": 0}\n').replace("run.jsonl")
    assert [json.loads(line)["event"] for line in follower.new_lines()] == ["b"]


@needs_locks
def test_it_follows_a_run_into_its_next_files_and_sees_it_end(wired, monkeypatch):
    monkeypatch.setattr(logfile, "MAX_RUN_FILE_BYTES", 2000)
    board, _ = wired("sc644")
    board.set(ldo1="2.8 V")
    early, lines = Follower(newest_log()), []
    for value in range(40):
        board.write(0x00, value)
        lines += early.new_lines() if value % 15 == 0 else []
        assert early.running
    late = Follower(newest_log())
    assert mirrored(late.new_lines())[0].state.codes() == board.known.codes()
    board.close()
    lines += early.new_lines()
    assert early.running is False and len(list(newest_log().parent.iterdir())) > 5
    assert [e["value"] for e in map(json.loads, lines) if e.get("register") == 0] == [*range(40), 0]


JUNK = st.sampled_from(
    [None, -1, 10**30, 1e308, True, [], {}, "", "[b]x[/]", "\x1b]0;x\x07", "../c.yaml", "\ud800"]
)


@given(data=st.data())
def test_no_field_of_a_log_crashes_a_viewer_or_steers_its_terminal(data):
    lines = min(ROOT.glob("tests/fixtures/format1/*.jsonl")).read_text().splitlines()
    fields = json.loads(data.draw(st.sampled_from(lines)))
    names = [*fields, "message", "status", "pin", "started", "vin_v", "bits", "bytes"]
    fields |= data.draw(st.dictionaries(st.sampled_from(names), JUNK, min_size=1, max_size=3))
    kinds = [fields["event"], "point", "pin", "read", "caption"]
    fields["event"] = data.draw(st.sampled_from(kinds))
    seen, (_, event) = mirrored([lines[0].encode(), json.dumps(fields).encode()])
    shown = "".join(log_line(event, 0, 200)) + event.chip + event.device + seen.cue.caption
    assert "\x1b" not in shown and "\x07" not in shown and shown.encode()


def test_log_prints_as_the_app_does_and_tells_of_a_broken_line(cli):
    cli("apply sc644 main=10mA --log run.jsonl")
    with open("run.jsonl", "a") as file:
        file.write('{"event": "write", "time\n')
        file.write(json.dumps({"event": "warning", "time_s": 1, "message": "long " * 60}) + "\n")
    heading, reset, write, _, broken, warning = cli("log run.jsonl").out.splitlines()
    assert heading.startswith("SC644 on sim, run of 2") and "reset: shut down" in reset
    assert "main = 10 mA 01h <- 12h edges 2, 19" in " ".join(write.split())
    assert "left out" in broken and warning.count("long") == 60


@needs_locks
def test_log_lists_past_runs_and_takes_a_running_one_as_the_newest(cli, wired):
    board, _ = wired("sc624")
    wired("sc662")[0].close()
    listed = cli("log --list").out.splitlines()[1:]
    assert [(line.split()[2], line.endswith("running")) for line in listed] == [
        ("sc662", False),
        ("sc624", True),
    ]
    assert cli("log").out.startswith("SC624 on ftdi://")
    board.close()
    assert cli("log --follow").out.endswith("The run has ended.\n")


@pytest.mark.parametrize("command", ["log", "watch"])
@pytest.mark.parametrize(
    ("name", "words"),
    [("", "no log yet"), ("gone", "cannot read"), ("p.yaml", "not a benchctl log"), (".", "plain")],
)
def test_what_is_no_log_is_refused(cli, command, name, words):
    write_file("p.yaml", "chip: sc644")
    result = cli(f"{command} {name}")
    assert result.status == 2 and words in result.err


@needs_locks
@pytest.mark.parametrize("way", ["rename", "copy and truncate"])
def test_a_log_that_is_rotated_has_not_ended(way):
    with benchctl.connect("sc644", log="run.jsonl") as board:
        followers = [Follower(Path("run.jsonl"))]
        list(followers[0].new_lines())
        if way == "rename":
            Path("run.jsonl").rename("run.jsonl.1")
        write_file("run.jsonl", "")
        followers.append(Follower(Path("run.jsonl")))
        for follower in followers:
            list(follower.new_lines())
            assert follower.running
        board.write(0x01, 0x12)
        assert [json.loads([*each.new_lines()][-1])["value"] for each in followers] == [0x12] * 2
    for follower in followers:
        list(follower.new_lines())
        assert follower.running is False


async def test_a_viewer_stays_with_the_tab_that_the_presenter_shows():
    async with running("sc644", log=Path("run.jsonl")) as user:
        await user.press("a", "]", "a", "[")
        assert mirrored(Path("run.jsonl").read_bytes().splitlines())[0].state.chip.name == "sc644"
        user.app.sessions.opened["sc653"].board.close()  # which turns it off, as quitting does
    lines = thinned(Path("run.jsonl").read_bytes().splitlines(), kept=1)
    assert mirrored(lines)[0].state.chip.name == "sc644"
