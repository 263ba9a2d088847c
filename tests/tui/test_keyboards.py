"""Off and quit, from the bytes that terminals send with Caps Lock, Shift and other alphabets."""

import pytest
from textual._xterm_parser import XTermParser

from tests.helpers import require_pty
from tests.tui.driving import running

# What the X, C and Q keys type. Greek and Hebrew have punctuation on Q.
X_KEY, C_KEY, Q_KEY = "xчχסءㅌป", "cсψבؤㅊแ", "qйضㅂๆ"
SHIFT, ALT, CTRL, CAPS = 1, 2, 4, 64


def kitty(letter, modifiers=0, text=""):
    return f"\x1b[{ord(letter)};{modifiers + 1}{f';{ord(text)}' if text else ''}u"


def typed(letters):
    """Each way that these keys arrive without Ctrl, and the text that it stands for."""
    for letter in letters:
        capital = letter.upper()
        yield from {letter: letter, capital: capital}.items()
        yield kitty(letter, text=letter), letter
        yield kitty(letter, CAPS, capital), capital
        yield kitty(letter, SHIFT, capital), capital
        yield kitty(letter, SHIFT), capital


def with_ctrl(letters):
    for letter in letters:
        yield from (kitty(letter, CTRL | more) for more in (0, SHIFT, CAPS, SHIFT | CAPS))
        yield kitty(letter.upper(), CTRL | SHIFT)


async def send(user, sequence):
    for event in XTermParser().feed(sequence):
        user.app.post_message(event)
    await user.pilot.pause(0)


@pytest.fixture
def ran(monkeypatch):
    """The off and quit commands that ran. The pty test below lets them reach the chip."""
    names = []
    monkeypatch.setattr("benchctl.tui.flows.basics.all_off", lambda _: names.append("off"))
    monkeypatch.setattr("benchctl.tui.flows.basics.quit_app", lambda _: names.append("quit"))
    return names


async def assert_each_runs(user, ran, sequences, name):
    for sequence in sequences:
        await send(user, sequence)
        await user.until(lambda: ran)
        assert ran == [name], sequence
        ran.clear()


@pytest.mark.parametrize(("opener", "text"), [("", "Main"), ("?", "Wiring"), (":", "Search")])
async def test_ctrl_x_and_ctrl_c_work_everywhere_on_every_keyboard(ran, opener, text):
    async with running("sc644") as user:
        await user.press(*opener)
        await user.until(text)
        await assert_each_runs(user, ran, with_ctrl(X_KEY), "off")
        await assert_each_runs(user, ran, with_ctrl(C_KEY + Q_KEY), "quit")


async def test_x_and_q_work_on_every_keyboard(ran):
    async with running("sc644") as user:
        await assert_each_runs(user, ran, dict(typed(X_KEY)), "off")
        await assert_each_runs(user, ran, dict(typed(Q_KEY)), "quit")


async def test_in_a_dialog_x_turns_off_and_q_closes_on_every_keyboard(ran):
    async with running("sc644") as user:
        for q_key in ("Q", "й"):
            await user.press("?")
            await user.until("Wiring")
            await assert_each_runs(user, ran, dict(typed(X_KEY)), "off")
            await send(user, q_key)
            await user.until(lambda: len(user.app.screen_stack) == 1)
        assert ran == []


async def test_a_letter_typed_in_a_text_box_stays_text(ran):
    sequences, letters = zip(*typed(X_KEY + Q_KEY), strict=True)
    async with running("sc644") as user:
        await user.press(":")
        await user.until("Search")
        await send(user, "".join(sequences))
        await user.until(lambda: len(user.app.focused.value) == len(letters))
        assert (user.app.focused.value, ran) == ("".join(letters), [])


async def test_the_c_key_alone_and_x_with_alt_neither_quit_nor_turn_off(ran):
    async with running("sc644") as user:
        await send(user, "C" + C_KEY[1:] + kitty("ч", ALT) + kitty("x", CTRL | ALT))
        await user.settle()
        assert ran == []


def test_caps_lock_and_a_cyrillic_layout_turn_a_real_process_off():
    require_pty()
    from tests.tui.test_in_a_terminal import LIT, ON_ADAPTER, lit
    from tests.virtual.terminal import traced

    with lit(*ON_ADAPTER, *LIT) as terminal:
        terminal.until("LIVE")
        for keys in (b"X", b"\x1b[1095;5u", b"\x1b[1089;5u"):
            terminal.send(keys)
            terminal.until(lambda: traced()[-1]["off"])
            if keys != b"\x1b[1089;5u":
                terminal.send(b"a")
                terminal.until(lambda: not traced()[-1]["off"])
        assert terminal.wait_for_exit() == 0
