import os
from pathlib import Path

import pytest

from benchctl import InputError
from benchctl.base.files import save_text
from tests.helpers import write_file


def test_a_file_is_not_overwritten_unasked():
    path = write_file("mine.txt", "mine")
    with pytest.raises(InputError, match="exists"):
        save_text(path, "ours")
    assert path.read_text() == "mine"


def test_a_failed_save_leaves_the_old_file_and_no_litter(monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = write_file("mine.txt", "mine")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_text(path, "ours", overwrite=True)
    assert path.read_text() == "mine"
    assert list(Path().iterdir()) == [path]
