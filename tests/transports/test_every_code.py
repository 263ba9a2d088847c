"""Every code of every control: Board, pyftdi, a virtual FT232H, and the chip on its pins."""

import pytest

from benchctl import InputError
from tests import datasheets as ds
from tests.helpers import MS


def leds_ma(adapter):
    return [na / 1e6 for na in adapter.engine.state.leds_na()]


def clean(adapter):
    return adapter.engine.violations == adapter.engine.warnings == []


@pytest.mark.parametrize(
    ("name", "control", "register", "table", "grouping", "led"),
    [
        ("sc624", "main", 0x00, ds.SC624_MA, {}, 4),
        ("sc653", "main", 0x00, ds.SC644_MA, {}, 4),
        ("sc644", "main", 0x01, ds.SC644_MA, {}, 6),
        ("sc644", "sub", 0x02, ds.SC644_MA, {"banks": "1-4/5-6"}, 5),
        ("sc662", "main", 0x01, ds.SC662_MA, {}, 6),
        ("sc662", "sub", 0x02, ds.SC662_MA, {"banks": "1-2/3-4/5-6"}, 3),
        ("sc662", "third", 0x03, ds.SC662_MA, {"banks": "1-2/3-4/5-6"}, 5),
    ],
)
def test_currents(wired, name, control, register, table, grouping, led):
    board, adapter = wired(name)
    board.set(leds=str(led), **grouping, **{control: "25 mA"})
    for code, ma in enumerate(table):
        if ma is None:
            with pytest.raises(InputError, match="reserved"):
                board.set(**{control: hex(code)})
            continue
        board.set(**{control: f"{ma} mA"})
        assert adapter.engine.writes[-1] == (register, code)
        assert leds_ma(adapter)[led - 1] == sum(leds_ma(adapter)) == ma
    assert clean(adapter)


@pytest.mark.parametrize(
    ("name", "number", "register", "shift", "table"),
    [
        ("sc624", 1, 0x03, 0, ds.SC624_LDO1_V), ("sc624", 2, 0x03, 4, ds.SC624_LDO2_V),
        ("sc644", 1, 0x05, 0, ds.LDO_V), ("sc644", 2, 0x06, 0, ds.LDO2_V),
        ("sc644", 3, 0x07, 0, ds.LDO_V), ("sc644", 4, 0x08, 0, ds.LDO_V),
        ("sc653", 1, 0x02, 0, ds.LDO_V), ("sc653", 2, 0x03, 0, ds.LDO2_V),
    ],
)  # fmt: skip
def test_ldos(wired, name, number, register, shift, table):
    board, adapter = wired(name)
    ldo = board.chip.controls[f"ldo{number}"]
    assert len(ldo.choices) == len(table)
    for code, volts in reversed(list(enumerate(table))):
        board.set(**{ldo.name: f"{volts} V"})
        assert adapter.engine.writes[-1] == (register, code << shift)
        assert adapter.engine.state.ldo_nv(ldo) / 1e9 == volts
    assert clean(adapter)


@pytest.mark.parametrize(
    ("name", "register", "count"),
    [("sc620", 0, 8), ("sc624", 1, 4), ("sc644", 0, 6), ("sc653", 1, 4), ("sc662", 0, 6)],
)
def test_enables(wired, name, register, count):
    board, adapter = wired(name)
    board.set(**{} if name == "sc620" else {"main": "1 mA"})
    for mask in reversed(range(2**count)):
        board.set(leds=",".join(str(n + 1) for n in range(count) if mask >> n & 1) or "none")
        assert adapter.engine.writes[-1] == (register, mask)
        assert [ma > 0 for ma in leds_ma(adapter)] == [bool(mask >> n & 1) for n in range(count)]
    assert clean(adapter)


@pytest.mark.parametrize(
    ("name", "register", "table"),
    [("sc644", 0x0A, ds.SC644_BANKS), ("sc662", 0x05, ds.SC662_BANKS)],
)
def test_banks(wired, name, register, table):
    board, adapter = wired(name)
    board.set(main="1 mA", sub="2 mA", leds="all", **{"third": "3 mA"} if name == "sc662" else {})
    for code, banks in reversed(list(enumerate(table))):
        board.set(banks=hex(code))
        assert adapter.engine.writes[-1] == (register, code)
        assert leds_ma(adapter) == [" MST".index(bank) for bank in banks]


@pytest.mark.parametrize(
    ("name", "fade", "bank", "register", "shift"),
    [("sc624", "fade", "main", 0x00, 5), ("sc653", "fade", "main", 0x04, 0),
     ("sc644", "fade", "main", 0x09, 0), ("sc644", "sub_fade", "sub", 0x09, 3)],
)  # fmt: skip
def test_fade_rates(wired, name, fade, bank, register, shift):
    for rate, step_ms in enumerate(ds.FADE_MS):
        board, adapter = wired(name)
        board.set(**{bank: "0x10"})
        board.set(**{fade: f"{step_ms} ms"})
        assert adapter.engine.writes[-1][0] == register
        assert adapter.engine.writes[-1][1] >> shift == rate << 1 | 1
        board.set(**{bank: "0x1A"})
        walk = adapter.engine.state.fades[bank]
        assert walk.end_ns - walk.start_ns == 10 * step_ms * MS


def test_sc662_fade_rates_and_its_107_levels(wired):
    for code, steps in list(enumerate(ds.SC662_STEPS))[1:]:
        rate = code % 3 + 1
        board, adapter = wired("sc662")
        board.set(fade=f"{2 * rate} ms", leds="1", main=hex(code))
        assert (0x04, rate) in adapter.engine.writes
        state = adapter.engine.state
        walk = state.fades["main"]
        assert walk.end_ns - walk.start_ns == steps * 2 * rate * MS
    levels = [state.led_na(1, walk.start_ns + step * walk.step_ns) for step in range(107)]
    assert levels == sorted(set(levels))
    assert [levels[step] / 1e6 for step in ds.SC662_STEPS] == ds.SC662_MA


def test_sc662_pump(wired):
    board, adapter = wired("sc662")
    board.set(pump="1 MHz")
    board.set(pump="250 kHz")
    assert adapter.engine.writes == [(0x05, 0x08), (0x05, 0x00)]


@pytest.mark.parametrize("led", range(1, 9))
def test_sc620_levels(wired, led):
    board, adapter = wired("sc620")
    board.set(gain="500 uA", leds=str(led))
    for level in range(51):
        board.set(**{f"led{led}": f"{level / 2} mA"})
        assert adapter.engine.writes[-1] == (led, level)
        assert leds_ma(adapter)[led - 1] == level / 2
    assert clean(adapter)


def test_sc620_gains_keep_the_level(wired):
    board, adapter = wired("sc620")
    board.set(leds="1", led1="code:2")
    for code, step_ua in enumerate(ds.SC620_STEP_UA):
        board.set(gain=f"{step_ua} uA")
        assert adapter.engine.writes[-1] == (0x09, code)
        assert leds_ma(adapter)[0] == 2 * step_ua / 1000


def test_sc620_worked_example_010100_at_500_ua_is_10_ma(wired):
    board, adapter = wired("sc620")
    board.write_all([(0x09, 0b1111), (0x01, 0b010100), (0x00, 0x01)])
    assert leds_ma(adapter)[0] == 10


def test_sc620_defaults_are_read_back(wired):
    board, _ = wired("sc620", reset=False)
    assert list(board.read().values()) == [0x00, *[0x01] * 8, 0x08]


def test_an_sc653_ldo_is_on_only_while_its_pin_is_high(wired):
    board, adapter = wired("sc653")

    def ldos_v():
        return [adapter.engine.state.ldo_nv(ldo) / 1e9 for ldo in board.chip.of_kind("ldo")]

    board.set(ldo1="2.8 V", ldo2="1.2 V", enl1="off")
    assert ldos_v() == [0, 1.2]
    board.set(enl1="on", enl2="off")
    assert ldos_v() == [2.8, 0]
    assert adapter.engine.pin_history == [0b110, 0b100, 0b101]  # ADBUS7, 6 and 5
