import json
from pathlib import Path

from benchctl.chips.catalog import load_chip
from tests.tui.driving import running
from tests.virtual.usb import Adapter


def saved(name):
    return json.loads(Path(name).read_text())


async def test_bring_up_goes_back_retries_judges_a_voltage_and_saves_a_record():
    engine = Adapter(load_chip("sc624")).engine
    async with running("sc624", device="ftdi") as user:
        await user.burst("b[b]7")
        await user.fill(leds=["2", "4"], ldo1=[])
        while "2.8 V" not in user.text:
            await user.press("right")
        await user.press("enter")
        await user.pick("This takes LDO1 up to 2.8 V", "y")
        await user.answer("LED 1 is set to 2 mA", "n")
        await user.until("No LED has lit yet")
        assert engine.is_off
        await user.answer("BL1 failed", "r")
        await user.answer("LED 1 is set to 2 mA")
        await user.answer("LED 3 is set", "b")
        await user.until("LED 1 is set")
        assert engine.state.leds_na() == [2e6, 0, 0, 0]
        await user.answer("LED 1 is set", "y")
        await user.answer("LED 3 is set", "n")
        await user.answer("open joint at BL3")
        await user.answer("LDO1 is set to 2.8 V", "2..8")
        await user.answer("is not a reading", "2,79")
        await user.until("FAIL at BL3")
    record = saved("bringup-sc624-b-7.json")
    assert (record["board_serial"], record["verdict"], engine.is_off) == ("[b]7", "fail", True)
    assert [check["verdict"] for check in record["checks"]] == ["pass", "fail", "pass", "skipped"]
    assert record["checks"][2]["measured"] == "2.79 V"


async def test_all_off_keeps_the_answers_and_the_bring_up_goes_on_after_a_restart():
    async with running("sc624") as user:
        await user.press("b", "7", "down", "4", "enter")
        await user.answer("LED 1 is set")
        await user.pick("LED 2 is set", "ctrl+x")
        await user.until("INCOMPLETE")
        assert user.settings["leds"] == "none"
    record = saved("bringup-sc624-7.json")
    assert (record["verdict"], record["complete"], record["fitted_leds"]) == ("fail", False, "1-3")
    async with running("sc624") as user:
        await user.press("j", "8")
        await user.pick("Enter goes on", "enter")
        await user.answer("LED 2 is set")
        await user.answer("LED 3 is set")
        await user.until("PASS, LEDs only")
        await user.press("q", "j")
        assert "Go on with" not in user.text


async def test_an_unplug_ends_the_question_and_keeps_the_answers():
    adapter = Adapter(load_chip("sc624"))
    async with running("sc624", device="ftdi") as user:
        await user.press("b", "7", "enter")
        await user.answer("LED 1 is set")
        await user.until("LED 2 is set")
        adapter.unplug()
        await user.until("The readings so far are in")
    assert [check["output"] for check in saved("bringup-sc624-7.json")["checks"]] == ["BL1"]
