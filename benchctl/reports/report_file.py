"""From result files to a saved page."""

from collections.abc import Sequence
from pathlib import Path

from benchctl.base.errors import BenchctlError, DeviceError, InputError
from benchctl.base.files import check_new, save_text
from benchctl.reports.page import render
from benchctl.reports.runs import Run
from benchctl.reports.sources import load_runs

_OTHER_FORMATS = "pdf doc docx odt rtf xls xlsx ods ppt pptx csv tsv txt md json png jpg jpeg svg"


def write_report(
    paths: Sequence[Path],
    out: Path,
    *,
    title: str = "",
    operator: str = "",
    overwrite: bool = False,
) -> list[Run]:
    """Returns the runs that the page shows, each with its verdict."""
    runs = load_runs(paths)
    if out.resolve() in [path.resolve() for path in paths]:
        raise InputError(f"{out} is one of the result files. Give another --out.")
    _check_page_name(out)
    check_new(out, overwrite)  # before the drawing, which takes a while
    save_page(out, runs, title, operator, overwrite)
    return runs


def save_page(out: Path, runs: Sequence[Run], title: str, operator: str, overwrite: bool) -> None:
    """Draw the page, and save it.

    Whatever fails in drawing it, no traceback may end the app or exit as a FAIL would.
    """
    try:
        page = render(runs, title, operator)
    except BenchctlError:
        raise
    except Exception as error:
        raise DeviceError(
            f"{out} could not be drawn ({type(error).__name__}: {error}). The results are safe. "
            "Reinstall matplotlib, and run `benchctl report` on them."
        ) from None
    save_text(out, page, overwrite=overwrite)


def _check_page_name(path: Path) -> None:
    if path.suffix.lower().removeprefix(".") in _OTHER_FORMATS.split():
        raise InputError(
            f"{path}: a report is an HTML page. Save it as {path.with_suffix('.html')}; "
            "for paper or a PDF, print the page from a browser."
        )
