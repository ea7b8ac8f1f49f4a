"""Where the source of a test's other classes is found. A file is read when its class is needed."""

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import NamedTuple

from memsat.frontend.classpath import ClassPath
from memsat.records import frozen


class Companion(NamedTuple):
    path: str
    text: str


class Unread(NamedTuple):
    """Why a file was not used. Unless it is `certain`, there may be no such file at all."""

    reason: str
    certain: bool = True


class Home(NamedTuple):
    """A test's folder and package, and the folder that it was found under."""

    folder: str
    package: str
    tree: str


Lookup = Companion | Unread | None


@frozen()
class SourcePath:
    """The test's own packages, then `entries`, then its project's other modules.

    What was not asked for by name comes after `classes`: a jar hides a module's source.
    A file that was found once is kept in `found`, and travels with a pickled test.
    With `elsewhere`, the files are on another machine, and that function asks it.
    The texts in `edited`, by path, take the place of their files'.
    """

    entries: tuple[str, ...] = ()
    home: Home | None = None
    classes: ClassPath = field(default_factory=ClassPath)
    found: dict[tuple[str, str, bool], Companion] = field(
        default_factory=dict, compare=False, repr=False
    )
    elsewhere: Callable[[str, str, bool], Lookup] | None = None
    edited: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
