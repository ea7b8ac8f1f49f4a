"""The other files of a folder tree whose classes a Java file may use, found without parsing."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from operator import eq
from pathlib import Path

from memsat.frontend.source import Source, read_decoded
from memsat.program import Limits, SourceError

_MOST_COMPANIONS = 200
_NOT_CODE = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"(?:[^"\\\n]|\\.)*+"?|\'(?:\\.|.)\'', re.DOTALL)
_WORD = re.compile(r"[\w$]+")
_DECLARED = re.compile(r"\b(?:class|interface|enum|record)\s+([\w$]+)")
_PACKAGE = re.compile(r"\bpackage\s+([\w$.]+)")
_QUALIFIED = re.compile(r"(?<![\w$.])[\w$]+(?:\.[\w$]+)+")


def find_companions(source: Source, limits: Limits, root: str | Path | None) -> tuple[Source, ...]:
    """As javac does, look for class `C` in a file `C.java` of a package that is in scope.

    A file that cannot be read is left out, and matters only to a test that needs its class.
    """
    found = {os.path.abspath(source.path)}
    sources = [source]
    for user in sources:
        for path in _candidates(user, root):
            if os.path.abspath(path) in found or len(found) > _MOST_COMPANIONS:
                continue
            found.add(os.path.abspath(path))
            try:
                sources.append(Source(path, read_decoded(path, limits).normalised))
            except SourceError:
                continue
    return tuple(sources[1:])


def _candidates(source: Source, root: str | Path | None) -> Iterator[str]:
    code = _NOT_CODE.sub(" ", source.text)
    words = set(_WORD.findall(code)) - set(_DECLARED.findall(code))
    for folder in _folders(source.path, code, root):
        try:
            names = _classes_in(os.path.abspath(folder), os.stat(folder).st_mtime_ns)
        except OSError:
            continue
        for name in sorted(words & names):
            yield os.path.normpath(os.path.join(folder, f"{name}.java"))


def _folders(path: str, code: str, root: str | Path | None) -> list[str]:
    """The file's own folder, the root, and the folder of each package that the code names."""
    own = os.path.dirname(path) or os.curdir
    bases = [own] if root is None else [own, str(root)]
    folders = list(bases)
    package = match[1].split(".") if (match := _PACKAGE.search(code)) else []
    for name in sorted(set(_QUALIFIED.findall(code))):
        parts = name.split(".")
        shared = len(list(takewhile(bool, map(eq, package, parts))))
        relative = os.path.join(own, *[os.pardir] * (len(package) - shared))
        for folder, rest in [(relative, parts[shared:]), *((base, parts) for base in bases)]:
            for part in rest:
                if not os.path.isdir(os.path.join(folder, part)):
                    break
                folder = os.path.join(folder, part)
            if shared or folder != relative:
                folders.append(os.path.normpath(folder))
    return list(dict.fromkeys(folders))


@lru_cache(maxsize=256)
def _classes_in(folder: str, _modified: int) -> frozenset[str]:
    return frozenset(name[:-5] for name in os.listdir(folder) if name.endswith(".java"))
