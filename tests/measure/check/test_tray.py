import json
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.cli import context
from benchctl.measure.check.tray import Tray
from benchctl.simboard import board
from tests.helpers import require_pty, write_file
from tests.reports.pages import Page
from tests.virtual.cable import Cable
from tests.virtual.evalboard import EvalBoard
from tests.virtual.fixture import Fixture
from tests.virtual.supplies import RigolDp832
from tests.virtual.usb import Adapter

SIMULATED = "check sc644 --bench sim --tray t"
PARTS = board._parts
REAL = "check sc644 --device ftdi --bench b.yaml --tray t"


@pytest.fixture
def tray(cli, clock, monkeypatch):
    """Runs a command with these lines as its input."""
    monkeypatch.setattr(context, "Clock", lambda: clock)

    def run(command, *lines):
        monkeypatch.setattr(
            "sys.stdin", write_file("lines", "".join(f"{x}\n" for x in lines)).open()
        )
        return cli(command)

    return run


@pytest.fixture
def bench(clock):
    """`boards` are given to the socket in turn. Every write and switching is judged as it comes."""
    engine, boards = Adapter(load_chip("sc644"), clock=clock).engine, []
    fixture = Fixture(engine, lambda: boards.pop(0) if boards else {})
    with fixture.supply as supply:
        write_file("b.yaml", f"supply: {supply.resource}")
        supply.boards, supply.switched = boards, fixture.switched
        yield supply
        assert fixture.faults == [] and not supply.output.on and engine.is_off


def records():
    return {path.name: json.loads(path.read_text()) for path in sorted(Path("t").glob("*.json"))}


def test_a_short_fails_its_board_and_a_rework_passes_on_retest(tray, bench, cli):
    bench.boards += [{}, {"leak_a": 9}, {"open_leds": [3]}, {}, {}]
    result = tray(REAL, "B08", "", "", "B10", "")
    assert result.status == 1 and bench.switched == [False, *[True, False] * 5]
    assert result.err.count("SAFE TO SWAP") == 6 and "is off. Unplug the adapter" in result.err
    assert [(name, r["verdict"], r["retest_of"]) for name, r in records().items()] == [
        ("0001-B08.json", "pass", None),
        ("0002-B09.json", "fail", None),
        ("0003-B10.json", "fail", None),
        ("0004-B10.json", "pass", "0003-B10.json"),
        ("0005-B11.json", "pass", None),
    ]
    [short] = records()["0002-B09.json"]["checks"]
    assert "Look for a short" in short["hint"] and "Unplug" not in short["hint"]  # the tray goes on
    page = Page("t/report.html")
    assert page.verdict == "FAIL" and "First-pass yield 2 of 4 (50%)" in page.all("p")
    [row] = page.rows("B10")
    assert row["Result"] == "passed on retest" and "FAIL at BL3" in row["Runs, oldest first"]
    assert cli("report t --out again.html").status == 1
    assert Path("again.html").read_text("utf-8") == Path("t/report.html").read_text("utf-8")
    assert tray(REAL, "B09", "q", "B99").status == 0 and Page("t/report.html").verdict[:4] == "PASS"


def test_a_fault_of_the_bench_stops_the_tray_and_it_goes_on_with_that_board(tray, bench):
    def turn_the_knob(volts, usual=bench.draw_a):
        if len(records()) == 2 and bench.output.volts < 4.3:
            bench.output.volts = 4.3
        return usual(volts)

    bench.draw_a, usual = turn_the_knob, bench.draw_a
    result = tray(REAL, "B1", "", "")
    assert result.status == 3 and "OVER-VOLTAGE" in result.err and "goes on" in result.err
    assert Page("t/report.html").rows("B2")[0]["Result"] == "not finished"
    bench.draw_a = usual
    assert tray(REAL, "", "").status == 0
    assert [record["board_serial"] for record in records().values()] == ["B1", "B2", "B2", "B3"]
    assert "First-pass yield 3 of 3 (100%)" in Page("t/report.html").all("p")


def test_an_sc620_that_does_not_answer_fails_and_the_tray_goes_on(tray, clock):
    engine = Adapter(load_chip("sc620"), clock=clock).engine
    with RigolDp832(EvalBoard(engine).input_a) as supply:
        supply.on_change = lambda on, _: setattr(engine, "short", None if records() else 1)
        write_file("b.yaml", f"supply: {supply.resource}")
        assert tray(REAL.replace("sc644", "sc620"), "1", "", "").status == 1
    assert [(r["verdict"], r["checks"][-1]["output"]) for r in records().values()][0] == (
        "fail",
        "bus",
    )
    assert [record["verdict"] for record in records().values()] == ["fail", "pass"]


def test_a_serial_is_text(tray):
    serials = ["../../x", "a:b", "..", "con", "b7", "B-7", "$(touch run) <b>", "ünï", "q1"]
    assert tray(SIMULATED, "", *serials[:-1], "\x02q1\t\r", "x" * 101).status == 0
    assert [record["board_serial"] for record in records().values()] == serials
    assert len({name.lower() for name in records()}) == len(serials)
    assert {path.name for path in Path().iterdir()} == {"t", "lines"}
    assert Page("t/report.html").rows("$(touch run) <b>")


def test_the_simulated_bench_has_the_fault_that_a_serial_names_until_it_is_reworked(tray):
    result = tray(f"{SIMULATED} --json", "1", "OPEN2", "short3", "dead4", "OPEN2")
    found = [(event["board_serial"], event["message"]) for event in result.of("verdict")]
    assert [(serial, text.split(",")[0].split(" (")[0]) for serial, text in found] == [
        ("1", "PASS"),
        ("OPEN2", "FAIL at BL2"),
        ("short3", "FAIL at supply"),
        ("dead4", "FAIL at bus"),
        ("OPEN2", "PASS"),
    ]


def test_a_manual_supply_and_a_cable_are_asked_for_in_a_safe_order(tray):
    cable = Cable(load_chip("sc662"))
    write_file("b.yaml", "supply: manual")
    lines = ["", "", "B1", "", "", "n", "", "0012", "q"]
    asked = tray(f"check sc662 --device serial:{cable.path} --bench b.yaml --tray t", *lines).err
    order = [
        "Unplug the cable's TX",
        "Switch the supply off",
        "Swap the board",
        "Set the supply to",
    ]
    order += ["Switch the supply on", "Plug the cable's TX", "'0012' may be a serial"]
    places = [asked.index(text) for text in order]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        ("report.html", "mine", "is of other results"),
        ("0001-B1.json", "{", "0001-B1.json, line 1"),
    ],
)
def test_a_folder_of_other_things_is_refused_and_left_alone(tray, name, text, problem):
    Path("t").mkdir()
    path = write_file(f"t/{name}", text)
    result = tray(SIMULATED, "B1")
    assert (result.status, path.read_text()) == (2, text) and problem in result.err


def test_a_simulated_run_is_never_a_real_boards_retest(tray, bench):
    tray(REAL, "B1")
    result = tray(SIMULATED, "B1")
    assert result.status == 2 and "is of a real SC644" in result.err


def test_records_with_no_retest_of_are_judged_each_by_itself(cli):
    write_file("open.yaml", "simulate: {open_leds: 1}")
    Path("t").mkdir()
    cli("check sc662 --bench open.yaml --serial B1 --out t/a.json")
    cli("check sc662 --bench sim --serial B1 --out t/b.json")
    write_file("t/other.json", "[]")
    assert cli("report t").status == 1 and "yield" not in Path("t/report.html").read_text("utf-8")


@pytest.mark.parametrize("way_out", [b"q\r", b"\x04", signal.SIGTERM, "switched on"])
@pytest.mark.sampled
@pytest.mark.campaign
def test_on_a_terminal_a_scans_line_feed_starts_no_board_and_every_way_out_is_off(way_out):
    require_pty()
    from tests.virtual.terminal import Terminal, traced

    with RigolDp832(lambda volts: 0.02) as supply:
        write_file("b.yaml", f"supply: {supply.resource}")
        write_file("p.yaml", "{chip: sc644, board: {leds: 1}}")  # each dead LED is waited for
        live = "-m", "tests.virtual.launch", "sc644", *REAL.split(), "--profile", "p.yaml"
        with Terminal(*live, VIRTUAL_TRACE="trace.jsonl") as terminal:
            terminal.until("SAFE TO SWAP")
            terminal.send(b"B1\r\nB2\r\n")
            terminal.until("Enter for B2")
            assert "██████" in terminal.text
            if way_out == "switched on":
                supply.switch(supply.output, True)
            elif isinstance(way_out, bytes):
                terminal.send(way_out)
            else:
                terminal.process.send_signal(way_out)
            assert terminal.wait_for_exit() == {"switched on": 3, 15: 143}.get(way_out, 1)
            assert b"Unplug the adapter" in terminal.output
        assert list(records()) == ["0001-B1.json"] and not supply.output.on and traced()[-1]["off"]


def test_a_retest_that_leaves_the_failed_output_out_stays_failed(tray, cli):
    assert tray(SIMULATED, "open3").status == 1
    write_file("fewer.yaml", "chip: sc644\nboard: {leds: 1-2}")
    result = tray(f"{SIMULATED} --profile fewer.yaml", "open3")
    assert result.status == 1 and "not tried again: BL3" in result.out
    assert [record["verdict"] for record in records().values()] == ["fail", "fail"]
    assert Page("t/report.html").rows("open3")[0]["Result"] == "failed"
    assert tray(SIMULATED, "open3").status == 0


def test_an_earlier_releases_retest_that_left_the_failure_out_is_failed_too(tray, cli):
    tray(SIMULATED, "open3", "open3")
    retest = records()["0002-open3.json"]
    retest["checks"] = [check for check in retest["checks"] if check["output"] != "BL3"]
    write_file("t/0002-open3.json", json.dumps(retest))
    result = cli("report t --out again.html")
    assert result.status == 1 and "not tried again: BL3" in result.out


def test_a_second_station_is_refused_and_leaves_the_page_alone(tray):
    tray(SIMULATED, "open1")
    first = Tray(Path("t"), "sc644", True)
    first.claim()
    Path("t/report.html").write_text("the first station's")
    result = tray(SIMULATED, "B2")
    first.release()
    assert result.status == 2 and "in use by another benchctl" in result.err
    assert Path("t/report.html").read_text() == "the first station's" and len(records()) == 1
    assert tray(SIMULATED, "B2").status == 1 and len(records()) == 2


@pytest.mark.parametrize("name", ["0001-open1 - Copy.json", "Copy of 0001-open1.json"])
def test_a_copy_of_a_record_is_counted_once(tray, cli, name):
    tray(SIMULATED, "open1", "open1")
    shutil.copy("t/0001-open1.json", f"t/{name}")
    assert cli("report t --out again.html").status == 0
    assert "2 boards: 1 passed, 1 passed on retest" in tray(SIMULATED, "B2").out


def test_each_spelling_of_a_serial_is_one_board(tray):
    result = tray(SIMULATED, "OPEN3\x1d21", "open321", "open\x1b[D321", "Open3 21")
    assert {record["board_serial"] for record in records().values()} == {"OPEN321"}
    assert "1 board: 1 passed on retest" in result.out


def test_a_serial_off_the_pattern_or_an_overlong_line_runs_no_board(tray):
    write_file("p.yaml", "chip: sc644\nboard: {serial_pattern: B##}")
    result = tray(
        f"{SIMULATED} --profile p.yaml", "n", "B03 reflowed D2", "x" * 1000 + "B04", "b05"
    )
    assert list(records()) == ["0001-b05.json"] and result.err.count("no serial of the form") == 2


@pytest.mark.parametrize(
    ("percent", "meters", "status", "words"),
    [
        (5, "{leds: sim}", 1, "for Current tolerance"),
        (25, "{leds: sim}", 0, "LEDs only: 4 LDOs not checked"),
        (5, "{input: sim}", 0, "Current tolerance not checked"),
    ],
)
def test_check_obeys_the_tolerance_where_its_ammeter_can_tell(
    cli, monkeypatch, percent, meters, status, words
):
    high = dict.fromkeys(range(1, 7), 1.2)
    monkeypatch.setattr(board, "_parts", lambda *given: replace(PARTS(*given), led_gains=high))
    write_file("b.yaml", f"{{supply: sim, meters: {meters}}}")
    write_file("p.yaml", f"chip: sc644\nboard: {{current_tolerance: {percent} %}}")
    result = cli("check sc644 --bench b.yaml --profile p.yaml")
    assert result.status == status and words in result.out


def test_the_page_has_one_table_of_boards_and_one_of_faults_with_first_runs(tray):
    tray(f"{SIMULATED} --operator Ann --title Lot-4", "B1", "open3a", "open3b", "open3a", "open2")
    page = Page("t/report.html")
    assert page.all("h1") == ["Lot-4"] and "Verdict on each run" not in page.text
    fault = page.rows("BL3")[0]
    assert (fault["Boards that failed"], fault["Still failing"]) == ("2 open3a, open3b", "1 open3b")
    assert "Ann" in page.rows("B1")[0]["Runs, oldest first"]
    assert {"Min", "Max", "Lowest", "Highest"} <= page.rows("BL1 10 mA; benchctl's limit")[0].keys()


@pytest.fixture
def scanner(request):
    """The command in a terminal. Gives that, and a way to type at a scanner's pace."""
    require_pty()
    from tests.virtual.terminal import Terminal

    program = getattr(request, "param", ("-m", "benchctl"))
    with Terminal(*program, *SIMULATED.split()) as terminal:

        def scan(keys, gap_s=0.002):
            for key in keys:
                terminal.send(bytes([key]))
                terminal.read_for(gap_s)

        terminal.until("SAFE TO SWAP")
        yield terminal, scan


def test_on_a_terminal_each_framing_gives_its_serial_and_ctrl_c_alone_quits(scanner):
    terminal, scan = scanner
    for number, keys in enumerate([b"\rB1\r", b"B2\n", b"B3\x04", b"\x02B4\x03", b"B9\x7f5\r"], 1):
        scan(keys)
        terminal.until(f"Enter for B{number + 1}")
    terminal.press(b"\x03")
    assert terminal.wait_for_exit() == 130
    assert [record["board_serial"] for record in records().values()] == [
        "B1",
        "B2",
        "B3",
        "B4",
        "B5",
    ]
    import termios

    assert termios.tcgetattr(terminal.tty) == terminal.modes


# A busy machine can pause a long scan, which would then rightly count as two.
WITH_A_LONGER_GAP = """
import runpy
from benchctl.instruments import scanner
scanner.SCAN_GAP_S = 1
runpy.run_module("benchctl", run_name="__main__")
"""


@pytest.mark.parametrize("scanner", [("-c", WITH_A_LONGER_GAP)], indirect=True, ids=["patient"])
def test_on_a_terminal_a_scan_that_overlaps_the_end_of_a_check_is_dropped_whole(scanner):
    terminal, scan = scanner
    scan(b"B1\r")
    terminal.until("Board B1")
    while "B1: PASS" not in terminal.text:
        scan(b"0", 0.03)
    scan(b"-000123\r", 0.03)
    terminal.until("That board is not tested yet")
    scan(b"q\r")
    assert terminal.wait_for_exit() == 0 and list(records()) == ["0001-B1.json"]


def test_on_a_terminal_a_double_scan_powers_a_shorted_board_once(scanner):
    terminal, scan = scanner
    scan(b"short1\r")
    terminal.until("Enter for short2")
    scan(b"short1\r")
    terminal.until("scanned twice")
    assert len(records()) == 1


def test_on_a_terminal_the_late_enter_of_a_dropped_scan_starts_no_board(scanner):
    terminal, scan = scanner
    scan(b"B1\rB7")
    terminal.until("That board is not tested yet")
    scan(b"\r", 0.3)
    scan(b"q\r")
    assert terminal.wait_for_exit() == 0 and list(records()) == ["0001-B1.json"]


def spec_tray(tray, row, *serials):
    write_file("p.yaml", f"{{chip: sc644, board: {{leds: 1-4, spec: [{{{row}}}]}}}}")
    return tray(f"{SIMULATED} --profile p.yaml", *serials)


def test_a_retest_that_passes_only_under_a_looser_limit_says_so(tray):
    assert spec_tray(tray, "measure: sleep, max: 50 uA", "B1").status == 1
    result = spec_tray(tray, "measure: sleep, max: 150 uA", "B1", "B2")
    assert result.out.count("passes only since its limit changed") == 1
    page = Page("t/report.html")
    assert "its limit changed" in page.rows("B1")[0]["Runs, oldest first"]


def test_stored_and_new_boards_share_a_line_of_the_spread(tray, cli):
    spec_tray(tray, "measure: sleep, max: 150 uA", "B1", "B2")
    spec_tray(tray, "measure: sleep, max: 150 uA", "B3", "B4")
    assert cli("report t --out again.html").status == 0
    assert Page("again.html").text == Page("t/report.html").text


def test_a_failure_that_was_not_tried_again_fails_in_the_spread_too(tray):
    spec_tray(tray, "measure: BL2, at: 15 mA, min: 15.6 mA", "B1")
    spec_tray(tray, "measure: sleep, max: 150 uA", "B1", "B2")
    rows = Page("t/report.html").rows("LED current at 15 mA, BL2 15 mA; profile's limit")
    assert [row["Result"] for row in rows] == ["FAIL 1 of 1"]


def test_an_empty_fixture_costs_no_yield_and_its_serial_is_offered_again(tray, bench):
    usual = bench.draw_a
    bench.draw_a = lambda volts: 0 if len(bench.switched) == 2 else usual(volts)
    result = tray(REAL, "B1", "", "")
    assert result.status == 0 and result.out.count("no board, or no power reaches it") == 1
    assert [record["board_serial"] for record in records().values()] == ["B1", "B2"]
    assert "first-pass yield 2 of 2" in result.out
