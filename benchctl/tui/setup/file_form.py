"""What the Board and Bench forms share: each edits a YAML file, and leaves the rest of it alone."""

from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from benchctl.base.document import Document
from benchctl.base.yamltext import document_text
from benchctl.base.yamltree import Node
from benchctl.tui.dialogs.filelist import short_path
from benchctl.tui.forms.form import FILE, Field, Form
from benchctl.tui.forms.screen import FormScreen
from benchctl.tui.session.session import Session

T = TypeVar("T")


class FileForm(Form, Generic[T]):
    """A form that edits a YAML file. `source` is the file that it was filled from, if any."""

    def __init__(
        self, session: Session, boxes: Mapping[str, Mapping[str, Field]], source: Path | None
    ) -> None:
        super().__init__(boxes, ".yaml")
        self.session, self.chip, self.source = session, session.chip, source
        self.root = Document(source).root if source else None
        if source:
            self.fields[FILE].value = short_path(str(source))

    def edited(self) -> Node:
        """The file's whole tree, with the form's values in it."""
        raise NotImplementedError

    def read(self, text: str) -> T:
        """As the file would be read, so that what is saved can be opened."""
        raise NotImplementedError

    def summary(self, result: T) -> list[str]:
        raise NotImplementedError

    def file_text(self) -> str:
        return document_text(self.edited())


class SetUpScreen(FormScreen):
    form: FileForm[Any]

    def __init__(
        self, form: FileForm[T], heading: str, save: Callable[[], Awaitable[None]]
    ) -> None:
        super().__init__(form, form.session, heading)
        self._save = save

    def preview(self) -> list[str]:
        return self.form.summary(self.form.read(self.form.file_text()))

    async def submit(self) -> None:
        await self._save()
