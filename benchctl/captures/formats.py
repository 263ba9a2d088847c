"""Telling the formats apart by content. A reader is imported only when its format turns up."""

import re
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.text import decode
from benchctl.captures.capture import SALEAE_MAGIC, Capture, Progress

SUFFIXES = (".sr", ".sal", ".bin", ".dsl", ".vcd", ".csv")  # only for lists of files to offer
_LOGICDATA_TITLE = b"Data save2"


def open_capture(
    path: Path, rate_hz: int | None = None, progress: Progress = lambda _: None
) -> Capture:
    with explained(path, "read"):
        is_folder = path.is_dir()
    if is_folder:
        return _open_export(path, rate_hz, progress)
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(8192)
    if not path.is_file():
        raise InputError(f"{path}: a capture is read more than once. Save it to a file first.")
    if head.startswith(b"PK"):
        return _open_session(path, rate_hz, progress)
    if head.startswith(SALEAE_MAGIC):
        return _open_export(path, rate_hz, progress)
    text = decode(head)
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Export the capture again.")
    if _LOGICDATA_TITLE in head[:32] or ("\0" in text and path.suffix.lower() == ".logicdata"):
        raise InputError(
            f"{path}: Saleae Logic 1's own format is not read. Open it in Logic 1, choose "
            "Options > Export Data, and save it as CSV with a row for each change."
        )
    if "\0" in text:
        raise InputError(f"{path}: a binary file of no known format. Export VCD or CSV.")
    if re.search(r"(?m)^\s*\$(date|version|comment|timescale|scope|var)\s", text):
        from benchctl.captures.vcd import VcdCapture

        return VcdCapture(path, rate_hz, progress)
    from benchctl.captures.csv.reader import CsvCapture

    return CsvCapture(path, rate_hz, progress)


def _open_session(path: Path, rate_hz: int | None, progress: Progress) -> Capture:
    from benchctl.captures.archive import Archive

    archive = Archive(path)
    if "metadata" in archive.sizes_bytes:
        from benchctl.captures.sigrok import SigrokCapture

        return SigrokCapture(archive, rate_hz, progress)
    if "meta.json" in archive.sizes_bytes:
        from benchctl.captures.saleae import SaleaeCapture

        return SaleaeCapture(archive, rate_hz, progress)
    if "header" in archive.sizes_bytes:
        from benchctl.captures.dsview import DsviewCapture

        return DsviewCapture(archive, rate_hz, progress)
    raise InputError(
        f"{path}: this zip is no sigrok, Saleae or DSView session. Unpack it, or export the "
        "capture as VCD or CSV."
    )


def _open_export(path: Path, rate_hz: int | None, progress: Progress) -> Capture:
    from benchctl.captures.saleaeexport import SaleaeExport

    capture = SaleaeExport(path, rate_hz, progress)
    if not capture.channels:
        raise InputError(f"{path} is a folder with no Saleae digital_N.bin. Give a capture file.")
    return capture
