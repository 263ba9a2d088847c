"""Saving the page of any results."""

from collections.abc import Sequence
from pathlib import Path

from benchctl.tui.dialogs.files import ask_where_to_save
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.threads import in_thread


async def save_report(app: Workspace, results: Sequence[Path], suggestion: Path) -> None:
    path = await ask_where_to_save(app, "Save the report", str(suggestion))
    app.run_beside_user(_draw, results, path)


async def _draw(app: Workspace, results: Sequence[Path], path: Path) -> None:
    def write() -> None:  # loading matplotlib and drawing take seconds
        from benchctl.reports.report_file import write_report

        write_report(results, path, overwrite=True)

    app.tell(f"Drawing {path.name}")
    await in_thread(write)
    app.tell(f"Saved {path}. Open it in a browser.")
