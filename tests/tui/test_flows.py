import pytest

from benchctl.chips.catalog import load_chip
from tests.helpers import write_file
from tests.tui.driving import running
from tests.virtual.usb import Adapter


async def test_an_adapter_with_no_chip_is_untouched_until_the_user_names_one():
    adapter = Adapter(load_chip("sc653"))
    async with running(device="ftdi") as user:
        await user.until("Which chip is wired")
        assert adapter.controls == []
        await user.press("4")
        await user.until(" LIVE ")
        await user.press("right")
        assert adapter.engine.writes == [(0, 4)]


async def test_an_adapter_that_fails_never_becomes_the_simulator():
    async with running(device="ftdi") as user:
        await user.pick("Which chip is wired", "4")
        await user.until("DISCONNECTED")
        await user.press("right")
        assert all(value == 0 for _, value in user.writes)


async def test_two_adapters_drive_two_tabs_and_disconnecting_turns_off():
    first, second = Adapter(load_chip("sc620"), serial="A"), Adapter(load_chip("sc624"), serial="B")
    async with running() as user:
        for key, tab in (("1", "sc620"), ("2", "sc624")):
            await user.burst(f":{tab}\rc")
            await user.pick("Choose its adapter", key)
            await user.pick("benchctl cannot tell", "y")
            await user.until(
                lambda: user.session.status == "LIVE" and user.session.known.is_complete
            )
            await user.press("a")
        await user.until("SC620 LIVE")
        assert (first.engine.writes, second.engine.writes) == ([(0, 0xFF)], [(1, 0x0F)])
        await user.until("c Disconnect")
        await user.press("c")
        await user.pick("Disconnect it?", "y")
        await user.until("SIMULATED")
        await user.until("c Connect")
        assert second.engine.is_off and not first.engine.is_off


@pytest.mark.parametrize("restore", ["y", "n"])
async def test_unplugging_is_noticed_and_reconnecting_only_offers_to_restore(restore):
    adapter = Adapter(load_chip("sc644"))
    async with running(profile="sc644-phone", device="ftdi") as user:
        adapter.unplug()
        await user.until("STATE UNKNOWN")
        await user.until(lambda: "DISCONNECTED" in user.text.split("\n")[0])
        assert "10 mA " not in user.text.split("SemPulse")[0]
        adapter.replug()
        await user.press("c")
        await user.pick("Choose its adapter", "1")
        await user.pick("benchctl cannot tell", "y")
        await user.until("Restore the last settings?")
        assert adapter.engine.is_off
        await user.press(restore)
        await user.drawn()
        assert adapter.engine.state.leds_na()[0] == (10e6 if restore == "y" else 0)


async def test_a_failed_write_is_shown_and_resend_recovers():
    adapter = Adapter(load_chip("sc644"))
    async with running(profile="sc644-phone", device="ftdi") as user:
        adapter.engine.glitch = True
        await user.press("right")
        await user.until("read back differently")
        await user.press("e")
        assert adapter.engine.state.leds_na()[0] == 10e6 and user.settings["main"] == "10 mA"


async def test_the_bus_can_be_slowed_from_the_palette():
    async with running("sc644") as user:
        await user.command("Bus speed")
        await user.answer("pulse width", "20 us")
        await user.until(
            lambda: user.session.board.chip.bus.tick_ns == 20_000 and user.session.known.is_complete
        )
        await user.press("right")
        await user.until("5 edges, 180 us")


async def test_open_then_save_asks_before_overwriting_and_keeps_board_and_steps():
    mine = write_file("mine.yaml", "mine")
    async with running("sc620") as user:
        await user.press("o")
        await user.answer("Open a profile", "sc644-phone")
        await user.until("[SC644]")
        await user.press("right", "s")
        await user.answer("Save the settings", "mine.yaml")
        await user.until("Overwrite it?")
        assert mine.read_text() == "mine"
        await user.press("y")
        await user.until("Saved")
    assert all(
        words in mine.read_text() for words in ("main: 11 mA", "max_ldo1: 2.8 V", "repeat: 2")
    )


async def test_a_profile_plays_with_the_controls_moving_and_pauses_and_stops():
    steps = (
        "[{set: {main: 5 mA}}, {prompt: '[/x] look'}, {set: {main: 9 mA}}, {wait: 1 h}, "
        "{set: {leds: 1}}]"
    )
    write_file("p.yaml", f"chip: sc653\nsteps: {steps}")
    async with running(profile="p.yaml") as user:
        await user.press("p")
        await user.until("PAUSED  [/x] look")
        assert user.widget("main").code == 0x0D
        await user.press("p")
        await user.until("11h    9 mA")
        await user.pick("PLAYING", "p")
        await user.pick("PAUSED", "t")
        await user.until(lambda: "PAUSED" not in user.text)
        assert (user.settings["main"], user.settings["leds"]) == ("9 mA", "none")


async def test_a_recording_of_the_app_replays_the_same_writes(cli):
    async with running("sc644") as user:
        for keys in (("down", "down", "down", "right"), ("a",), ("up", "up", "up", "pageup")):
            await user.press(*keys)
        done = user.writes
        await user.command("Save recording")
        await user.answer("Save the recording", "again.yaml")
        await user.until("Saved")
    assert len(done) > 5 and cli("run again.yaml --json --leave-on").writes == done


async def test_a_capture_is_stepped_through_and_saved_with_nothing_sent(cli):
    cli("apply sc644 ldo1=2.8V main=10mA leds=1-4 --vcd boot.vcd")
    adapter = Adapter(load_chip("sc644"))
    async with running("sc644", device="ftdi") as user:
        await user.press("v")
        await user.answer("Open a capture", "boot.vcd")
        await user.until("CAPTURE")
        await user.press("down", "down")
        await user.until("19 edges")
        assert "12h   10 mA" in user.text and "1 off" in user.text
        await user.press("s")
        await user.answer("Save the settings", "state.yaml")
        await user.until("Saved")
        assert adapter.engine.writes == []
    assert cli("run state.yaml --json --leave-on").writes == [(5, 6), (1, 18)]


async def test_a_board_that_was_never_reached_is_not_said_to_be_off():
    async with running(device="serial:absent") as user:
        await user.pick("Which chip is wired", "3")
        await user.until("The outputs are unknown, and may be on")
        await user.press("x")
        assert "may be on" in user.text and "Every output was off" not in user.text
