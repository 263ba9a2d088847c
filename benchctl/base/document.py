"""Reading a YAML tree while collecting every mistake, each with its file and line."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from benchctl.base.errors import InputError, LimitError, suggest
from benchctl.base.files import read_text
from benchctl.base.quantities import parse_integer, parse_quantity
from benchctl.base.text import fold, quote
from benchctl.base.yamltree import MAX_BYTES, Node, parse_tree

MAX_PROBLEMS = 50
_TAB_INDENT = re.compile(r" *\t\s*[^\s#]")
_TYPED_QUOTES = "“”‘’"


def check_format(version: int, newest: int) -> None:
    if not 1 <= version <= newest:
        raise InputError(
            f"this is format {version}, and the newest that this benchctl reads is {newest}. "
            "Upgrade benchctl."
        )


def key_name(text: str) -> str:
    """A key in its standard form. `Max Current`, `max-current` and `max_current` are one key."""
    return re.sub(r"[ -]+", "_", fold(text))


class _PlacedError(InputError):
    """Already recorded with its line. It only ends the enclosing `attempt`."""


class Document:
    """Of a file, or of the `text` that is about to be saved in it."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.name = str(path)
        self._problems: dict[tuple[int, str], bool] = {}  # the value: is it a board limit?
        self.root = self._parse(read_text(path, MAX_BYTES) if text is None else text)

    def _parse(self, text: str) -> Node:
        """Tab indents are noted and then read as spaces, so that other mistakes are found too."""
        if text.startswith('{"event"'):
            raise InputError(f"{self.name} is a log. `benchctl convert` makes a profile of it.")
        try:
            return parse_tree(text, self.name)
        except InputError:
            tabs = [n for n, line in enumerate(text.split("\n"), 1) if _TAB_INDENT.match(line)]
            if not tabs:
                raise
        for line in tabs:
            self.note(line, "indented with a tab. Use spaces.")
        for width in (2, 4):
            with suppress(InputError):
                return parse_tree(text.expandtabs(width), self.name)
        raise InputError(self._summary())

    def note(self, line: int, error: InputError | str) -> None:
        """Record a mistake and go on."""
        self._problems[line, str(error)] = isinstance(error, LimitError)
        if len(self._problems) > MAX_PROBLEMS:
            self.finish()

    def fail(self, node: Node, error: InputError | str) -> InputError:
        """Record a mistake. Raise the result to give up the enclosing `attempt`."""
        self.note(node.line, error)
        return _PlacedError(self._summary())

    @contextmanager
    def attempt(self, line: int) -> Iterator[None]:
        """Record an InputError from the block at `line`, and go on after the block."""
        try:
            yield
        except InputError as error:
            if len(self._problems) > MAX_PROBLEMS:
                raise
            if not isinstance(error, _PlacedError):
                self.note(line, error)

    def finish(self) -> None:
        """Raise every mistake so far as one error."""
        if self._problems:
            raise (LimitError if all(self._problems.values()) else InputError)(self._summary())

    def _summary(self) -> str:
        lines = [f"{self.name}, line {line}: {text}" for line, text in sorted(self._problems)]
        if len(lines) > MAX_PROBLEMS:
            lines[MAX_PROBLEMS:] = ["There are more. Mend these first."]
        return "\n".join(lines)

    def pairs(self, node: Node | None) -> list[tuple[Node, Node]]:
        if node is None or node.text == "":
            return []
        if node.pairs is None:
            raise self.fail(node, "expected `name: value` lines here. Put a space after a colon.")
        return node.pairs

    def mapping(
        self, node: Node | None, allowed: Collection[str] | None = None, required: str = ""
    ) -> dict[str, Node]:
        """Values by folded key. `required` lists keys, separated by spaces."""
        found: dict[str, Node] = {}
        for key, value in self.pairs(node):
            name = key_name(self.text(key))
            if name in found:
                self.note(key.line, f"{quote(name)} is given twice. Keep one.")
            elif allowed is not None and name not in allowed:
                self.note(key.line, f"{quote(name)} is not known here. {suggest(name, allowed)}")
            else:
                found[name] = value
        if missing := [name for name in required.split() if name not in found]:
            raise self.fail(node or self.root, f"{' and '.join(missing)} must be given. Add it.")
        return found

    def items(self, node: Node | None) -> list[Node]:
        if node is None or node.text == "":
            return []
        if node.items is None:
            raise self.fail(node, "expected a list here. Begin each entry with `- `.")
        return node.items

    def text(self, node: Node) -> str:
        if node.text is None:
            raise self.fail(node, "expected one value here, not a list or more names.")
        text = node.text.strip()
        return text[1:-1] if len(text) > 1 and {text[0], text[-1]} <= set(_TYPED_QUOTES) else text

    def choice(self, node: Node, choices: Collection[str]) -> str:
        name = key_name(self.text(node))
        if name not in choices:
            raise self.fail(node, f"{quote(name)} is not known here. {suggest(name, choices)}")
        return name

    def yes_or_no(self, node: Node) -> bool:
        answers = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}
        return answers[self.choice(node, answers)]

    def integer(self, node: Node, lowest: int, highest: int) -> int:
        text = self.text(node)
        try:
            value = parse_integer(text)
        except InputError as error:
            raise self.fail(node, error) from None
        if not lowest <= value <= highest:
            raise self.fail(node, f"{text} is out of range. Use {lowest} to {highest:,}.")
        return value

    def quantity(self, node: Node, unit: str) -> int:
        text = self.text(node)
        try:
            return parse_quantity(text, unit)
        except InputError as error:
            raise self.fail(node, error) from None

    def require_format(self, newest: int) -> None:
        """Refuse a newer format before anything else in it is judged."""
        before = len(self._problems)
        with self.attempt(self.root.line):
            for key, value in self.pairs(self.root):
                if key_name(key.text or "") == "format":
                    with self.attempt(value.line):
                        check_format(self.integer(value, 1, 10**9), newest)
        if len(self._problems) > before:
            self.finish()
