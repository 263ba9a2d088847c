"""Wherever the SC620's wiring is shown, so is what a boosted supply can do to it."""

import pytest

from benchctl.chips.catalog import load_chip
from tests.tui.driving import running
from tests.virtual.usb import Adapter


@pytest.mark.parametrize("name", ["sc620", "sc644"])
def test_only_a_chip_with_no_pump_has_it(cli, name):
    assert ("BOOSTED SUPPLY" in cli(f"chips {name}").out) == (name == "sc620")


async def test_the_help_the_bench_form_and_the_question_on_connecting_have_it():
    Adapter(load_chip("sc620"))
    async with running("sc620", size=(120, 60)) as user:
        await user.press("?")
        await user.until("BOOSTED SUPPLY")
        await user.press("q", "c")
        await user.until("BOOSTED SUPPLY")
        await user.press("escape")
        await user.command("Bench")
        await user.until("A boost for the LEDs")
