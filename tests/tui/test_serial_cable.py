"""The app, with a virtual serial cable."""

import pytest

from benchctl import DeviceError
from benchctl.chips.catalog import load_chip
from benchctl.transports import offers
from tests.helpers import require_pty
from tests.tui.driving import running
from tests.virtual.cable import Cable
from tests.virtual.usb import Adapter

require_pty()


async def test_connect_warns_and_opens_only_the_cable_chosen_once_it_is_confirmed():
    chip = load_chip("sc644")
    meter, cable = Cable(chip, product="Bench meter"), Cable(chip, serial_number="A50285BI")
    async with running("sc644") as user:
        await user.press("c")
        await user.until("FT232R USB UART A50285BI")
        assert "Bench meter" in user.text and "5 V cable or an RS-232 port" in user.text
        await user.press("2")
        await user.until("TX  -> SPIF (pin 12)")
        assert cable.opened == 0
        await user.press("y")
        await user.until(lambda: user.session.status == "LIVE" and user.session.known.is_complete)
        await user.press("right", "a")
        assert cable.state.leds_na() == [500_000] * 6 and meter.opened == 0
        cable.unplug()
        await user.until("DISCONNECTED")


async def test_an_sc624_is_refused_and_stays_simulated():
    cable = Cable(load_chip("sc644"))
    async with running("sc624") as user:
        await user.press("c")
        await user.pick("cannot be used", "1")
        await user.until("FT232H")
        assert (user.session.status, cable.opened) == ("SIMULATED", 0)


async def test_an_sc653s_pins_say_that_they_are_tied_high_and_send_nothing():
    cable = Cable(load_chip("sc653"))
    async with running("sc653", device=cable.device) as user:
        await user.drawn()
        assert user.text.count("tied high") == 2
        await user.focus("enl1")
        await user.press("left", "space")
        await user.until("enl1 cannot be off")
        assert cable.packets == [] and user.settings["enl1"] == "on"


async def test_the_sc653s_tour_leaves_out_what_needs_its_pins():
    cable = Cable(load_chip("sc653"))
    async with running("sc653", device=cable.device, demo=True) as user:
        await user.until(lambda: user.session.player and cable.writes)
        assert "enl" not in repr(user.session.player.profile.steps)
        _opening_line, *steps = user.session.player.profile.steps
        assert "ldo" not in repr(steps).lower()


async def test_an_ldo_that_its_pin_held_off_is_not_restored_on_a_cable():
    adapter, cable = Adapter(chip := load_chip("sc653")), Cable(chip)
    async with running("sc653", device="ftdi") as user:
        user.session.board.set(enl1="off", ldo1="3.3 V", ldo2="1.2 V")
        adapter.unplug()
        await user.until("DISCONNECTED")
        await user.press("c")
        await user.pick("Choose its adapter", "1")
        await user.pick("benchctl cannot tell", "y")
        await user.pick("Restore the last settings?", "y")
        await user.until(lambda: cable.writes == [(0x03, 0x07)])


async def test_a_speed_that_the_cable_cannot_make_leaves_it_connected():
    cable = Cable(load_chip("sc644"))
    async with running("sc644", device=cable.device) as user:
        await user.command("Bus speed")
        await user.answer("pulse width", "20 us")
        await user.until("cannot make a pulse width")
        assert (user.session.status, cable.opened) == ("LIVE", 1)


@pytest.mark.parametrize(("kind", "pid"), [("FT232R", 0x6001), ("FT-X", 0x6015)])
def test_an_ftdi_part_with_no_mpsse_is_offered_once_as_a_cable(kind, pid):
    chip = load_chip("sc644")
    adapter = Adapter(chip, kind=kind)
    cable = Cable(chip, pid=pid, product=None, serial_number=adapter.serial)
    (offer,) = offers.find_offers(chip)
    assert (offer.name, offer.device) == (f"{kind} {adapter.serial}", cable.device)


def test_a_cable_is_offered_without_libusb(monkeypatch):
    def fail():
        raise DeviceError("libusb could not be loaded.")

    monkeypatch.setattr(offers, "find_adapters", fail)
    cable = Cable(chip := load_chip("sc644"))
    assert [offer.device for offer in offers.find_offers(chip)] == [cable.device]
