import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl.measure.notebook.line import parse_line


@pytest.mark.parametrize(
    ("text", "value", "unit", "remark"),
    [
        ("12.03 mA", 12_030_000, "mA", ""),
        ("12,03MA", 12_030_000, "mA", ""),
        (" 950 µA  ", 950_000, "mA", ""),
        ("−0.02 mA offset", -20_000, "mA", "offset"),
        ("0.012 A warm", 12_000_000, "mA", "warm"),
        ("2.79 V flickers", 2_790_000_000, "V", "flickers"),
        ("2790mV, Flickers", 2_790_000_000, "V", "Flickers"),
        ("12.03 mA - at 3.7 V", 12_030_000, "mA", "at 3.7 V"),
        ("2V8", 2_800_000_000, "V", ""),
        ("41 °C on the case", 41 * 10**9, "C", "on the case"),
        ("-10 C", -10 * 10**9, "C", ""),
        ("430 lux", 430 * 10**9, "lx", ""),
    ],
)
def test_a_number_with_its_unit_is_a_reading(text, value, unit, remark):
    assert parse_line(text) == (value, unit, remark)


@pytest.mark.parametrize(
    "text",
    [
        "smells hot",
        "3 LEDs dim",
        "12.03",
        "1 a bit dim",
        "2 C caps missing",
        "3V3 rail is noisy",
        "12 mAh used",
        "10 min warm-up",
        "1 200 uA",
        "1,500 uA",
        "1..2 mA",
        "12-13 mA",
        "12 mA set, 11.8 mA read",
        "about 12 mA",
        "=1+1 V",
    ],
)
def test_any_other_line_is_a_remark_with_nothing_lost(text):
    assert parse_line(text) == (None, "", text)


@given(st.text("0123456789.,- mAVvuC°\x1b٣²", max_size=12) | st.text())
def test_no_line_is_an_error(text):
    line = parse_line(text)
    assert (line.value is None) == (line.unit == "") and "\x1b" not in line.remark
