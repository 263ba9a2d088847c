"""A lock that every user of the machine shares, and that ends with the process that holds it.

The lock is the system's, on an empty file. Nobody writes to the file or deletes it, so it does
not matter who owns it.
"""

import os
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from benchctl.base.errors import DeviceError


def shared_folder() -> Path:
    """The folder in which every user's locks meet.

    Not the temp folder, which is each user's own on macOS and Windows, and changes with sudo.
    """
    if sys.platform == "win32":
        return Path(os.environ.get("PROGRAMDATA") or tempfile.gettempdir())
    return Path("/tmp" if os.access("/tmp", os.W_OK) else tempfile.gettempdir())


FOLDER = shared_folder()
_HELD: set["Lock"] = set()


class Lock:
    def __init__(self, name: str) -> None:
        self.path = FOLDER / name
        self._descriptor: int | None = None

    @property
    def held(self) -> bool:
        """By this object. Never so in a forked child."""
        return self in _HELD

    @property
    def held_by_this_process(self) -> bool:
        return any(lock.path == self.path for lock in _HELD.copy())

    def acquire(self) -> bool:
        """Take the lock. False if it is held already. Never waits."""
        try:
            self._descriptor = _open_plain_file(self.path)
            if _try_to_lock(self._descriptor):
                _HELD.add(self)
                return True
        except OSError as error:
            self._close()
            raise _cannot_lock(self.path, error.strerror or str(error)) from None
        self._close()
        return False

    def release(self) -> None:
        if self._descriptor is not None:
            with suppress(OSError):
                _unlock(self._descriptor)
        self._close()

    def _close(self) -> None:
        _HELD.discard(self)
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)


def _abandon_parents_locks() -> None:
    """Closed and not unlocked, so that a forked child neither frees them nor keeps them."""
    for lock in _HELD.copy():
        lock._close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_abandon_parents_locks)


def _cannot_lock(path: Path, why: str) -> DeviceError:
    cure = (
        "Delete it, as its owner or an administrator."
        if os.path.lexists(path)
        else f"Check that you can create a file in {path.parent}."
    )
    return DeviceError(f"cannot lock {path} ({why}). {cure}")


def _open_plain_file(path: Path) -> int:
    """Anyone can put a link or a pipe in a shared folder: neither is followed or waited for."""
    if not os.path.lexists(path):
        with suppress(FileExistsError):  # another program was quicker
            _create_for_everyone(path)
    found = path.lstat()
    if not stat.S_ISREG(found.st_mode) or found.st_nlink > 1:
        raise _cannot_lock(path, "it is not a plain file")
    # No O_CREAT: with it Linux refuses another user's file in a sticky folder, even to root.
    flags = os.O_RDONLY
    if sys.platform != "win32":
        flags |= os.O_NOFOLLOW | os.O_NONBLOCK  # in case it was swapped just now
    return os.open(path, flags)


def _create_for_everyone(path: Path) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
    try:
        if sys.platform != "win32":
            os.fchmod(descriptor, 0o644)  # whatever the umask
    finally:
        os.close(descriptor)


def _try_to_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # the second is how Windows says that it is held
        return False
    return True


def _unlock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_UN)
