import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl import InputError
from benchctl.base.quantities import format_quantity, parse_code, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "nano"),
    [
        ("10mA", "A", 10_000_000),
        ("10,5 mA", "A", 10_500_000),
        ("1,125 mA", "A", 1_125_000),
        ("500 µA", "A", 500_000),
        ("500 μA", "A", 500_000),
        ("500\xa0UA", "A", 500_000),
        ("2V8", "V", 2_800_000_000),
        ("1mhz", "Hz", 10**15),
        (".5 s", "s", 500_000_000),
    ],
)
def test_a_quantity_is_read_exactly(text, unit, nano):
    assert parse_quantity(text, unit) == nano


@pytest.mark.parametrize(
    "text", ["", "ms", "-5 ms", "5 mA", "1e3 ms", "1,500 ms", "9" * 5000 + "s"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse_quantity(text, "s")


@pytest.mark.parametrize("text", ["0x12", "12h", "0b10010", "code:18", "Code: 18", "0X12"])
def test_every_spelling_of_a_code(text):
    assert parse_code(text) == 18


@given(st.integers(0, 10**15), st.sampled_from(["A", "V", "s", "Hz"]))
def test_parsing_undoes_formatting(nano, unit):
    assert parse_quantity(format_quantity(nano, unit), unit) == nano
