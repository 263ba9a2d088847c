"""The lock on an adapter's port, on a bench that several people share."""

import os
import signal
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchctl import DeviceError
from benchctl.base import lock
from benchctl.transports.ftdi.discovery import choose_port
from benchctl.transports.ftdi.link import UsbLink
from tests.virtual.usb import Adapter

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
as_root = pytest.mark.skipif(
    not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root can act as two users"
)
ROOT, FIRST, SECOND = 0, 61001, 61002


@pytest.fixture
def path(monkeypatch):
    """The lock file of a virtual adapter, in a sticky folder that every user can reach."""
    adapter = Adapter()
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o1777)
        monkeypatch.setattr(lock, "FOLDER", Path(folder))
        yield Path(folder, f"benchctl-usb-{adapter.bus}-{adapter.address}-1.lock")


@pytest.fixture
def program(path):
    """Opens the adapter in a process of its own, whose copy of the USB bus has no claims."""
    running = []

    def start(uid=None, then=lambda link: None):
        reader, writer = os.pipe()
        if (pid := os.fork()) == 0:
            try:
                os.setpgid(0, 0)
                os.umask(0o077)
                port = choose_port("ftdi")
                if uid:
                    os.setgid(uid)
                    os.setuid(uid)
                then(UsbLink(port))
                os.write(writer, b"opened")
                signal.pause()
            except Exception as error:
                os.write(writer, str(error).encode())
            finally:
                os._exit(0)
        running.append(pid)
        os.close(writer)
        with open(reader, "rb", buffering=0) as pipe:
            return SimpleNamespace(said=pipe.read(1000).decode(), pid=pid)

    yield start
    for pid in running:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        with suppress(ChildProcessError):
            os.waitpid(pid, 0)


def kill(process):
    os.kill(process.pid, signal.SIGKILL)
    os.waitpid(process.pid, 0)


@as_root
@pytest.mark.parametrize(("first", "second"), [(FIRST, SECOND), (FIRST, ROOT), (ROOT, FIRST)])
def test_another_user_gets_in_once_the_first_has_closed(program, first, second):
    assert program(first, then=UsbLink.close).said == "opened"
    assert program(second).said == "opened"


@as_root
@pytest.mark.parametrize(("first", "second"), [(FIRST, SECOND), (FIRST, ROOT), (ROOT, FIRST)])
def test_another_user_is_kept_out_until_the_first_is_killed(program, first, second):
    holder = program(first)
    assert holder.said == "opened"
    assert "in use by another program" in program(second).said
    kill(holder)
    assert program(second).said == "opened"


def test_a_forked_child_neither_frees_the_port_nor_keeps_it_after_its_parent(program):
    def fork_one_that_closes(link):
        reader, writer = os.pipe()
        if os.fork() == 0:
            link.close()
            os.write(writer, b".")
            signal.pause()
        os.read(reader, 1)

    parent = program(then=fork_one_that_closes)
    assert "in use by another program" in program().said
    kill(parent)
    assert program().said == "opened"


@pytest.mark.parametrize("planted", ["symlink", "dangling symlink", "hard link", "pipe", "folder"])
def test_anything_but_a_plain_file_in_the_locks_place_is_refused_and_left_alone(path, planted):
    private, absent = path.with_name("private"), path.with_name("absent")
    private.write_text("mine")
    private.chmod(0o600)
    {
        "symlink": lambda: path.symlink_to(private),
        "dangling symlink": lambda: path.symlink_to(absent),
        "hard link": lambda: path.hardlink_to(private),
        "pipe": lambda: os.mkfifo(path),
        "folder": path.mkdir,
    }[planted]()
    with pytest.raises(DeviceError, match=f"{path.name}.*not a plain file.*Delete it"):
        UsbLink(choose_port("ftdi"))
    assert (private.read_text(), stat.S_IMODE(private.stat().st_mode)) == ("mine", 0o600)
    assert not absent.exists()


def test_the_folder_is_the_same_whatever_a_users_temp_folder_is(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert lock.shared_folder() == Path("/tmp")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("PROGRAMDATA", "/ProgramData")
    assert lock.shared_folder() == Path("/ProgramData")


def test_on_windows_the_first_byte_is_locked_through_msvcrt(path, monkeypatch):
    """Against a stand-in for msvcrt, which refuses a second lock with EACCES as Windows does."""
    holders = []

    def locking(descriptor, mode, size):
        assert size == 1
        if mode == 0:
            holders.remove(descriptor)
        elif holders:
            raise PermissionError(13, "Permission denied")
        else:
            holders.append(descriptor)

    msvcrt = SimpleNamespace(locking=locking, LK_UNLCK=0, LK_NBLCK=2)
    with monkeypatch.context() as windows:
        windows.setitem(sys.modules, "msvcrt", msvcrt)
        windows.setitem(sys.modules, "fcntl", None)
        windows.setattr(sys, "platform", "win32")
        for name in ("O_NOFOLLOW", "O_NONBLOCK", "fchmod"):
            windows.delattr(os, name)
        first, second = lock.Lock(path.name), lock.Lock(path.name)
        assert (first.acquire(), second.acquire()) == (True, False)
        first.release()
        assert second.acquire()
        second.release()
    assert holders == []
