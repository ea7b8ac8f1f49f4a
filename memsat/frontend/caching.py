"""What is slow to make and always comes out the same, kept in the user's own cache folder."""

import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def cached(
    name: str, key: object, make: Callable[[], T], pickler: type[pickle.Pickler] = pickle.Pickler
) -> T:
    """What `make` gives, or once gave for a `key` with this `repr`."""
    folder = _cache_folder()
    if folder is None:
        return make()
    digest = repr((key, sys.version_info[:2])).encode()
    path = folder / f"{name}-{len(digest):x}-{zlib.crc32(digest):08x}.pickle"
    value: T
    # A damaged pickle can raise anything, and making the value afresh mends it.
    with suppress(Exception), path.open("rb") as file:
        value = pickle.load(file)
        return value
    value = make()
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        with partial.open("wb") as output:
            pickler(output).dump(value)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
    return value


def _cache_folder() -> Path | None:
    """A folder that only this user can write to, since loading a pickle runs code."""
    try:
        base = Path(os.environ.get("XDG_CACHE_HOME", ""))
        folder = (base if base.is_absolute() else Path.home() / ".cache") / "memsat"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder
