import json
from pathlib import Path

from benchctl.chips.catalog import load_chip
from tests.tui.driving import running
from tests.virtual.usb import Adapter


async def begin(user, serial, leds=None):
    await user.press("b")
    await user.answer("one output at a time", serial)
    await user.answer("Which LEDs are fitted", leds)


async def test_bring_up_goes_back_retries_judges_a_voltage_and_saves_a_record():
    engine = Adapter(load_chip("sc624")).engine
    async with running("sc624", device="ftdi") as user:
        await begin(user, "[b]7", "1,3")
        await user.pick("LED 1 is set to 2 mA", "n")
        await user.until("No LED has lit yet")
        assert engine.is_off
        await user.press("1")
        await user.pick("LED 1 is set to 2 mA", "y")
        await user.until("BL1:ok  [BL3]  LDO1  LDO2")
        await user.pick("6 Back to BL1", "6")
        await user.until("BL1, 1 of 4")
        assert engine.state.leds_na() == [2e6, 0, 0, 0]
        await user.press("y")
        await user.pick("LED 3 is set", "n")
        await user.pick("open joint at BL3", "2")
        await user.answer("Bring-up: LDO1", "2.8")
        await user.until("Put 2.8 V on LDO1?")
        assert engine.is_off
        await user.press("y")
        await user.answer("2.702 V to 2.898 V passes", "2..8")
        await user.answer("is not a reading", "2,79")
        await user.answer("Bring-up: LDO2")
        await user.pick("Bring-up: FAIL at BL3", "1")
        await user.answer("File name", "record.json")
        await user.until("Saved")
    record = json.loads(Path("record.json").read_text())
    assert (record["board_serial"], record["verdict"], engine.is_off) == ("[b]7", "fail", True)
    assert [check["verdict"] for check in record["checks"]] == ["pass", "fail", "pass", "skipped"]
    assert record["checks"][2]["measured"] == "2.79 V"
    assert list(Path("state/benchctl/bringups").iterdir()) == []


async def test_all_off_keeps_the_answers_and_the_next_board_is_asked_for_its_own_leds():
    async with running("sc624") as user:
        await begin(user, "7", "1-3")
        await user.pick("LED 1 is set", "y")
        await user.pick("LED 2 is set", "x")
        await user.until("Bring-up was stopped")
        await user.settle()
        assert user.settings["leds"] == "none"
        [draft] = Path("state/benchctl/bringups").iterdir()
        assert json.loads(draft.read_text())["checks"][0]["verdict"] == "pass"
        await user.press("b")
        await user.pick("Go on with this board", "1")
        await user.pick("LED 2 is set", "ctrl+g")
        await user.until("Bring-up was stopped")
        await user.press("b")
        await user.pick("INCOMPLETE", "2")
        await user.answer("File name")
        await user.until("Saved")
        await begin(user, "8")
        await user.until("[BL1]  BL2  BL3  BL4")
    record = json.loads(Path("bringup-sc624-7.json").read_text())
    assert (record["verdict"], record["complete"], record["fitted_leds"]) == ("fail", False, "1-3")


async def test_an_unplug_keeps_the_answers_and_they_can_be_saved_while_disconnected():
    adapter = Adapter(load_chip("sc624"))
    async with running("sc624", device="ftdi") as user:
        await begin(user, "7")
        await user.pick("LED 1 is set", "y")
        await user.until("LED 2 is set")
        adapter.unplug()
        await user.until(lambda: not user.app.asking)
        await user.press("b")
        await user.pick("INCOMPLETE", "2")
        await user.answer("File name", "record.json")
        await user.until(Path("record.json").exists)
