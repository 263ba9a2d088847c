"""Makes up for a call that Wine lacks, and pyserial looks up. It is installed as sitecustomize."""

import ctypes

_look_up = ctypes.WinDLL.__getitem__


def _look_up_or_make(library, name):
    if name == "CM_MapCrToWin32Err":
        return ctypes.WINFUNCTYPE(ctypes.c_ulong, ctypes.c_ulong, ctypes.c_ulong)(lambda _, e: e)
    return _look_up(library, name)


ctypes.WinDLL.__getitem__ = _look_up_or_make
