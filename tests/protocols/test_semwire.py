import pytest

from benchctl.chips.catalog import load_chip
from benchctl.protocols.waveform import merged
from tests.helpers import US, hear

BUS = load_chip("sc624").bus


def bits(text, bit_ns=20 * US):
    return merged((int(bit), bit_ns) for bit in text.replace(" ", ""))


def test_a_write_is_preamble_address_data_and_standby():
    assert BUS.write(0x03, 0x16).steps == bits("01 01 0 00011 00010110 111111", 25 * US)


@pytest.mark.parametrize("last_bit", [0, 1])
def test_a_frame_may_follow_straight_after_d0(last_bit):
    steps = bits(f"01 01 0 00000 0001001{last_bit} 01 01 0 00001 00001111 11111")
    assert hear(BUS, steps) == ([(0x00, 0x12 + last_bit), (0x01, 0x0F)], [])


@pytest.mark.parametrize(("bit_us", "fine"), [(12, False), (14, True), (100, True), (110, False)])
def test_the_rate_is_10_to_75_kbit_per_second(bit_us, fine):
    writes, remarks = hear(BUS, bits("01 01 0 00001 00001111 11111", bit_us * US))
    assert writes == [(0x01, 0x0F)]
    assert (remarks == []) == fine


def test_a_short_standby_is_reported():
    frame = "01 01 0 00001 00000010"
    assert "only 2 of 5" in hear(BUS, bits(f"{frame} 11 {frame} 11111"))[1][0]
