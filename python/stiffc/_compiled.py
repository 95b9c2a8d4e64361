"""Loads a model's source for each request, and keeps the compiled models for use again.

The library fixes the options and the rows when it loads a model. The names given to `set` are
declared as varying, so that a later call with other values only has to solve.
"""

from __future__ import annotations

import os
import struct
import threading
from collections.abc import Mapping

from . import _core
from ._messages import NOTE, WARNING, Error, Message, ModelError, deliver, take_messages
from ._request import Request, interruptibly

Values = Mapping[str, float]

# A loop seldom goes round more requests than this, and each may hold much memory.
MOST_KEPT = 16

# The safeguards are chosen for values within this factor of those seen so far. A search stays in
# such a range for long, and a much wider one would call for safeguards that the model never needs.
RANGE_FACTOR = 100.0

MOST_BYTES = 1 << 26  # The library refuses more, so an endless input need not be read further.


def read_file(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb") as file:
        return file.read(MOST_BYTES + 1)


class Source:
    """A model's bytes as they were first read, so that later changes to its file do not count."""

    def __init__(self, name: str, folder: str, contents: bytes) -> None:
        self.name = name
        self.folder = os.path.join(os.path.abspath(folder), "")
        self.contents = contents
        self.hashes: dict[str, int] = {}  # of the files that it names
        self.warnings: set[str] = set()  # each load would repeat them

    def load(self, handle: _core.Handle, request: Request) -> list[str]:
        """Returns the library's remarks, such as which end it has chosen for SBML."""
        for name in request.sensitivities:
            _core.add_sensitivity(handle, name)
        place = os.fsencode(self.name), os.fsencode(self.folder)
        status = interruptibly(
            handle, lambda handle: _core.load(handle, *place, self.contents, request.columns)
        )
        messages = self.new_messages(handle)
        deliver(status, messages)
        for path, digest in _core.named_files(handle):
            if self.hashes.setdefault(path, digest) != digest:
                raise ModelError(f"{path} has changed since {self.name} was loaded; load it again")
        return [message.text for message in messages if message.severity == NOTE]

    def new_messages(self, handle: _core.Handle) -> list[Message]:
        messages = [each for each in take_messages(handle) if each.text not in self.warnings]
        self.warnings.update(each.text for each in messages if each.severity == WARNING)
        return messages


class Compiled:
    """A loaded model and its run. Whoever uses them holds the lock."""

    def __init__(
        self, request: Request, varied: tuple[str, ...], handle: _core.Handle, remarks: list[str]
    ) -> None:
        self.request, self.varied, self.handle, self.remarks = request, varied, handle, remarks
        self.columns = {name: index for index, name in enumerate(_core.columns(handle))}
        self.lock = threading.Lock()
        self.is_ready = False


class Cache:
    """The compiled models of one source, with the last used at the end.

    It has no lock of its own, which a fork could leave held. A thread that finds a compiled model
    in use makes another.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.kept: list[Compiled] = []
        self.ranges: dict[str, tuple[float, float]] = {}
        self.refused: set[tuple[str, ...]] = set()  # lists of names that cannot vary

    def acquire(self, request: Request, values: Values, path: Values) -> Compiled:
        """A compiled model whose run has these values and this random path, with its lock held."""
        varied = tuple(values)
        if varied in self.refused:
            return self.acquire(request.with_values(values), {}, path)
        packed = struct.pack(f"{len(values) + len(path)}d", *values.values(), *path.values())
        for compiled in reversed(self.kept):
            is_alike = compiled.varied == varied and compiled.request == request
            if is_alike and compiled.lock.acquire(blocking=False):
                if self.serves(compiled, packed):
                    return compiled
                compiled.lock.release()
        return self.make(request, values, path)

    def make(self, request: Request, values: Values, path: Values) -> Compiled:
        try:
            compiled = self.load(request, values, path)
        except Error:
            if not values:
                raise
        else:
            compiled.lock.acquire()
            self.make_ready(compiled)
            self.keep(compiled)
            return compiled
        # If the fault was not that of varying, loading with plain values finds it again.
        compiled = self.acquire(request.with_values(values), {}, path)
        self.refused.add(tuple(values))
        return compiled

    def serves(self, compiled: Compiled, packed: bytes) -> bool:
        if not compiled.is_ready:
            self.make_ready(compiled)
        if not _core.take_values(compiled.handle, packed):
            return False
        if self.kept[-1] is not compiled:
            self.keep(compiled)
        return True

    def keep(self, compiled: Compiled) -> None:
        others = [each for each in self.kept if each is not compiled]
        self.kept = [*others, compiled][-MOST_KEPT:]

    def load(self, request: Request, values: Values, path: Values) -> Compiled:
        handle = request.new_handle()
        for name, value in path.items():
            _core.set_option(handle, name, repr(value))
        for name, value in values.items():
            ends = (value / RANGE_FACTOR, value * RANGE_FACTOR, *self.ranges.get(name, ()))
            self.ranges[name] = min(ends), max(ends)
            _core.vary(handle, name, value, min(ends), max(ends))
        return Compiled(request, tuple(values), handle, self.source.load(handle, request))

    def make_ready(self, compiled: Compiled) -> None:
        """After a failure or an interrupt its lock stays held, so it is never used again."""
        status = interruptibly(compiled.handle, _core.compile)
        deliver(status, self.source.new_messages(compiled.handle))
        compiled.is_ready = True
