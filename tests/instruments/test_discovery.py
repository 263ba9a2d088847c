import pytest

from benchctl.base.errors import InputError
from benchctl.chips.catalog import load_chip
from benchctl.instruments.discovery import find_instruments, resources_of
from tests.instruments.usbtmc import UsbFront
from tests.virtual.cable import Cable
from tests.virtual.supplies import SiglentSpd3303X


@pytest.mark.parametrize(
    ("typed", "resource"),
    [
        ("com5", "ASRL5::INSTR"),
        ("/dev/ttyUSB1", "ASRL/dev/ttyUSB1::INSTR"),
        (" psu-3.lab ", "TCPIP::psu-3.lab::INSTR"),
        ("http://psu-3/", "TCPIP::psu-3::INSTR"),
        ("127.0.0.1:5555", "TCPIP::127.0.0.1::5555::SOCKET"),
        ("GPIB0::5::INSTR", "GPIB0::5::INSTR"),
    ],
)
def test_nobody_needs_a_visa_string(typed, resource):
    assert resources_of(typed)[0] == resource


@pytest.mark.parametrize("typed", ["", "10.0.0.*", "10.0.0.0/24", "a b", "TCPIP::?*::INSTR"])
def test_only_one_host_can_be_named(typed):
    with pytest.raises(InputError):
        resources_of(typed)


def test_usb_and_serial_instruments_are_listed_and_sent_nothing(monkeypatch):
    cable = Cable(load_chip("sc644"))
    with SiglentSpd3303X() as supply:
        monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda **_: UsbFront(supply))
        found = [each.resource for each in find_instruments()]
        assert found == [UsbFront.resource, f"ASRL{cable.path}::INSTR"] and supply.commands == []
