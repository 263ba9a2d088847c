"""Reading within a size limit, saving atomically, and where files live."""

import io
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.text import LENIENT, decode, foreign_code_page_line, sniff_encoding

MAX_LINE_CHARS = 65_536
BLOCK_CHARS = 2**19
SAVE_TIMEOUT_S = 5.0
WINDOWS_RETRIES = 10
_saving = threading.RLock()


@contextmanager
def explained(path: Path, verb: str) -> Iterator[None]:
    """Turn the operating system's complaint about `path` into an InputError."""
    if "\0" in str(path):
        raise InputError(f"{path}: a file name cannot hold a null character.")
    # After a colon, NTFS would save into a hidden stream of another file.
    if sys.platform == "win32" and (found := re.search('[:*?"<>|]', str(path)[len(path.drive) :])):
        raise InputError(f"{path}: on Windows a file name cannot hold {found[0]}. Choose another.")
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot {verb} it ({error.strerror or error}). Check the path and its rights."
        ) from None


def user_path(text: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(text))


def read_text(path: Path, max_bytes: int, western_only: bool = False) -> str:
    """Read a text file, however it was encoded.

    `western_only` refuses a code page that would come out garbled as Windows-1252.
    """
    with explained(path, "read"), path.open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(
            f"{path}: larger than the limit of {max_bytes // 2**20} MiB. Is it the right file?"
        )
    if western_only and (line := foreign_code_page_line(data)):
        raise InputError(f"{path}, line {line}: its code page is not known. Save it as UTF-8.")
    return decode(data)


def check_new(path: Path, overwrite: bool) -> None:
    """Refuse now what `save_text` would refuse later."""
    with explained(path, "save"):
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a plain file. Give a file name.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another name, or give --overwrite.")
        if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise InputError(f"{path}: its folder is missing or read-only. Choose another.")


def save_text(path: Path, text: str, *, overwrite: bool = False) -> None:
    """Afterwards the file holds all of `text`, or is as it was."""
    check_new(path, overwrite)
    with explained(path, "save"):
        replace_text(path, text)


def replace_text(path: Path, text: str) -> None:
    """`save_text` with no checks, for a caller that tells one OSError from another."""
    target = path.resolve()
    draft = target.with_name(f".benchctl-{os.urandom(6).hex()}.tmp")
    with _saving:
        try:
            with draft.open("x", encoding="utf-8", errors="replace", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            _move_over(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def _move_over(draft: Path, target: Path) -> None:
    """Put the draft in the place of the file.

    Windows refuses while any program has the file open, as a virus scanner does for a moment.
    """
    for _ in range(WINDOWS_RETRIES * (sys.platform == "win32")):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.02)
    draft.replace(target)


def finish_saving(timeout_s: float = SAVE_TIMEOUT_S) -> None:
    """Wait for a save that is under way.

    Call last before exiting, which would otherwise cut another thread's save short.
    """
    _saving.acquire(timeout=timeout_s)  # and kept, so that no other begins


def shipped_dir() -> Path:
    """Where the shipped files are: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "shipped" if (package / "shipped").is_dir() else package.parent / "profiles"


def config_dir() -> Path:
    from platformdirs import user_config_path

    return user_config_path("benchctl", appauthor=False)


def state_dir() -> Path:
    from platformdirs import user_state_path

    return user_state_path("benchctl", appauthor=False)


def text_lines(path: Path, progress: Callable[[float], None] | None = None) -> Iterator[str]:
    """The lines of a file of any size, in any usual encoding. `progress` gets 0 to 1."""
    with explained(path, "read"), path.open("rb") as raw:
        size_bytes = max(os.fstat(raw.fileno()).st_size, 1)
        with io.TextIOWrapper(raw, sniff_encoding(raw.peek(8)), LENIENT) as text:
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS), ""), 1):
                if len(line) == MAX_LINE_CHARS:
                    raise _too_long(path, number)
                if progress and number % 65536 == 0:
                    progress(raw.tell() / size_bytes)
                yield line


def line_blocks(
    path: Path, progress: Callable[[float], None]
) -> Iterator[tuple[int, list[str], bool]]:
    """As `text_lines`, but many at once: the first one's number, the lines, and whether they
    had line ends. Only the file's last line can lack one, and then it comes alone."""
    with explained(path, "read"), path.open("rb") as raw:
        size_bytes = max(os.fstat(raw.fileno()).st_size, 1)
        with io.TextIOWrapper(raw, sniff_encoding(raw.peek(8)), LENIENT) as text:
            number, rest = 1, ""
            while block := text.read(BLOCK_CHARS):
                lines = (rest + block).split("\n")
                if max(map(len, lines)) >= MAX_LINE_CHARS:
                    raise _too_long(path, number + lines.index(max(lines, key=len)))
                rest = lines.pop()
                if number > 1:
                    progress(raw.tell() / size_bytes)
                yield number, lines, True
                number += len(lines)
            if rest:
                yield number, [rest], False


def _too_long(path: Path, line: int) -> InputError:
    return InputError(
        f"{path}, line {line}: longer than the limit of {MAX_LINE_CHARS:,} characters. "
        "Is it the right file?"
    )
