"""Asking for a file to open or to save, with a list to choose from and completion."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from rich.cells import cell_len
from textual import events
from textual.app import App, ComposeResult

from benchctl.base.errors import InputError, InterruptError
from benchctl.base.files import check_new, read_text, save_text, user_path
from benchctl.base.text import plain
from benchctl.base.yamltext import with_comments_of
from benchctl.base.yamltree import MAX_BYTES
from benchctl.tui.dialogs.dialog import answer_of, confirm
from benchctl.tui.dialogs.filelist import Completion, FileList
from benchctl.tui.dialogs.textbox import Prompt
from benchctl.tui.session.memory import remember_file
from benchctl.tui.widgets.lines import Line, fit
from benchctl.tui.widgets.listing import Listing

T = TypeVar("T")
ORIGIN_CELLS = 8


class OfferList(Listing, can_focus=False):
    """The files that a prompt offers.

    It has no cursor until an arrow is pressed, so Enter alone takes what was typed.
    """

    def __init__(self, picked: Callable[[Completion], None]) -> None:
        super().__init__(classes="")
        self._picked = picked
        self._offers: list[Completion] = []

    def show(self, offers: list[Completion]) -> None:
        self._offers = offers
        self.move_to(None)

    @property
    def chosen(self) -> Completion | None:
        return None if self.cursor is None else self._offers[self.cursor]

    @property
    def row_count(self) -> int:
        return len(self._offers)

    def move_by(self, rows: int) -> None:
        index = (-1 if self.cursor is None else self.cursor) + rows
        self.move_to(index if index >= 0 else None)

    def row(self, index: int, width: int) -> Line:
        offer, room = self._offers[index], max(width - ORIGIN_CELLS - 1, 2)
        text = plain(offer.text)
        while cell_len(text) > room:  # the end of a path says most
            text = "…" + text[2:]
        mark = "►" if index == self.cursor else " "
        return [(mark + fit(text, room), "plain"), (offer.origin.rjust(ORIGIN_CELLS), "dim")]

    def draw(self, width: int, height: int) -> list[Line]:
        if not self._offers:
            return [[(" No such files here.", "dim")]]
        if self.row_count <= height:
            return super().draw(width, height)
        lines = super().draw(width, height - 1)
        below = self.row_count - self.top - len(lines)
        return [*lines, [(f" ↓ {below:,} more" if below else "", "dim")]]

    def on_click(self, event: events.Click) -> None:
        event.prevent_default()
        rows = self.row_count if self.row_count <= self.size.height else self.size.height - 1
        if event.y < rows:
            self._picked(self._offers[self.top + event.y])


class FilePrompt(Prompt[T]):
    takes_scans = True

    def __init__(
        self, heading: str, text: str, value: str, parse: Callable[[str], T], files: FileList
    ) -> None:
        keys = "Tab completes · ↑↓ Enter · Ctrl-G cancels · Ctrl-X all off"
        super().__init__(heading, text, value, parse, keys)
        self._files = files
        self._list = OfferList(lambda offer: self._take(offer.text))
        self._listed = self.input.value  # a suggested name does not narrow the list
        self._list.show(files.matching(value.removesuffix(os.path.basename(value))))

    def body(self) -> ComposeResult:
        yield from super().body()
        yield self._list

    def edited(self) -> None:
        if self._listed != self.input.value:
            self._listed = self.input.value
            self._list.show(self._files.matching(self._listed))
            self.problem.update("")

    def press(self, key: str) -> bool:
        if key == "tab":
            chosen = self._list.chosen
            self.input.fill(chosen.text if chosen else self._files.complete(self.input.value))
            return True
        return key in ("up", "down", "pageup", "pagedown") and self._list.press(key)

    def accept(self) -> None:
        chosen = self._list.chosen
        self._take(chosen.text if chosen else _unquoted(self.input.value.strip()))

    def _take(self, name: str) -> None:
        is_folder = os.path.isdir(os.path.expanduser(name))
        self.input.fill(os.path.join(name, "") if is_folder else name)
        self.edited()
        if not name:
            self.refuse("Type a file's name, or choose one with ↓.")
        elif not is_folder:
            super().accept()


def _unquoted(text: str) -> str:
    """File managers put quotes round a path that is copied or dropped."""
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] and text[0] in "'\"" else text


async def ask_what_to_open(
    app: App[Any],
    heading: str,
    text: str,
    parse: Callable[[str], T],
    suffixes: tuple[str, ...],
    examples: Sequence[str] = (),
) -> T:
    """Ask for a file, and open it. `suffixes` choose what is listed. Any name can be typed."""

    def parse_and_remember(name: str) -> T:
        result = parse(name)
        if os.path.isfile(user_path(name)):
            remember_file(user_path(name))
        return result

    files = FileList(suffixes, examples)
    return (await answer_of(app, FilePrompt(heading, text, "", parse_and_remember, files)))[0]


def with_ending(path: Path, suffix: str) -> Path:
    """For a name that was typed with none."""
    return path.with_name(path.name + suffix) if path.name and not path.suffix else path


async def ask_where_to_save(
    app: App[Any], heading: str, suggestion: str, adds_to: Callable[[Path], bool] = lambda _: False
) -> Path:
    """A path that is new, that the caller only `adds_to`, or that the user agrees to overwrite."""
    suffix = Path(suggestion).suffix

    def parse(text: str) -> Path:
        path = with_ending(user_path(text), suffix)
        check_new(path, overwrite=True)
        return path

    while True:
        text = f"File name, in {Path.cwd()}"
        prompt = FilePrompt(heading, text, suggestion, parse, FileList((suffix,)))
        [path] = await answer_of(app, prompt)
        if (
            not path.exists()
            or adds_to(path)
            or await confirm(
                app, heading, f"{path} exists. Overwrite it?", "overwrite", "choose another name"
            )
        ):
            remember_file(path)
            return path
        suggestion = str(path)


async def save_with_comments(app: App[Any], path: Path, text: str, source: Path | None) -> None:
    """Save YAML with the comments of the file that it replaces, or else of its `source`."""
    old = path if path.is_file() else source
    try:
        text = with_comments_of(read_text(old, MAX_BYTES), text) if old else text
    except InputError as error:
        question = f"The comments in {old} cannot be kept, since {error}"
        if old == path and not await confirm(app, "Save", question, "lose them", "save nothing"):
            raise InterruptError("Nothing was saved.") from None
    save_text(path, text, overwrite=True)
