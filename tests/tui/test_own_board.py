"""A product's board in the app: its names and spec, and a tray with a scanner."""

import csv
import json
from pathlib import Path

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.measure.check import tray_run
from benchctl.profiles.reader import read_profile
from tests.helpers import require_pty, write_file
from tests.reports.pages import Page
from tests.tui.driving import running
from tests.virtual.evalboard import EvalBoard
from tests.virtual.supplies import RigolDp832
from tests.virtual.usb import Adapter


def records():
    return [json.loads(path.read_text()) for path in sorted(Path().glob("*tray*/*.json"))]


@pytest.mark.campaign
def test_from_an_empty_folder_to_a_tray_whose_page_and_table_agree_with_its_records(cli):
    require_pty()
    from tests.virtual.terminal import DOWN, UP, Terminal

    def fill(*fields):
        terminal.send(DOWN.join(field.encode() for field in fields))

    def scan(serial, then):
        terminal.until("Scan or type")
        terminal.press(f"{serial}\r".encode())
        terminal.until(then)

    with Terminal("-m", "benchctl", "--chip", "sc644", "--bench", "sim") as terminal:
        terminal.until("SIMULATED")
        terminal.enter(":Set up the board")
        terminal.until("LED names")
        fill("Falcon B", "56", "D11 D12 D13 D14", "20", "", "", "", "", "", "100", "14 to 16")
        fill("", "2.8", "2.8", "2.7-2.9", "VCAM", "off", "off", "off", "")
        terminal.until("The spec has 3 rows")
        terminal.press(b"\r")
        terminal.until("Its limits are in force")
        for name in ("Falcon B", "D12", "VCAM"):
            terminal.until(name)

        terminal.press(b"T")
        terminal.until("Operator")
        terminal.send(UP + b"Lot 4" + UP + b"Ann")
        terminal.until("Ann")
        terminal.press(b"\r")
        scan("B01", "1 board, 0 failed")
        scan("PN-77", "is unlike a serial")
        scan("y", "2 boards, 0 failed")
        terminal.press(b"\x0b")
        terminal.until("as a mis-scan")
        terminal.press(b"y")
        terminal.until("struck out")
        scan("open2", "FAIL at BL2 (D12)")
        scan("B02", "3 boards, 1 failed")
        terminal.until("Scan or type")
        terminal.send(UP + UP)
        terminal.until("Board open2")
        terminal.press(b"\x12")
        terminal.until("Remark on board open2")
        terminal.enter("reflowed D12")
        terminal.until("Remark: reflowed D12")
        before = records()
        scan("OPEN2", "3 boards, 0 failed")
        scan("q", "The tray's page is")

    assert records()[:4] == before
    assert [(r["board_serial"], r["verdict"]) for r in records()] == [
        ("B01", "pass"),
        ("PN-77", "pass"),
        ("open2", "fail"),
        ("B02", "pass"),
        ("open2", "pass"),
    ]
    assert {(r["operator"], r["title"], r["board_name"]) for r in records()} == {
        ("Ann", "Lot 4", "Falcon B")
    }
    [folder] = Path().glob("*tray*")
    page = Page(folder / "report.html")
    assert page.verdict == "PASS" and "First-pass yield 2 of 3 (66%)" in page.all("p")
    assert "reflowed D12 (Ann)" in page.rows("open2")[0]["Runs, oldest first"]
    assert page.rows("BL2 (D12)")[0]["Boards that failed"] == "1 open2"
    assert "Struck out, and not counted: PN-77" in page.text and not page.rows("PN-77")

    assert cli("report", folder, "--out", "all.csv").status == 0
    rows = list(csv.DictReader(Path("all.csv").read_text("utf-8-sig").splitlines()))
    kept = [r for r in records() if r["board_serial"] != "PN-77"]
    stored = [
        (r["board_serial"], m["measure"], m["value"])
        for r in kept
        for m in r["measurements"]
        if m["value"] is not None
    ]
    exported = [
        (row["board_serial"], row["measure"], float(row["value"]))
        for row in rows
        if row["value"] and row["measure"] != "error"
    ]
    assert sorted(exported) == sorted(stored)
    assert {row["measure"] for row in rows if row["limit_from"] == "profile"} == {
        *("sleep", "led", "ldo1", "error")
    }


async def test_the_board_form_edits_its_own_rows_and_keeps_the_others():
    spec = "[{measure: ripple, max: 20 mV}, {measure: sleep, max: 90 uA}]"
    path = write_file("p.yaml", f"chip: sc662\nboard: {{spec: {spec}, names: {{BL2: D2}}}}")
    async with running(profile=str(path)) as user:
        await user.command("Set up the board")
        await user.pick("p.yaml, in use", "enter")
        await user.until("under 90 uA")
        await user.fill(passes_sleep=[*"50 to 0.12 mA"], pump=["right"], passes_led=[*"x", "enter"])
        await user.until("Each LED passes: 'x' is not a current")
        await user.fill(passes_sleep=[*"50 to 120"], passes_led=[*"over 9 at 10", "enter"])
        await user.until("Saved")
    product = read_profile(path).board.product
    assert [(row.measure, row.low, row.high) for row in product.spec] == [
        ("ripple", None, 20e6),
        ("sleep", 50e3, 120e3),
        ("led", 9e6, None),
    ]
    assert (product.names, product.held) == ((("BL2", "D2"),), (("pump", "1 MHz"),))


@pytest.mark.parametrize(
    "typed", ["\rB07\r", "B07\n", "B07\x04", "\x02B07\x03", "\x02B0\x1d7\r\x03"]
)
@pytest.mark.sampled
async def test_a_scan_gives_its_serial_however_it_is_framed(typed):
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "B01")
        await user.until("Enter for B02")
        await user.scan(typed)
        await user.until("Enter for B08")
        assert [record["board_serial"] for record in records()] == ["B01", "B07"]


async def test_the_form_remembers_who_and_a_double_scan_is_checked_once(monkeypatch):
    monkeypatch.setattr(tray_run, "DOUBLE_SCAN_S", 60)
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T")
        await user.fill(operator=[*"Ann", "enter"])
        await user.answer("SAFE TO SWAP", "short1")
        await user.answer("Enter for short2", "SHORT1")
        await user.until("scanned twice")
        assert len(records()) == 1
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T")
        await user.until("Ann")


@pytest.mark.campaign
async def test_a_bench_that_fails_before_the_first_check_shows_stopped_for_that_board():
    engine = Adapter(load_chip("sc662")).engine
    with RigolDp832(EvalBoard(engine).input_a) as supply:
        bench = find_bench(write_file("b.yaml", f"supply: {supply.resource}"))
        async with running("sc662", device="ftdi", bench=bench) as user:
            await user.connected()
            await user.press("T", "enter")
            await user.answer("SAFE TO SWAP", "B01")
            await user.until("Enter for B02")
            supply.on_change = lambda on, _: on and setattr(supply.output, "volts", 5.0)
            await user.answer("Enter for B02")
            await user.until("Board B02: nothing was checked")
            assert "Board B01" not in user.text


async def test_by_eye_the_question_is_large_and_with_a_hand_supply_the_rails_are_tried():
    Adapter(load_chip("sc644"))
    board = write_file("p.yaml", "{chip: sc644, board: {names: {BL1: D7}, rails: {ldo1: 2.8 V}}}")
    async with running(profile=str(board)) as user:
        await user.press("T", "enter")
        await user.answer("swap the board", "B1")
        await user.until(lambda: user.text.count("LED 1 (D7) is set to 2 mA") == 2)
    bench = find_bench(write_file("b.yaml", "supply: manual"))
    async with running(profile=str(board), bench=bench) as user:
        await user.connect_with_hand_supply()
        await user.press("b")
        await user.until("by their current")
        await user.until("6 LEDs and 1 LDO")


async def test_the_list_has_room_for_a_retest_that_leaves_out_an_led_and_the_ldos(monkeypatch):
    monkeypatch.setattr(tray_run, "DOUBLE_SCAN_S", 0)
    board = write_file("p.yaml", "{chip: sc644, board: {leds: 1-6}}")
    async with running(profile=str(board), bench=find_bench("sim")) as user:
        await user.press("T")
        await user.fill(leds=["space", "enter"])
        await user.answer("SAFE TO SWAP", "open3")
        await user.answer("Enter for open4", "open3")
        await user.until("open3 part pass on retest")
        assert "PASS, in part" in user.text and "LEDs only" not in user.text


async def test_a_fitted_led_that_is_unticked_is_a_gap_in_the_pass():
    board = write_file("p.yaml", "{chip: sc662, board: {leds: 1-3}}")
    async with running(profile=str(board), bench=find_bench("sim")) as user:
        await user.press("T")
        await user.fill(leds=["space", "enter"])
        await user.answer("SAFE TO SWAP", "B1")
        await user.until("Enter for B2")
        assert "PASS, in part: 1 LED not checked" in user.text
        assert "B1 passed in part" in user.text
