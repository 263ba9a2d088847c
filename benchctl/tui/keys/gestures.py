"""Where one act of the user's ends and the next begins, so that undo takes each back whole."""

from textual import events

from benchctl.tui.panel.control import STEP_KEYS

REPEAT_S = 0.7  # a held key first repeats after up to 660 ms


class Gestures:
    """A drag is one gesture. So is a held step key, or a turn of the wheel."""

    def __init__(self) -> None:
        self._repeating, self._time_s = "", 0.0

    def begins_one(self, event: events.Event) -> bool:
        if isinstance(event, events.MouseScrollUp | events.MouseScrollDown):
            repeating = f"wheel on row {event.screen_y}"
        elif isinstance(event, events.Key | events.MouseDown):
            repeating = (
                event.key if isinstance(event, events.Key) and event.key in STEP_KEYS else ""
            )
        else:
            return False
        goes_on = repeating == self._repeating != "" and event.time < self._time_s + REPEAT_S
        self._repeating, self._time_s = repeating, event.time
        return not goes_on
