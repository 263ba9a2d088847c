"""Value Change Dumps as logic simulators write them."""

import pytest

from tests.captures.made import WRITE, vcd
from tests.helpers import write_file


def decode(cli, content, options=""):
    return cli(f"decode sc620 --json {options}", write_file("capture.vcd", content))


@pytest.mark.parametrize("timescale", ["1 ps", "10 fs"])
def test_steps_under_a_nanosecond_give_the_write_and_name_the_timescale(cli, timescale):
    result = decode(cli, vcd([(2 * n, levels) for n, (_, levels) in enumerate(WRITE)], timescale))
    assert (result.status, result.writes) == (1, [(0x01, 0x12)])
    assert any("SCL low" in event["message"] for event in result.of("warning"))
    assert any(f"$timescale of {timescale}" in note for note in result.events[-1]["assumed"])


def test_a_fine_timescale_alone_changes_nothing(cli):
    result = decode(cli, vcd([(1000 * ns, levels) for ns, levels in WRITE], "1 ps"))
    assert (result.status, result.writes) == (0, [(0x01, 0x12)])
    assert not any("timescale" in note for note in result.events[-1]["assumed"])


def test_time_that_runs_backwards_within_a_nanosecond_is_damage(cli):
    assert "backwards" in decode(cli, vcd([(0, 3), (9, 1), (5, 0), (20, 0)], "1 ps")).err


def simulated(variables):
    """The bus is `!` and `"` in module tb, and `variables` are in the module inside it."""
    text = vcd().decode().replace("$var", "$scope module tb $end $var", 1)
    inner = f"$scope module uut $end {variables} $upscope $end $upscope $end\n"
    return text.replace("$enddefinitions", inner + "$enddefinitions")


def test_an_exact_name_beats_a_similar_one(cli):
    text = simulated("$var reg 1 a scl_enable $end $var reg 1 b sda_out $end")
    result = decode(cli, text + "#900000 0a 0b\n#900100 1a 1b\n")
    assert (result.status, result.writes) == (0, [(0x01, 0x12)])


@pytest.mark.parametrize("name", ["scl", "tb.scl", "clock", "uut.clock", "tb.uut.clock"])
def test_every_name_of_a_wire_works(cli, name):
    text = simulated("$var wire 1 ! clock $end")
    assert decode(cli, text, f"--scl {name}").writes == [(0x01, 0x12)]


def test_wires_of_one_name_are_told_apart_by_their_modules(cli):
    text = simulated("$var wire 1 a scl $end") + "#900000 0a\n#900100 1a\n"
    assert "as 'tb.uut.scl'" in " ".join(decode(cli, text).events[-1]["assumed"])
    for name in ("scl", "tb.scl"):
        assert decode(cli, text, f"--scl {name}").writes == [(0x01, 0x12)]
    assert decode(cli, text, "--scl tb.uut.scl").writes == []


def test_reals_and_wide_vectors_are_not_left_out_without_a_word(cli):
    result = decode(cli, simulated("$var wire 128 a data $end $var real 1 b vin $end"))
    assert "are read, so not 'data', 'vin'" in " ".join(result.events[-1]["assumed"])
