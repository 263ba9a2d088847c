import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl import InputError
from benchctl.chips.catalog import load_chip
from tests.helpers import edges_of, hear

SPEEDS = [
    ("sc644", "2 us"), ("sc662", "0.9 us"), ("sc653", "225 us"),
    ("sc624", "40 kbit/s"), ("sc624", "11.1 kbit/s"), ("sc624", "67.1 kbit/s"),
    ("sc620", "100 kHz"), ("sc620", "5 kHz"), ("sc620", "351 kHz"),
]  # fmt: skip
I2C = load_chip("sc620").bus


@pytest.mark.parametrize(("name", "speed"), SPEEDS)
@given(data=st.data())
def test_decoding_undoes_encoding(name, speed, data):
    bus = load_chip(name).bus.at_speed(speed)
    write = st.tuples(st.integers(0, bus.max_register), st.integers(0, 2**bus.data_bits - 1))
    writes = data.draw(st.lists(write, max_size=4))
    assert hear(bus, [step for w in writes for step in bus.write(*w).steps]) == (writes, [])


@pytest.mark.parametrize(
    ("name", "speed"),
    [("sc644", "0.8us"), ("sc644", "230us"), ("sc624", "68kbit/s"), ("sc624", "10.9kbit/s"),
     ("sc620", "400kHz"), ("sc620", "0Hz"), ("sc620", "2us")],
)  # fmt: skip
def test_a_speed_that_is_not_well_inside_the_limits_is_refused(name, speed):
    with pytest.raises(InputError):
        load_chip(name).bus.at_speed(speed)


def test_i2c_at_its_fastest_is_10_percent_inside_the_datasheet():
    bus = I2C.at_speed("351 kHz")
    decoder = bus.decoder()
    decoder.feed(edges_of([*bus.write(1, 0x14).steps, *bus.read(1, 0x14).steps], idle=3))
    datasheet_ns = {
        "scl_low": 1300, "scl_high": 600, "scl_period": 2500, "data_setup": 100,
        "start_setup": 600, "start_hold": 600, "stop_setup": 600, "bus_free": 1300,
    }  # fmt: skip
    for name, min_ns in datasheet_ns.items():
        assert decoder.extremes_ns[name][0] >= 1.1 * min_ns, name


def test_an_i2c_read_is_the_combined_format():
    labels = [span.labels[-1] for span in I2C.read(0x09, 0x08).spans]
    assert labels == ["S", "E0h", "A", "09h", "A", "Sr", "E1h", "A", "08h", "N", "P"]


def test_a_fast_i2c_clock_is_a_violation():
    writes, remarks = hear(I2C, [(level, ns // 8) for level, ns in I2C.write(1, 2).steps])
    assert writes == [(1, 2)]
    assert any(remark.startswith("SCL low") for remark in remarks)
