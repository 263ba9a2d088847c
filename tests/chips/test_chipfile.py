import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchctl
from benchctl import InputError
from benchctl.base.files import config_dir
from benchctl.chips.catalog import load_chip
from tests.helpers import ROOT, write_file

MADE_UP = ROOT / "tests/fixtures/xl100.yaml"


def test_a_made_up_chip_gets_the_commands_and_a_simulator(cli):
    result = cli("apply --json", MADE_UP, "glow=8mA", "leds=1,3", "rail=1.8V")
    assert result.writes[-3:] == [(0x10, 0x20), (0x11, 0x03), (0x10, 0x25)]
    assert result.of("write")[-1]["bytes"] == "54 10 25"
    assert (result.events[-1]["leds_ma"], result.events[-1]["ldos_v"]) == ([8, 0, 8], [1.8])


def test_a_chip_in_the_config_folder_is_known_by_name(cli):
    (config_dir() / "chips").mkdir(parents=True)
    shutil.copy(MADE_UP, config_dir() / "chips")
    assert "xl100" in cli("chips").out
    assert cli("sweep xl100 glow --meter sim --json").of("point")[-1]["nominal"] == 8


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('RAIL: "5:4"', 'RAIL: "3:2"', "line 8: ON overlaps RAIL"),
        ("reserved, 8 mA", "8 mA", "line 11: this table has 3 entries"),
        ("2 mA", "2 V", "line 11: '2 V' is not a current"),
        ("field: LEVEL", "field: LEVLE", "line 14: no field is named 'levle'. Did you mean level"),
        ("type: i2c", "type: spi", "line 5: 'spi' is not known"),
        ("leds: 3", "leds: 4", "line 13: leds needs a field of 4 bits"),
        ("table: level", "table: level, fade: rail", "line 14: fade: rail must name"),
        ("name: xl100", "format: 2", "line 2: this is format 2"),
    ],
)
def test_a_mistake_is_named_by_line(old, new, message):
    write_file("bad.yaml", MADE_UP.read_text().replace(old, new))
    with pytest.raises(InputError) as error:
        load_chip("bad.yaml")
    assert f"bad.yaml, {message}" in str(error.value)


@given(st.sampled_from(["sc644", "sc620", "sc662"]), st.randoms())
def test_a_damaged_chip_file_is_refused_or_works(name, random):
    words = (ROOT / f"profiles/chips/{name}.yaml").read_text().split(" ")
    words[random.randrange(len(words))] = random.choice([*words, "", "[],", "0,", "{},"])
    write_file("damaged.yaml", " ".join(words))
    try:
        board = benchctl.connect("damaged.yaml")
    except InputError as error:
        assert "damaged.yaml, line" in str(error)
    else:
        board.close()
        assert not any(board.state.leds_ma)


def test_a_standard_mode_part_gets_its_longer_times_on_the_wire(wired):
    slow = (
        "0x2A, timing: {scl_low: {min: 4.7 us}, bus_free: {min: 4.7 us}, start_hold: {min: 4 us}}"
    )
    write_file("slow.yaml", MADE_UP.read_text().replace("0x2A", slow))
    board, adapter = wired("slow.yaml")
    board.set(leds="1")
    assert (adapter.engine.writes, adapter.engine.violations) == ([(0x10, 0x01)], [])
