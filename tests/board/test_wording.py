import pytest

from benchctl.board.event_text import log_line, short_packet_text
from benchctl.board.events import Event

PACKET = bytes.fromhex("31 47 00 57" + " ff" * 37 + " ea aa 81 87")
PULSES = {"address_edges": 3, "data_edges": 7}


def line(width, meaning="ldo1 = 2.8 V", wire=PULSES, status="sent"):
    fields = {"register": 2, "value": 6, "meaning": meaning, "status": status, **wire}
    return "".join(log_line(Event("write", 1.5, "sc653", "sim", fields, None, PACKET), None, width))


def words(text):
    return " ".join(text.split())


def test_the_meaning_comes_first_and_the_adapters_bytes_only_where_there_is_room():
    assert words(line(76)) == "1.500000 s ldo1 = 2.8 V 02h <- 06h edges 3, 7 sent"
    assert words(line(116)).endswith("edges 3, 7 31 47 00 57 ff*37 ea aa 81 87 sent")


@pytest.mark.parametrize(
    ("wire", "text"),
    [
        (PULSES, "edges 3, 7"),
        ({"bytes": "e0 02 06"}, "e0 02 06"),
        ({"bits": "010100001000000110111111"}, "00010 00000110"),
    ],
)
def test_a_long_meaning_pushes_out_the_register_but_not_the_wire(wire, text):
    shown = line(76, "ldo1 = 2.8 V, ldo2 = 1.8 V, ldo3 = 1.5 V", wire, "failed")
    assert words(shown) == f"1.500000 s ldo1=2.8 V ldo2=1.8 V ldo3=1.5 V {text} FAILED"


def test_a_line_fills_its_width_and_never_cuts_a_count():
    for width in range(50, 200):
        assert len(line(width)) == width
        assert ("ff" in line(width)) == ("ff*37" in line(width))


def test_a_repeated_pin_command_is_written_once():
    assert short_packet_text(bytes.fromhex("80 23 23" * 5 + "81 87")) == "(80 23 23)*5 81 87"


@pytest.mark.parametrize(
    ("kind", "fields", "text"),
    [
        (
            "reading",
            {"vin_v": 3.2, "direction": "falling", "input_ma": 63.965, "leds_ma": None}
            | {"simulated": True},
            "VIN 3.2 V falling, input 63.965 mA (simulated)",
        ),
        ("bringup", {"output": "BL3", "verdict": "fail", "seen": "no step"}, "BL3 fail: no step"),
        ("state", {"leds_ma": [10.0, None], "ldos_v": [2.8]}, "LEDs 10 ? mA, LDOs 2.8 V, nominal"),
        ("row", {"status": "pass", "message": "Sleep current: pass"}, "Sleep current: pass"),
    ],
)
def test_a_result_is_told_in_words_and_once(kind, fields, text):
    shown = "".join(log_line(Event(kind, 1.5, "sc644", "sim", fields), None, 100))
    assert words(shown) == f"1.500000 s {kind}: {text}"
