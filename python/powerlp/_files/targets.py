"""Opens what is to be written, so that a failure leaves the old file as it was."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, Any, BinaryIO

from powerlp._files.paths import Path, PathOrFile, extensions, name_of

# The default of the gzip program; that of the module is several times slower for little gain.
_GZIP_LEVEL = 6


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` if the block ends without an exception.

    A symbolic link is followed and an old file's permissions are kept. A device or a pipe cannot
    be replaced, and is written directly.
    """
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and (not stat.S_ISREG(mode) or _names_descriptor(path)):
        with open(path, "ab") as file:
            yield file
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))
    final = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(final), f".powerlp-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if mode is not None:
                with suppress(OSError):  # some file systems have no permissions
                    os.chmod(draft, stat.S_IMODE(mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, final)
    except OSError as error:
        if error.errno is not None and error.filename in (draft, None):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        with suppress(OSError):
            os.remove(draft)


def _names_descriptor(path: Path) -> bool:
    """Whether the path is like /dev/stdout, which may lead to a file that a shell holds open."""
    return os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/"))


@contextmanager
def open_sink(target: PathOrFile) -> Iterator[Callable[[bytes], object]]:
    """Yield a function that writes pieces of UTF-8, each of whole characters."""
    if not isinstance(target, str | os.PathLike):
        yield _stream_sink(target)
        return
    compression = extensions(name_of(target))[1]
    with atomic_output(target) as file:
        if compression:
            with _compressing(file, compression) as packed:
                yield packed.write
        else:
            yield file.write


def _compressing(file: BinaryIO, extension: str) -> Any:
    if extension == "gz":
        # With no name and no time, the same content gives the same bytes.
        return import_module("gzip").GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0)
    return import_module("bz2" if extension == "bz2" else "lzma").open(file, "wb")


def _stream_sink(file: IO[Any]) -> Callable[[bytes], object]:
    if not hasattr(file, "write"):
        raise TypeError(f"target must be a path or a file object, not {type(file).__name__}")
    try:
        file.write(b"")
    except TypeError:
        return lambda piece: file.write(piece.decode())
    if not isinstance(file, io.RawIOBase):
        return file.write

    def write_all(piece: bytes) -> None:  # an unbuffered file may take only a part
        while piece:
            piece = piece[file.write(piece) :]

    return write_all
