import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from benchctl.bench.benchfile import find_bench
from benchctl.board.cue import Cue, MovingSupply, SlowFrame
from benchctl.board.events import Event
from benchctl.chips.catalog import load_chip
from benchctl.tui.panel.stage.lamps import brightness, mixed
from benchctl.tui.panel.stage.widget import Stage
from benchctl.tui.panel.stage.wire import counted
from benchctl.tui.panel.view import Frame
from tests.helpers import CHIPS
from tests.tui.driving import running
from tests.virtual.usb import Adapter

MA = 1_000_000


async def test_the_stage_is_on_a_key_and_no_key_moves_a_control_that_it_hides():
    async with running(profile="sc644-phone") as user:
        await user.press("S")
        await user.until("Six-LED charge pump")
        assert "10 mA" in user.text and "2.8 V" in user.text and "Backlight" not in user.text
        before = user.writes
        await user.press("right")
        await user.until("Backlight")
        assert user.writes == before
        await user.press("right", "S")
        await user.until("19+1 = 20 edges")
        await user.press("x")
        await user.until(lambda: "11 mA" not in user.text and "2.8 V" not in user.text)
        assert user.app.staged


@pytest.mark.parametrize("name", CHIPS)
@pytest.mark.parametrize("ascii_only", [False, True])
async def test_the_stage_fills_any_size_and_never_overflows(name, ascii_only, monkeypatch):
    monkeypatch.setenv("COLORTERM", "truecolor")
    async with running(name, ascii_only=ascii_only) as user:
        await user.press("a", "S")
        stage, view = user.app.query_one(Stage), user.session.view()
        frame = Frame("a frame", "", view.outputs.chip.bus.write(1, 63))
        for cue in (
            Cue("世界 [b]" * 300, 99, 99),
            Cue("Slow: frame", 1, 5, True, 0.25, SlowFrame(1, 20, 0.8, 0, 0)),
            Cue("No such register", slow=SlowFrame(200, 255, 0.8, 0, 0)),
            Cue("Supply", pumping=MovingSupply(3.0, 1.5, 110)),
        ):
            stage.show(view, frame, cue)
            for width, height in ((80, 20), (80, 21), (97, 33), (80, 70), (200, 47), (301, 21)):
                lines = stage.draw(width, height)
                assert len(lines) == height
                assert max(cell_len("".join(text for text, _ in line)) for line in lines) <= width
        assert user.text.isascii() or not ascii_only


def test_half_the_current_is_half_the_screens_light():
    assert (brightness(5 * MA) / brightness(10 * MA)) ** 2.2 == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("levels_ma", "name"),
    [
        ((12, 0, 0), "red"),
        ((12, 12, 0), "yellow"),
        ((0, 5, 5), "cyan"),
        ((0, 0, 1), "blue"),
        ((9, 0, 9), "magenta"),
        ((12, 12, 12), "white"),
        ((0, 0, 0), "dark"),
    ],
)
def test_a_mixed_colour_has_its_name(levels_ma, name):
    assert mixed([ma * MA for ma in levels_ma])[1] == name


@pytest.mark.parametrize(
    ("name", "address", "data"),
    [
        ("sc644", ("2 edges = 01h", "000001"), ("21 edges = 14h", "010100")),
        ("sc624", ("5 of 5 bits = 01h", "00001"), ("8 of 8 bits = 14h", "00010100")),
        ("sc620", ("8 of 8 bits = 01h", "00000001"), ("8 of 8 bits = 14h", "00010100")),
    ],
)
def test_a_slowed_frame_is_counted_into_its_address_and_data(name, address, data):
    bus = load_chip(name).bus
    counts = [counted(bus.write(1, 0x14), n / 200, bus.data_bits) for n in range(201)]
    assert counts[0] is None
    last = {count.part: (count.words, count.bits) for count in filter(None, counts)}
    assert last == {"address": address, "data": data}
    steps = {count.words for count in filter(None, counts) if count.part == "data"}
    assert len(steps) == int(data[0].split()[0])


NAMES = "scene scenes speed tour slow_register slow_value slow_drawn slow_s ratio vin_v input_ma"
ODD = st.one_of(st.floats(), st.integers(), st.text(max_size=3), st.none(), st.just([1]))


@settings(max_examples=100, derandomize=True)
@given(st.dictionaries(st.sampled_from(NAMES.split()), ODD))
def test_no_field_of_a_log_gives_a_cue_that_cannot_be_drawn(fields):
    cue = Cue().after(Event("caption", 0, "", "", fields)).after(Event("supply", 0, "", "", fields))
    assert 0 <= cue.scene <= cue.scenes <= 99 and 0 < cue.speed <= 100
    assert cue.slow is None or 0 <= cue.slow.drawn_at(10**9) <= 1
    assert cue.pumping is None or all(0 <= (figure or 0) < 10_000 for figure in cue.pumping)


async def test_space_pauses_arrows_go_by_scene_and_plus_and_minus_change_the_speed():
    async with running("sc620", demo=True) as user:
        await user.until("Eight current sinks")
        await user.press("space")
        await user.until("PAUSED")
        before = user.writes
        await asyncio.sleep(0.3)
        assert user.writes == before
        await user.burst("\x1b[C" * 3)
        await user.until("scene 4 of 5")
        assert "PAUSED" in user.text and user.settings["led3"] == "3 mA"
        await user.burst("\x1b[D++-")
        await user.until("1.5x scene 3 of 5")
        assert user.settings["led3"] == "10 mA"
        await user.press("space")
        await user.until(lambda: user.settings["led3"] == "3 mA")


async def test_only_enter_takes_over_and_the_tour_resumes_at_its_scene():
    async with running("sc620", demo=True) as user:
        await user.until("scene 1 of")
        await user.burst(" \x1b[Ch5")
        await user.until("scene 2 of")
        assert "Enter takes over" in user.text and user.session.held is None
        await user.press("enter")
        await user.until("j Jobs")
        assert user.session.player is None
        await user.press("end")
        assert user.settings["led1"] == "12.5 mA"
        await user.until(lambda: user.session.cue == Cue())
        await user.press("D")
        await user.until("scene 2 of")
        await user.until(lambda: user.settings["led1"] == "10 mA")  # its caption comes first
        await user.until(lambda: "PAUSED" not in user.text)


async def test_going_by_scene_crosses_to_the_next_chip_and_leaves_the_last_one_off():
    async with running(demo=True) as user:
        await user.until("Eight current sinks")
        await user.burst(" \x1b[D")
        await user.until("scene 6 of 6")
        assert "[SC662]" in user.text and user.settings["leds"] == "1-6"
        await user.press("right")
        await user.until("Eight current sinks")
        assert user.app.sessions.opened["sc662"].board.state.settings["leds"] == "none"


@pytest.mark.parametrize("keys", ["x", "\x18", "X", "ч", "\x1b[Cx", "\x1b[Dx\x1b[C"])
async def test_all_off_ends_a_tour_whatever_key_comes_with_it(keys):
    async with running("sc644", demo=True) as user:
        await user.until(lambda: user.settings.get("leds") == "1-6")
        await user.burst(keys)
        await asyncio.sleep(0.2)
        await user.settle()
        assert user.settings["leds"] == "none"
        assert not user.app.touring and user.session.player is None


async def test_the_supply_scene_changes_the_pumps_mode_and_puts_the_supply_back():
    async with running("sc662", demo=True, bench=find_bench("sim")) as user:
        await user.until("scene 1 of 7")
        await user.burst("\x1b[D")
        await user.until("pump 1x")
        await user.burst("++")
        await user.until("pump 1.5x")
        await user.press("enter")
        await user.until(lambda: user.session.bench.vin_nv == 3_700_000_000)
        moves = [e for e in list(user.session.history) if e.fields.get("ratio") == 1.5]
        assert 3.2 <= moves[0]["vin_v"] <= 3.3  # the datasheet's 3.28 V, at 72 mA


async def test_on_an_adapter_there_is_no_supply_scene_and_resuming_asks_first():
    adapter = Adapter(load_chip("sc644"))
    async with running("sc644", demo=True, device="ftdi") as user:
        await user.until("scene 1 of 5")
        await user.burst(" \x1b[D")
        await user.until("scene 5 of 5")
        await user.press("enter", "x")
        before = list(adapter.engine.writes)
        await user.press("D")
        await user.until("sets each LDO to its lowest")
        assert adapter.engine.writes == before and not user.app.touring
