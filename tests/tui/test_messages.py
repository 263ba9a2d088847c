import pytest

from benchctl.tui.widgets.lines import wrap
from tests.tui.driving import running

LONG = " ".join(f"[word{n}]" for n in range(45))


def log_box(user):
    lines = user.text.split("\n")
    top = next(n for n, line in enumerate(lines) if line.startswith("╭─ Log"))
    return lines[top : next(n for n in range(top, len(lines)) if lines[n].startswith("╰"))]


async def test_a_message_has_its_own_line_and_moves_nothing():
    async with running(profile="sc644-phone") as user:
        await user.drawn()
        before = user.text.split("\n")
        user.app.tell("Saved [/dev/tty] \x1b[2J.")
        await user.until("Saved")
        after = user.text.split("\n")
        assert after.pop(22).strip() == "Saved [/dev/tty] ?[2J."
        assert before.pop(22).strip() == "" and after == before


@pytest.mark.parametrize("profile", ["sc620-panel", "sc644-phone"])
@pytest.mark.parametrize("words", [12, 45])
async def test_a_long_error_is_whole_beside_the_log_and_the_banner(profile, words):
    async with running(profile=profile) as user:
        await user.press("h")
        await user.drawn()
        user.app.tell(" ".join(LONG.split()[:words]), error=True)
        await user.until("Error")
        await user.drawn()
        assert all(word in user.text for word in LONG.split()[:words])
        assert "HOLD" in user.text and "All off" in user.text and "leds = 1-" in log_box(user)[-1]
        user.app.forget_message()
        await user.until(lambda: "Error" not in user.text and "· simulated ─╯" in user.text)


async def test_an_error_too_long_for_the_screen_opens_in_full():
    async with running("sc644") as user:
        user.app.tell("\n".join(f"problem {n}." for n in range(40)), error=True)
        await user.until("! shows it all")
        await user.press("!")
        await user.until("Last error")
        await user.press("pagedown", "pagedown")
        await user.until("problem 39.")


@pytest.mark.parametrize("key", ["?", "m"])
async def test_a_message_is_seen_from_a_dialog_or_another_screen_and_outlasts_it(key):
    async with running("sc644") as user:
        await user.press(key)
        await user.until(lambda: len(user.app.screen_stack) == 2)
        user.app.tell("The outputs may be on.", error=True)
        await user.until("The outputs may be on.")
        await user.press("escape")
        await user.until("Backlight")
        assert "The outputs may be on." in user.text


def test_wrapping_keeps_a_unit_with_its_number_and_counts_wide_characters():
    assert wrap("above 2.8 V", 10) == ["above", "2.8 V"]
    assert wrap("漢字漢字", 4) == ["漢字", "漢字"]
