"""The notched sliders, and moving the currents together."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchctl
from benchctl.bench.benchfile import find_bench
from benchctl.tui.panel.notches import Marks, draw_track
from benchctl.tui.widgets.lines import width_of
from tests.helpers import write_file
from tests.tui.driving import running


async def click(user, name, text, nth=0):
    widget = user.widget(name)
    drawn = widget.render_line(0).text
    x = [x for x in range(len(drawn)) if drawn.startswith(text, x)][nth]
    await user.pilot.click(widget, (x, 0))
    await user.drawn()


@pytest.mark.campaign
@given(st.lists(st.integers(1, 9), min_size=2, max_size=16), st.integers(16, 90), st.data())
def test_every_choice_can_be_clicked_and_none_moves_as_the_knob_does(widths, room, data):
    names, place = [[("x" * width, "")] for width in widths], st.integers(0, len(widths) - 1)
    first, second = (
        draw_track(
            names, Marks(*data.draw(st.tuples(place, place, place))), "plain", room, 0, False
        )
        for _ in range(2)
    )
    assert first.choices == second.choices and set(first.choices) == set(range(len(widths)))
    assert width_of(first.line) == width_of(second.line) <= room


async def test_a_click_sets_the_fade_and_the_banks_whose_track_shows_their_leds():
    async with running("sc644", size=(120, 40)) as user:
        assert "[off]─ 8 ─ 16 ─ 24 ─ 32 ms" in user.text
        await click(user, "fade", "24")
        await click(user, "banks", "1-4/5-6")
        assert user.writes == [(0x09, 0x03), (0x0A, 0x02)] and "[1-4/5-6]" in user.text


@pytest.mark.parametrize("room", [24, 30, 60])
def test_a_scale_names_its_ends_and_its_choice_and_every_notch_can_be_clicked(room):
    names = [[(name, "")] for name in ("off", *(f"{1.5 + n / 10:.1f}" for n in range(15)))]
    tracks = [draw_track(names, Marks(n, 0, 15), "plain", room, 0, True) for n in range(16)]
    assert len({width_of(track.line) for track in tracks}) == 1
    for [(name, _)], track in zip(names, tracks, strict=True):
        drawn = "".join(text for text, _ in track.line)
        assert f"[{name}]" in drawn and "off" in drawn and "2.9" in drawn and len(drawn) <= room
        assert set(track.choices) == set(range(16)) and len(track.choices) == len(drawn)


async def test_a_click_on_dark_at_0_ma_sets_the_level():
    async with running("sc644", size=(120, 40)) as user:
        await user.press("a")
        await user.until("dark at 0 mA")
        await click(user, "main", "dark")
        await user.until(lambda: user.settings["main"] != "0 mA")


async def test_setting_up_leads_the_jobs_until_it_has_been_done():
    async with running("sc644") as user:
        await user.press("j")
        await user.until("1 Set up the board")
    async with running(profile="sc644-phone", bench=find_bench("sim")) as user:
        await user.press("j")
        await user.until("1 Bring up")


async def test_supply_takes_bare_volts():
    async with running("sc644") as user:
        await user.command("Supply")
        await user.answer("VIN.", "4.2")
        await user.answer("forward voltage", "3")
        await user.until("4.2 V")


def test_apply_gives_the_panels_warnings(cli):
    write_file("p.yaml", "{chip: sc644, board: {vin: 3 V}}")
    result = cli("apply sc644 main=25mA leds=all ldo1=3.3V --profile p.yaml --json")
    assert [each["message"] for each in result.of("warning")] == ["LDO1 is in dropout (estimated)"]
    assert cli("apply sc644 main=10mA leds=all ldo1=2.8V --json").of("warning") == []


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
async def test_3v3_is_one_click_from_off_and_even_two_clicks_send_nothing(size):
    async with running("sc644", size=size) as user:
        await click(user, "ldo1", "3.3")
        await click(user, "ldo1", "3.3")
        assert user.writes == [] and "NOT SENT  05h <- 01h" in user.text
        await user.press("enter")
        assert user.writes == [(0x05, 0x01)]


async def test_a_click_on_a_forbidden_notch_stops_at_the_limit():
    async with running(
        profile=str(write_file("p.yaml", "{chip: sc644, board: {max_ldo1: 1.8 V}}"))
    ) as user:
        assert "1.8···········" in user.text
        await click(user, "ldo1", "·", -1)
        await user.press("enter")
        assert user.settings["ldo1"] == "1.8 V"


@pytest.mark.parametrize("key", ["down", "backspace", "a"])
async def test_an_unsent_voltage_that_is_dropped_says_so(key):
    async with running("sc644") as user:
        await user.focus("ldo1")
        await user.press("end", key)
        await user.until("LDO1 is as it was: 3.3 V was not sent")
        assert user.settings["ldo1"] == "off"


async def test_linked_sliders_step_together_within_the_limit_and_a_typed_value_sets_all():
    profile = "{chip: sc620, board: {max_current: 10 mA}, settings: {gain: 500 uA, led2-3: 9.5 mA}}"
    async with running(profile=str(write_file("p.yaml", profile))) as user:

        def levels():
            return [float(user.settings[f"led{n}"].split()[0]) for n in range(1, 9)]

        await user.press("L", "right", "right")
        assert levels() == [1.5, 10, 10, *[1.5] * 5]
        await user.burst("4\r")
        await user.until(lambda: levels() == [4] * 8)
        await user.press("L", "left")
        await user.command("led7-8=9mA")
        assert levels() == [3.5, *[4] * 5, 9, 9]


@pytest.mark.parametrize("name", ["led1-8", "LED1-LED8", "led1–8"])
def test_a_range_of_currents_is_a_setting_anywhere(cli, name):
    nine_ma = [(register, 18) for register in range(1, 9)]
    assert cli(f"apply sc620 gain=500uA {name}=9mA --json").writes[-8:] == nine_ma
    write_file("p.yaml", f"chip: sc620\nsteps: [set: {{gain: 500 uA, {name}: 9 mA}}]")
    assert set(nine_ma) <= set(cli("run p.yaml --json").writes)
    with benchctl.connect("sc620") as board:
        board.set(**{name: "9 mA", "gain": "500 uA", "leds": "all"})
        assert board.state.leds_ma == [9] * 8


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("sc620 led1-9=0x02", "no control 'led9'"),
        ("sc620 led1-8=0x02 led3=0x03", "led3 is given twice"),
        ("sc644 ldo3-4=3.3V", "only LED currents"),
    ],
)
def test_a_range_that_is_wrong_sends_nothing(cli, settings, cause):
    result = cli(f"apply {settings} --json")
    assert (result.status, result.writes) == (2, []) and cause in result.err
