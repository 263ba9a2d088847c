"""What a mouse or a terminal sends that nobody meant as a command."""

import pytest

from benchctl.tui.terminal.safety import InputDecoder
from tests.tui.driving import running

SHIFT, NUM_LOCK, CONTROL = "\x1b[57441;2u", "\x1b[57360;129u", "\x1b[57442;5u"
LEFT_BUTTON, RIGHT_BUTTON = 0, 2


def mouse(button, pressed_at, released_at, y):
    return f"\x1b[<{button};{pressed_at + 1};{y + 1}M\x1b[<{button};{released_at + 1};{y + 1}m"


@pytest.mark.parametrize(
    ("button", "from_track", "sent"),
    [(LEFT_BUTTON, True, False), (RIGHT_BUTTON, False, False), (LEFT_BUTTON, False, True)],
)
async def test_only_a_plain_click_beside_an_ldos_track_sends_it(button, from_track, sent):
    async with running("sc644", size=(120, 40)) as user:
        await user.focus("ldo1")
        await user.press("right")
        region = user.widget("ldo1").region
        beside_x = region.right - 1
        pressed_x = region.x + user.widget("ldo1").label_width + 2 if from_track else beside_x
        await user.burst(mouse(button, pressed_x, beside_x, region.y))
        assert user.settings["ldo1"] == ("1.5 V" if sent else "off")


async def test_where_the_track_fills_its_line_a_click_on_the_mark_sends():
    async with running("sc644") as user:
        await user.focus("ldo1")
        await user.press("right")
        await user.until("LDO1*")
        region = user.widget("ldo1").region
        mark_x = region.x + len(" LDO1")
        await user.burst(mouse(LEFT_BUTTON, mark_x, mark_x, region.y))
        assert user.settings["ldo1"] == "1.5 V"


@pytest.mark.parametrize("modifier", [SHIFT, NUM_LOCK, CONTROL])
async def test_a_lone_modifier_leaves_an_unsent_choice(modifier):
    async with running("sc644") as user:
        await user.focus("ldo1")
        await user.burst(f"\x1b[C{modifier}\r")
        assert user.settings["ldo1"] == "1.5 V"


async def test_shift_and_s_leave_the_stage():
    async with running("sc644") as user:
        await user.press("S")
        await user.burst(f"{SHIFT}\x1b[115;2;83u")
        assert not user.app.staged


@pytest.mark.parametrize("first_read", [0, 5, 20, 60])
async def test_an_input_methods_long_commit_is_its_text(first_read):
    text = "基板が熱くなっている、はんだを確認"
    sent = f"\x1b[0;;{':'.join(str(ord(letter)) for letter in text)}u".encode()
    decoder = InputDecoder()
    async with running("sc644") as user:
        await user.press("n")
        await user.burst(decoder.decode(sent[:first_read]) + decoder.decode(sent[first_read:]))
        assert user.app.focused.value == text


def test_a_commit_cannot_press_control_keys():
    assert InputDecoder().decode(b"\x1b[0;;97:27:13:98:99999999u") == "a??b?"
