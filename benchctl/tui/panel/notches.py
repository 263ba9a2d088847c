"""The track of a notched slider: every choice of a control, with its name where there is room."""

from collections.abc import Sequence
from typing import NamedTuple

from benchctl.tui.widgets.lines import Line, width_of

MAX_NOTCHED_CELLS = 31
MAX_SCALE_CELLS = 39
LEAST_SCALE_CELLS = 24  # so that a box's scales end in one column
SCALE_REMARK_CELLS = 12


class Track(NamedTuple):
    line: Line
    choices: list[int]  # the one that a click in each column picks
    named: bool  # else it has only notches, and the value must be given beside it


class Marks(NamedTuple):
    """Places among the choices."""

    shown: int | None
    sent: int | None
    ceiling: int  # those above it are forbidden


def draw_track(
    names: Sequence[Line], marks: Marks, tone: str, room: int, value_room: int, is_scale: bool
) -> Track:
    """Draw the roomiest track that fits. The marks never change its size.

    A scale names at least its ends and its choice. Bare notches leave `value_room`.
    """
    for gap in (3, 1):
        if sum(map(width_of, names)) + gap * (len(names) - 1) + 2 <= room:
            return _named(names, marks, tone, gap)
    widest = max(map(width_of, names))
    least = len(names) - 3 + 3 * widest + 2
    if is_scale and len(names) > 3 and least <= room:
        roomy = min(room - SCALE_REMARK_CELLS, MAX_SCALE_CELLS)
        return _scale(names, marks, tone, max(roomy, least, min(room, LEAST_SCALE_CELLS)))
    cells = min(room - value_room, MAX_NOTCHED_CELLS)
    track = _notched(len(names), marks, tone, max((cells - 1) // max(len(names) - 1, 1), 1))
    # To one length, so that the values of a box's sliders stand in a column.
    return track._replace(line=[*track.line, (" " * (cells - len(track.choices)), "plain")])


def _named(names: Sequence[Line], marks: Marks, tone: str, gap: int) -> Track:
    line, choices = Line(), list[int]()
    for index in range(len(names) + 1):
        joint = _joint(index, len(names), marks, gap)
        line += [(glyph, tone if glyph in "[]" else "faint") for glyph in joint]
        choices += [max(index - 1, 0)] * (len(joint) // 2)
        choices += [min(index, len(names) - 1)] * (len(joint) - len(joint) // 2)
        if index < len(names):
            line += [(text, _tone(index, marks, tone, own)) for text, own in names[index]]
            choices += [index] * width_of(names[index])
    return Track(line, choices, named=True)


def _joint(index: int, count: int, marks: Marks, gap: int) -> str:
    """What stands before the name at `index`: the chosen one's brackets, and the track."""
    left, right = "]" * (marks.shown == index - 1), "[" * (marks.shown == index)
    if index in (0, count):
        return left or right or " "
    track = "┤" if index == marks.ceiling + 1 else "·" if index > marks.ceiling else "─"
    if gap == 1:
        return left or right or track.replace("─", " ")
    return (left or " ") + track + (right or " ")


def _tone(index: int, marks: Marks, tone: str, own: str) -> str:
    """The style of one notch. `own` is a bank's colour, if the name is of its LEDs."""
    if index == marks.shown:
        return f"{own} bold" if own and marks.shown == marks.sent else tone
    return "plain bold" if index == marks.sent else "faint" if index > marks.ceiling else "dim"


def _scale(names: Sequence[Line], marks: Marks, tone: str, cells: int) -> Track:
    """Such as `off┬┬[1.8]┬┬2.8··`, in so many cells. It ends where the board's limit does."""
    last = len(names) - 1
    top = marks.ceiling
    notches: list[Line] = []
    for index, name in enumerate(names):
        named = [(text, _tone(index, marks, tone, own)) for text, own in name]
        if index == marks.shown:
            notches.append([("[", tone), *named, ("]", tone)])
        elif index in (0, top):
            notches.append(named)
        elif index == marks.sent:
            notches.append([("○", "plain bold")])
        else:
            notches.append([("·" if index > marks.ceiling else "┬", "faint")])
    each, over = divmod(cells - sum(map(width_of, notches)), last)
    gaps = [each] * last + [0]
    gaps[0] += over // 2
    gaps[max(top - 1, 0)] += over - over // 2
    line = Line()
    choices: list[int] = []
    for index, (notch, gap) in enumerate(zip(notches, gaps, strict=True)):
        line += [*notch, ((" " if index >= marks.ceiling else "─") * gap, "faint")]
        choices += [index] * (width_of(notch) + gap // 2) + [index + 1] * (gap - gap // 2)
    return Track(line, choices, named=True)


def _notched(count: int, marks: Marks, tone: str, spacing: int) -> Track:
    line, columns = Line(), range(spacing * (count - 1) + 1)
    for column in columns:
        index, between = divmod(column, spacing)
        if not between and index in (marks.shown, marks.sent):
            line.append(("●", tone) if index == marks.shown else ("○", "plain bold"))
        elif column > spacing * marks.ceiling:
            line.append((" " if between else "·", "faint"))
        else:
            line.append(("─" if between else "┬", "faint"))
    return Track(line, [(column + spacing // 2) // spacing for column in columns], named=False)
