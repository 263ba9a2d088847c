"""What the panel shows, and how it uses its room."""

import re

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.tui.panel.shown_values import code_shown_as, shown_value
from tests.tui.driving import running
from tests.virtual.usb import Adapter


def row(user, label):
    return next(line for line in user.text.split("\n") if line[2:].startswith(label))


async def test_a_current_is_shown_rounded_and_kept_exact():
    async with running("sc620") as user:
        await user.press("a")
        await user.drawn()
        assert " 0.281 mA" in row(user, "LED1") and " 281 uA" in row(user, "Gain")
        assert row(user, "mA").split()[2:10] == ["0.281"] * 8
        assert user.settings["led1"] == "0.28125 mA"


async def test_a_shown_current_can_be_typed_back():
    async with running("sc620") as user:
        await user.press("right", "right")
        await user.until("0.844 mA")
        await user.press("down", *"0.844", "enter")
        await user.until(lambda: user.settings["led2"] == "0.84375 mA")


def test_every_shown_current_names_its_own_code():
    chip = load_chip("sc620")
    for gain in range(16):
        state = ChipState.after_reset(chip).with_codes({"gain": gain})
        for control in (chip.controls["led1"], chip.controls["gain"]):
            for code in control.choices:
                assert code_shown_as(state, control, shown_value(state, control, code)) == code


async def test_a_slider_that_lights_nothing_names_the_key_that_cures_it():
    async with running("sc644") as user:
        assert "LEDs off: press a" in row(user, "Main")
        assert "no LEDs: ↓ Banks" in row(user, "Sub ")
        await user.press("a", "down", "down", "right")
        await user.drawn()
        assert "LEDs" not in row(user, "Main") + row(user, "Sub ")


async def test_space_switches_a_sliders_own_leds_and_no_others():
    async with running(profile="sc644-phone") as user:
        await user.press("down", "space")
        await user.until("LEDs off: Space")
        assert user.settings["leds"] == "1-4"
        await user.press("space")
        assert user.settings["leds"] == "1-6"


async def test_unfitted_leds_read_cleanly_and_stay_off(tmp_path):
    path = tmp_path / "three.yaml"
    path.write_text("format: 1\nchip: sc644\nboard: {leds: 1-3}\nsettings: {banks: 1-4/5-6}\n")
    async with running(profile=str(path)) as user:
        await user.press("space", "down", "space")
        await user.drawn()
        assert user.settings["leds"] == "1-3" and "not fitted" in row(user, "Sub ")
        assert "3 on  4 -   5 -   6 -" in user.text and "none  none  none" in user.text


@pytest.mark.parametrize("profile", ["sc620-panel", "sc644-phone"])
async def test_a_large_screen_has_short_sliders_and_tall_leds(profile):
    async with running(profile=profile, size=(200, 50)) as user:
        await user.drawn()
        assert 20 < max(map(len, re.findall("━+●[─┤·]*", user.text))) <= 64
        assert sum("█" in line[:24] for line in user.text.split("\n")) >= 4
        assert "Registers" in user.text.split("\n")[1]


async def test_the_bars_at_80_columns_name_the_main_keys():
    async with running("sc644") as user:
        top, *_, bottom = user.text.split("\n")
        assert top.split()[:7] == ["SC620", "SC624", "[SC644]", "SC653", "SC662", "[", "]"]
        day = "x All off  a LEDs  c Connect  j Jobs  s Save  n Note  : More  ? Help  q Quit"
        assert bottom.strip() == day


async def test_the_supply_estimate_follows_a_fade():
    async with running("sc644") as user:

        def input_ma():
            return float(re.search(r"3\.7 V ([\d.]+) mA", user.text)[1])

        await user.press("a")
        user.app.tab.request({"fade": 1, "main": 31})
        await user.until(lambda: 10 < input_ma() < 140)  # six LEDs end at 25 mA each
        await user.until(lambda: input_ma() >= 150)


@pytest.mark.parametrize("size", [(80, 24), (100, 36), (120, 40), (200, 50)])
async def test_the_rails_the_supply_and_the_log_are_in_sight_at_each_size(size):
    async with running(profile="sc644-phone", size=size) as user:
        await user.drawn()
        for text in ("LDO4", "Supply, estimated", "3.7 V", "pump 1x", "main = 10 mA"):
            assert text in user.text


async def test_sliders_keep_their_length_while_the_demo_switches_leds():
    async with running("sc620", demo=True) as user:
        await user.until("scene 1 of")
        await user.press("S", "right")
        await user.until("A chaser")
        await user.until("1 off   2 off   3 on")
        assert "off:" not in user.text


async def test_following_the_hints_ends_with_a_lit_led_and_nothing_rises_unasked():
    async with running("sc644") as user:
        await user.pick("LEDs off: press a", "a")
        await user.until("dark: press →")
        assert user.session.board.state.leds_ma == [0] * 6
        await user.press("right")
        await user.drawn()
        assert user.session.board.state.leds_ma == [0.5] * 6 and "press" not in user.text


async def test_the_log_and_the_preview_name_what_they_show():
    async with running(profile="sc644-phone", size=(120, 40)) as user:
        await user.press("left")
        await user.until("1+1 = 2 edges")
        await user.drawn()
        lines = user.text.split("\n")
        heads = next(line for line in lines if "─ Log " in line)
        last = next(line for line in reversed(lines) if "main = 9 mA  " in line)
        for head, cell in (("register", "01h <-"), ("pulse count", "edges"), ("adapter", "31 ")):
            assert heads.index(head) == last.index(cell, 30)


async def test_a_write_only_chip_is_never_said_to_be_verified():
    Adapter(load_chip("sc644"))
    async with running("sc644", device="ftdi") as user:
        await user.press("a")
        await user.drawn()
        assert "wire read back" in user.text and "verified" not in user.text
        assert user.session.history[-1]["status"] == "verified"


async def test_the_plot_of_current_is_drawn_across_its_width():
    async with running(profile="sc644-phone", size=(120, 40)) as user:
        await user.drawn()
        # How long the line is depends on how fast the host played the profile. Its end does not.
        assert re.search("└[─┬]{40,}", user.text)
        assert re.search("─{5} main │\n", user.text + "\n")
