"""What was left when the app last ended is offered, and nothing is sent until it is taken up."""

import csv
import json
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from tests.helpers import require_pty, write_file
from tests.reports.pages import Page
from tests.tui.driving import running
from tests.virtual.usb import Adapter

BOARD = "{chip: sc644, board: {leds: 1-2, max_current: 15 mA}}"
MEMORY = Path("state/benchctl/app.json")


async def leave_work(**options):
    async with running(profile=str(write_file("b.yaml", BOARD)), **options) as user:
        await user.burst("a12\r:ldo2 1.8V\r:ldo1 2.8V\r")
        await user.until(lambda: MEMORY.exists() and "2.8 V" in MEMORY.read_text())
    user.session.board.close()


async def test_the_settings_and_the_profile_come_back_after_a_yes_with_the_ldos_in_order():
    engine = Adapter(load_chip("sc644")).engine
    await leave_work(device="ftdi")
    async with running("sc644", device="ftdi") as user:
        await user.pick("CARRY ON", "C")
        await user.until("The profile was b.yaml")
        assert "off -> 2.8 V" in user.text and "no limit -> 15 mA" in user.text
        await user.press("enter", "C")
        assert engine.is_off and user.writes == []
        await user.pick("Yes, send these settings", "y")
        await user.until(lambda: engine.state.leds_na()[:3] == [12e6, 12e6, 0])
        await user.until(lambda: "CARRY ON" not in user.text)
        await user.settle()
        assert [register for register, _ in user.writes if register in (5, 6)] == [6, 5]
        assert user.session.board.limits.max_current_na == 15e6


async def test_what_was_set_on_the_simulator_is_not_offered_to_a_real_board():
    Adapter(load_chip("sc644"))
    await leave_work()
    async with running("sc644", device="ftdi") as user:
        await user.press("C")
        await user.until("Nothing was left")


@pytest.mark.parametrize(("now", "why"), [(None, "cannot read"), ("10 mA", "max_current")])
async def test_settings_whose_profile_has_gone_or_forbids_them_are_not_offered(now, why):
    await leave_work()
    write_file("b.yaml", BOARD.replace("15 mA", now)) if now else Path("b.yaml").unlink()
    async with running("sc644") as user:
        await user.press("C")
        await user.until("The settings cannot be put back")
        assert why in " ".join(user.text.replace("│", "").split()) and "Yes" not in user.text
        await user.press("2")
    async with running("sc644") as user:
        assert "CARRY ON" not in user.text


async def test_an_unfinished_run_opens_on_its_form():
    async with running("sc624") as user:
        await user.press("m", "enter")
        await user.answer("[1/", "0.5")
        await user.until("[2/")
    async with running("sc624") as user:
        await user.pick("1 unfinished run", "C")
        await user.pick("Go on with sc624-main.csv", "2")
        await user.until("Enter goes on")
        assert user.writes == []


@pytest.mark.parametrize(
    "junk", [7, [1, 2, 3], ["sim", "", {"main": 1}], ["sim", "\0", {"nope": "\x1b[2J"}]]
)
async def test_a_damaged_memory_costs_only_the_offer(junk):
    MEMORY.parent.mkdir(parents=True)
    MEMORY.write_text(json.dumps({"settings of sc644": junk, "runs": [junk], "notebook": junk}))
    async with running("sc644") as user:
        await user.press("C")
        await user.until(lambda: "Nothing was left" in user.text or "cannot be put" in user.text)


def test_an_afternoon_of_readings_outlives_a_kill(cli):
    require_pty()
    from tests.virtual.terminal import RIGHT, Terminal, traced

    def app():
        live = ["-m", "tests.virtual.launch", "sc662", "--chip", "sc662", "--device", "ftdi"]
        return Terminal(*live, VIRTUAL_TRACE="trace.jsonl")

    def read_the_meter(terminal, number):
        """Step up, and type what an ammeter on the virtual chip's one LED would show."""
        code = traced()[-1]["codes"]["main"]
        terminal.send(RIGHT)
        terminal.until(lambda: traced()[-1]["codes"]["main"] != code)
        shown_ma.append(round(levels_na[traced()[-1]["codes"]["main"]] * 1.01e-6, 4))
        terminal.send(f"n{shown_ma[-1]} mA\r".encode() + b"day\r" * (number == 1))
        terminal.until(f"Note {number}: {shown_ma[-1]:g} mA, +1.0%")

    shown_ma, levels_na = [], load_chip("sc662").controls["main"].values
    with app() as terminal:
        terminal.until("LIVE")
        terminal.send(b":leds 1\r")
        terminal.until("leds = 1")
        for number in range(1, 21):
            read_the_meter(terminal, number)
    with app() as terminal:
        terminal.until("Press C for the settings, day.csv")
        assert traced()[-1]["off"]
        terminal.send(b"Cy")
        terminal.until("n adds note 21 to day.csv")
        terminal.until(lambda: not traced()[-1]["off"])
        for number in range(21, 26):
            read_the_meter(terminal, number)
        terminal.send(b"Nr\r")
        terminal.until("Open it in a browser")
    rows = list(csv.DictReader(Path("day.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["value"]) for row in rows] == shown_ma == sorted(set(shown_ma))
    page = Page("day.html")
    assert page.rows("25")[0]["Off by"] == "+1.0%" and page.figure("Readings in mA, against main")
    assert "note: " + f"{shown_ma[-1]:g} mA" in cli("log").out
