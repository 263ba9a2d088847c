"""A stand-in for a C library, whose calls are a Python object's methods."""

import ctypes


class CLibrary:
    """Each call goes through C, with the argument types that its caller has declared."""

    def __init__(self, calls):
        self._calls = calls

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        setattr(self, name, function := _Function(name, getattr(self._calls, name, None)))
        return function


class _Function:
    argtypes, restype, errcheck = (), ctypes.c_long, None

    def __init__(self, name, body):
        self.__name__, self._body = name, body

    def __call__(self, *arguments):
        assert self._body, f"{self.__name__} is not in the stand-in"
        faults = []

        def body(*received):
            try:
                return self._body(*received) or 0
            except BaseException as fault:  # which C would swallow
                faults.append(fault)
                return 0

        # A pointer arrives as an address, whatever it points to.
        given = [ctypes.c_void_p if _is_pointer(kind) else kind for kind in self.argtypes]
        callback = ctypes.CFUNCTYPE(self.restype, *given)(body)
        result = ctypes.cast(callback, ctypes.CFUNCTYPE(self.restype, *self.argtypes))(*arguments)
        if faults:
            raise faults[0]
        return self.errcheck(result, self, arguments) if self.errcheck else result


def _is_pointer(kind):
    return hasattr(kind, "contents") or not hasattr(kind, "_type_") or kind._type_ in "zP"


def put(address, value, kind=ctypes.c_uint32):
    if address and isinstance(value, bytes):
        ctypes.memmove(address, value, len(value))
    elif address:
        kind.from_address(address).value = value
