"""The traps between plugging an adapter in and the first write, and the cure for each."""

import re
import sys

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.transports.ftdi.discovery import find_ports
from tests.virtual.usb import Adapter


def plug_in(chip="sc644", product_id=None, product=None, **options):
    adapter = Adapter(load_chip(chip), **options)
    adapter.product_id = product_id or adapter.product_id
    adapter.product = product or adapter.product
    return adapter


def urls(text):
    return re.findall(r"ftdi://\S+/\d", text)


def writes(adapter):
    return [engine.writes for engine in adapter.engines]


def test_two_adapters_with_one_serial_number_each_get_a_url_that_works(cli):
    twins = plug_in(), plug_in()
    listed = urls(cli("write sc644 0=1 --device ftdi").err)
    for value, url in enumerate(listed, 1):
        assert cli(f"write sc644 0={value} --device {url}").status == 0
    assert [adapter.engine.writes for adapter in twins] == [[(0, 1)], [(0, 2)]]
    assert urls(cli("off sc644 --device ftdi://ftdi:232h:FT000001/1").err) == listed
    assert len({port.name for port in find_ports()}) == 2


def test_doctor_checks_one_of_two_with_one_serial_number_and_gives_the_cure(cli):
    plug_in()
    second = plug_in()
    result = cli(f"doctor sc644 --device ftdi://::{second.bus:x}:{second.address:x}/1")
    assert result.status == 0
    assert result.out.count("share the serial number FT000001") == 1 and "FT_PROG" in result.out


@pytest.mark.parametrize("chip", ["sc644", "sc620"])
@pytest.mark.parametrize(
    "kind", ["FT232HP", "FT233HP", "FT2232HP", "FT2233HP", "FT4232HP", "FT4233HP"]
)
def test_the_hp_parts_work_as_ftdi_and_by_their_url(cli, kind, chip):
    adapter = plug_in(chip, kind=kind)
    assert kind in cli(f"write {chip} 0=1 --device ftdi").out
    assert cli(f"write {chip} 0=2 --device {urls(cli('doctor').out)[0]}").status == 0
    assert (adapter.engine.writes, adapter.engine.violations) == ([(0, 1), (0, 2)], [])


def test_a_custom_product_id_is_driven_only_when_it_is_named(cli):
    adapter = plug_in(product_id=0x8A98, product="Probe")
    refused = cli("write sc644 0=1 --device ftdi")
    assert (refused.status, adapter.controls) == (3, [])
    assert "Probe" in refused.err and urls(refused.err) == ["ftdi://ftdi:0x8a98:FT000001/1"]
    assert cli("write sc644 0=1 --device ftdi://ftdi:0x8a98:FT000001/1").status == 0
    assert adapter.engine.writes == [(0, 1)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kind": "FT4222H"}, "FT4222H.*0403:601c.*Use an FT232H"),
        ({"kind": "FT232R", "product_id": 0xFAF0}, "FT232R has no MPSSE"),
    ],
)
def test_a_part_that_cannot_work_is_named(cli, options, words):
    adapter = plug_in(**options)
    assert re.search(words, cli("off sc644 --device ftdi").err)
    assert re.search(words, cli("doctor").out)
    assert adapter.controls == []


@pytest.mark.parametrize("device", ["ftdi", "ftdi:///1", "ftdi://::1/1", "ftdi://ftdi/1"])
@pytest.mark.parametrize("other", [{"kind": "FT232HP"}, {"product_id": 0x8A98}])
def test_an_ft232h_is_still_picked_beside_a_part_that_pyftdi_does_not_list(cli, device, other):
    beside, adapter = plug_in(serial="OTHER", **other), plug_in()
    assert cli(f"write sc644 0=1 --device {device}").status == 0
    assert (beside.controls, adapter.engine.writes) == ([], [(0, 1)])


def test_the_port_that_ftdi_picked_is_named_with_its_pins_and_the_other_port(cli):
    plug_in(kind="FT2232H")
    assert "FT2232H FT000001 port 1" in cli("off sc644 --device ftdi").out
    (note,) = (line for line in cli("doctor").out.splitlines() if line.startswith("note    port"))
    assert "port 1" in note and "ADBUS" in note
    assert urls(note) == ["ftdi://ftdi:2232h:FT000001/2"]
    assert "BDBUS" in cli("doctor --device ftdi://ftdi:2232h:FT000001/2").out


@pytest.mark.parametrize(
    "identity",
    [{"product": "Tigard V1.1"}, {"product": "port A:Serial  port B:JTAG", "serial": "TG1108fc"}],
)
def test_on_a_tigard_ftdi_means_port_2(cli, identity):
    adapter = plug_in(kind="FT2232H", **identity)
    assert re.search("Tigard .* port 2", cli("write sc644 0=1 --device ftdi").out)
    assert writes(adapter) == [[], [(0, 1)]]
    assert [port.number for port in find_ports()] == [2, 1]  # the order that Connect offers
    assert "voltage switch to 3V3" in cli("doctor").out


def test_a_url_still_opens_port_1_of_a_tigard_and_doctor_says_what_is_wrong_with_it(cli):
    adapter = plug_in(kind="FT2232H", product="Tigard V1.1")
    assert "port 1 (UART)" in cli("write sc644 0=1 --device ftdi://ftdi:2232h:FT000001/1").out
    assert writes(adapter) == [[(0, 1)], []]
    assert re.search("note .* one-way level shifters.* Use port 2", cli("doctor").out)


def test_a_tigard_and_another_adapter_are_several(cli):
    plug_in(kind="FT2232H", product="Tigard V1.1", serial="A"), plug_in(serial="B")
    listed = urls(cli("off sc644 --device ftdi").err)
    assert listed == ["ftdi://ftdi:2232h:A/2", "ftdi://ftdi:232h:B/1"]


def test_the_udev_rule_gives_access_without_a_plugdev_group(cli, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    plug_in().denied = True
    cure = cli("doctor").out
    rules = [line for line in cure.splitlines() if 'ATTR{idVendor}=="0403"' in line]
    # udev drops a whole line whose group does not exist.
    (kept,) = (rule for rule in rules if "GROUP" not in rule)
    assert 'TAG+="uaccess"' in kept and "ID_MM_DEVICE_IGNORE" in kept
    assert any('GROUP="plugdev"' in rule for rule in rules)
    assert cure.index("groupadd --force --system plugdev") < cure.index("usermod -aG plugdev")


def test_a_nack_names_the_address_that_was_tried(cli):
    Adapter()
    assert "did not acknowledge address 0x70 (NACK)" in cli("write sc620 0=1 --device ftdi").err


@pytest.mark.parametrize(("chip", "count"), [("sc644", 1), ("sc624", 1), ("sc620", 2)])
def test_the_wiring_names_the_rail_of_every_pull_up(cli, chip, count):
    text = " ".join(cli(f"chips {chip}").out.split())
    assert text.count("kOhm pull-up to adapter's 3.3 V") == count
    assert "Never pull up to 5 V" in text
    assert ("ADBUS0 -> nothing" in text) == (chip != "sc620")


@pytest.mark.parametrize(("kind", "needed"), [("FT232H", False), ("FT2232H", True)])
def test_doctor_advises_a_resistor_in_sda_that_leaves_a_valid_low(cli, kind, needed):
    plug_in("sc620", kind=kind)
    advised = [int(ohms) for ohms in re.findall(r"(\d+) Ohm", cli("doctor sc620").out)]
    assert len(advised) == needed
    for ohms in advised:  # two 4.7 kOhm pull-ups, and 0.1 V across the adapter's own output
        assert 0.1 + 3.2 * ohms / (ohms + 2350) < 0.4 * 0.9
