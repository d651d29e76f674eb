"""What a path or a file object says of its content."""

from __future__ import annotations

import os
from collections.abc import Collection
from typing import IO, Any, TypeAlias

Path: TypeAlias = "str | os.PathLike[str]"
PathOrFile: TypeAlias = "Path | IO[Any]"

COMPRESSED_EXTENSIONS = ("gz", "bz2", "xz")


def name_of(place: PathOrFile) -> str:
    name = place if isinstance(place, str | os.PathLike) else getattr(place, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "<stream>"


def extensions(name: str) -> tuple[str, str]:
    """The extensions of the format and of the compression, in lower case; empty if absent."""
    parts = os.path.basename(name).lower().split(".")[1:]
    compression = parts.pop() if parts and parts[-1] in COMPRESSED_EXTENSIONS else ""
    return (parts[-1] if parts else ""), compression


def checked_format(format: object, choices: Collection[str]) -> str:
    if isinstance(format, str) and format.lower() in choices:
        return format.lower()
    raise ValueError(f"format must be one of {', '.join(map(repr, choices))}, not {format!r}")
