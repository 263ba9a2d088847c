"""YAML as a tree of text with line numbers. No types are guessed and no objects are built."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from benchctl.base.errors import InputError

MAX_BYTES = 2 * 2**20
MAX_DEPTH = 40
MAX_NODES = 1_000_000  # counted with every alias expanded
_TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep. Flatten it."
_NO_WIDTH = "\u200b-\u200f\u2060"
_SPACE = f"[ \u1680\u2000-\u200a\u202f\u205f\u3000{_NO_WIDTH}]"
# An indent, or what follows a colon or a dash, or precedes a comment. In a value they are text.
_LAYOUT = f"(?m)(?:^|(?<=[:-])){_SPACE}+|{_SPACE}(?=#)"


@dataclass(slots=True, eq=False)
class Node:
    """A scalar (`text`), a list (`items`) or a mapping (`pairs`)."""

    line: int
    text: str | None = None
    items: list["Node"] | None = None
    pairs: list[tuple["Node", "Node"]] | None = None
    size: int = 1
    depth: int = 0


@dataclass
class _Builder:
    name: str
    events: Iterator[Any]
    anchors: dict[str, Node] = field(default_factory=dict)

    def fail(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def build(self, event: Any, level: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fail(line, f"*{event.anchor} is not defined above. Define it with &.")
            return self.anchors[event.anchor]
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise self.fail(line, "YAML tags (!name) are not read. Remove the tag.")
        if isinstance(event, yaml.ScalarEvent):
            node = Node(line, text=event.value)
        else:
            node = self._collection(event, line, level)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _collection(self, start: Any, line: int, level: int) -> Node:
        if level >= MAX_DEPTH:
            raise self.fail(line, _TOO_DEEP)
        node, children = Node(line), []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            child = self.build(event, level + 1)
            children.append(child)
            node.size += child.size
            node.depth = max(node.depth, child.depth + 1)
            if node.size > MAX_NODES:
                raise self.fail(line, f"expands to over {MAX_NODES:,} values. Use repeat instead.")
        if node.depth > MAX_DEPTH:
            raise self.fail(line, _TOO_DEEP)
        if isinstance(start, yaml.SequenceStartEvent):
            node.items = children
        else:
            node.pairs = list(zip(children[::2], children[1::2], strict=True))
            if start.flow_style:
                node.pairs = _rejoin_commas(node.pairs)
        return node


def _rejoin_commas(pairs: list[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    """YAML splits `{main: 1,5 mA}` and `{leds: 1,3}` at the comma. Put them back together."""
    joined: list[tuple[Node, Node]] = []
    for key, value in pairs:
        before = joined[-1][1].text if joined else None
        if before and len(before) < 200 and value.text == "" and (key.text or "")[:1].isdigit():
            joined[-1] = (joined[-1][0], Node(key.line, f"{before},{key.text}"))
        else:
            joined.append((key, value))
    return joined


def with_plain_spaces(text: str) -> str:
    """Make the spaces that lay a file out plain ones.

    Word processors, web pages and input methods leave other spaces where YAML needs its own.
    """
    if text.isascii():
        return text
    text = text.replace("\xa0", " ").replace("\ufeff", "")
    return re.sub(_LAYOUT, lambda run: " " * len(re.sub(f"[{_NO_WIDTH}]", "", run[0])), text)


def parse_tree(text: str, name: str) -> Node:
    """The one document in `text`. `name` is the file's, for messages."""
    text = with_plain_spaces(text)
    builder = _Builder(name, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    try:
        roots = [builder.build(e, 0) for e in builder.events if isinstance(e, yaml.NodeEvent)]
    except yaml.YAMLError as error:
        raise InputError(_explain(error, text, name)) from None
    roots = [root for root in roots if root.text != ""]
    if not roots:
        raise builder.fail(1, "the file is empty. Start from one of the shipped examples.")
    if len(roots) > 1:
        raise builder.fail(roots[1].line, "a second document begins here. Keep one in a file.")
    return roots[0]


def _explain(error: yaml.YAMLError, text: str, name: str) -> str:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        if "nesting" in str(error.problem):  # libyaml's own limit can come before ours
            return f"{name}, line {error.problem_mark.line + 1}: {_TOO_DEEP}"
        return (
            f"{name}, line {error.problem_mark.line + 1}: not valid YAML ({error.problem}). "
            "Check the indent, colons and brackets, and quote text that holds a colon."
        )
    control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
    line = text.count("\n", 0, control.start()) + 1 if control else 1
    return f"{name}, line {line}: holds a control character. Save the file as plain text."
