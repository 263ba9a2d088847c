"""A presenter's stage and a viewer's, as real processes in ptys."""

import pytest

from tests.helpers import require_pty

require_pty()
from tests.virtual.terminal import RIGHT, Terminal  # noqa: E402


def stage_of(terminal):
    return terminal.text.split("\n")[1:6]


@pytest.mark.campaign
def test_a_viewer_sees_the_pause_the_slowed_frame_and_the_supply():
    with Terminal("-m", "benchctl", "demo", "sc662") as presenter:
        presenter.until("scene 1 of 7")
        presenter.send(b" ")
        with Terminal("-m", "benchctl", "watch") as viewer:

            def both_see(text):
                def seen():
                    presenter.read(0)  # or it stalls
                    return text in viewer.text

                viewer.until(seen)
                presenter.until(text)

            both_see("PAUSED")
            assert "WATCHING" in viewer.text and stage_of(viewer) == stage_of(presenter)
            presenter.send(RIGHT * 5 + b"++")
            both_see("2x scene 6")
            presenter.press(b" ")
            both_see("only drawn slowly")
            both_see("21 edges = 14h")
            presenter.send(b" ")
            both_see("PAUSED")
            presenter.send(RIGHT + b" ")
            both_see("pump 1.5x")
            viewer.send(b"S")
            viewer.until("Backlight")
            presenter.send(b"q")
            assert presenter.wait_for_exit() == 0
            assert b"Unplug the adapter" not in presenter.output


@pytest.mark.parametrize("environment", [{"TERM": "xterm", "COLORTERM": ""}, {"NO_COLOR": "1"}])
def test_with_few_colours_a_glyph_gives_the_brightness(environment):
    with Terminal("-m", "benchctl", "demo", "sc620", **environment) as presenter:
        presenter.until("scene 1 of")
        presenter.send(b" " + RIGHT * 3)
        presenter.until(lambda: "scene 4 of" in presenter.text and "1 mA" in presenter.text)
        assert "▒▒▒▒" in presenter.text and "▓▓▓▓" in presenter.text
