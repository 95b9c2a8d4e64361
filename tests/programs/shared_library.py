"""Usage: shared_library.py LIBRARY.so TIME [NAME=VALUE...]

Prints the row for that time. Like any caller in another language, it knows nothing of the header.
"""

import ctypes
import sys
from collections.abc import Iterator
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from pathlib import Path
from typing import Any


class Model:
    """A library written by `stiffc MODEL.ode -o NAME.so`."""

    def __init__(self, path: Path) -> None:
        library = ctypes.CDLL(str(path.resolve()))
        prefix = ctypes.CFUNCTYPE(c_char_p)(("stiffc_prefix", library))().decode()

        def bind(name: str, result: Any, *arguments: Any) -> Any:
            return ctypes.CFUNCTYPE(result, *arguments)((f"{prefix}_{name}", library))

        self._new = bind("new", c_void_p)
        self._free = bind("free", None, c_void_p)
        self._start = bind("start", c_int, c_void_p)
        self._advance = bind("advance", c_int, c_void_p, c_double)
        self._y = bind("y", POINTER(c_double), c_void_p)
        self._p = bind("p", POINTER(c_double), c_void_p)
        self._message = bind("message", c_char_p, c_int)
        column, parameter = bind("name", c_char_p, c_int), bind("parameter_name", c_char_p, c_int)
        self.columns = [column(i).decode() for i in range(bind("column_count", c_int)())]
        self.parameters = [parameter(i).decode() for i in range(bind("parameter_count", c_int)())]

    def _check(self, status: int) -> None:
        if status != 0:
            raise RuntimeError(self._message(status).decode())

    def solve(self, times: list[float], **parameters: float) -> Iterator[list[float]]:
        """Yields the values of the columns at each time."""
        solver = self._new()
        if not solver:
            raise MemoryError
        try:
            for name, value in parameters.items():
                self._p(solver)[self.parameters.index(name)] = value
            self._check(self._start(solver))
            for t in times:
                self._check(self._advance(solver, t))
                yield self._y(solver)[: len(self.columns)]
        finally:
            self._free(solver)


def main() -> None:
    path, time, *settings = sys.argv[1:]
    model = Model(Path(path))
    values = {name: float(value) for name, value in (each.split("=") for each in settings)}
    print(*model.columns, sep=",")
    print(*next(model.solve([float(time)], **values)), sep=",")


if __name__ == "__main__":
    main()
