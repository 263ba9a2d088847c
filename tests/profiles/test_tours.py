import pytest

from benchctl.base.errors import InputError
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from benchctl.profiles.demo import DemoPlayer, demo_profile
from benchctl.profiles.scenes import scenes_of
from tests.helpers import CHIPS, FakeClock
from tests.profiles.test_playing import from_text, play


def tour(name, scene=0, speed=1):
    events, chip = [], load_chip(name)
    with open_board(chip, "sim", FakeClock()) as board:
        stop = board.subscribe(events.append)
        player = DemoPlayer(board, demo_profile(chip), lambda _: None)
        player.scene, player.speed = scene, speed
        player.play()
        stop()
    return events


def openings(events):
    """The settings as each scene begins."""
    captions = [event for event in reversed(events) if event.kind == "caption"]
    return {event["scene"]: event.after.codes() for event in captions}


def highest_rails(events):
    ldos = events[0].after.chip.of_kind("ldo")
    return [max(event.after.ldo_nv(ldo) or 0 for event in events) for ldo in ldos]


@pytest.mark.parametrize("name", CHIPS)
def test_a_scene_gone_to_begins_as_it_does_in_the_whole_tour(name):
    whole = tour(name)
    assert len(openings(whole)) >= 5
    for scene, codes in openings(whole).items():
        events = tour(name, scene - 1)
        assert min(openings(events)) == scene and openings(events)[scene] == codes
        assert all(map(int.__le__, highest_rails(events), highest_rails(whole)))
        assert not [event for event in events if event.kind == "warning"]


def test_going_to_a_scene_never_lets_a_held_rail_up_before_its_pin():
    events = tour("sc653", scene=4)
    first_caption = next(i for i, event in enumerate(events) if event.kind == "caption")
    assert events[first_caption]["message"].startswith("Rails by pin")
    assert highest_rails(events[:first_caption]) == [0, 0]


@pytest.mark.parametrize("name", CHIPS)
def test_a_tour_opens_with_the_chip_and_has_one_slowed_frame_which_is_then_sent(name):
    events = tour(name)
    assert next(e for e in events if e.kind == "caption")["message"].startswith(name.upper())
    (index,) = [i for i, event in enumerate(events) if "slow_register" in event.fields]
    told, sent = events[index : index + 2]
    assert (sent["register"], sent["value"]) == (told["slow_register"], told["slow_value"])
    assert sent.time_s - told.time_s == pytest.approx(9, abs=0.01)
    assert sent.waveform.duration_ns < 2_000_000


@pytest.mark.parametrize("name", CHIPS)
def test_top_speed_is_quicker_and_breaks_no_fade_rule(name):
    usual, quick = tour(name), tour(name, speed=3)
    assert usual[-1].time_s / 3.05 < quick[-1].time_s < usual[-1].time_s / 2
    assert not [event for event in quick if event.kind == "warning"]


def test_the_supply_scene_is_left_out_with_no_simulated_supply():
    profile = demo_profile(load_chip("sc644"))
    with_it, without = ([s[0].message for s in scenes_of(profile, x)] for x in (True, False))
    assert [text[:7] for text in with_it if text not in without] == ["Battery"]


def test_a_plain_profile_plays_a_tours_steps_as_a_set_and_as_nothing():
    steps = "[{set: {leds: 1}, slowly: 9 s}, {simulated_vin: {to: 3 V, over: 9 s}}]"
    events = play(from_text(f"chip: sc644\nsteps: {steps}"))
    assert [event.kind for event in events] == ["reset", "write"] and events[-1].time_s < 1


def test_slowly_takes_one_control():
    with pytest.raises(InputError, match="line 2: slowly draws one frame"):
        from_text("chip: sc644\nsteps: [{set: {leds: 1, main: 1 mA}, slowly: 1 s}]")
