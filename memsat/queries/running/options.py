"""The options that every query takes. They mean what the command line's do."""

from dataclasses import field
from os import PathLike, fspath, pathsep
from typing import Literal

from memsat.frontend import Paths, read_decoded
from memsat.frontend.settings import MacroFile
from memsat.program import Limits, SourceError
from memsat.records import frozen
from memsat.sat import SOLVERS as SOLVERS
from memsat.sat import check_solver as check_solver


@frozen(kw_only=True)
class Options:
    unroll: int | Literal["auto"] = 2
    speculations: int | None = None  # None: as many as completeness needs
    threads: tuple[str, ...] = ()
    solver: str = "glucose"
    timeout: float | None = None  # seconds for each query
    include: tuple[str, ...] = ()  # folders for a .cat file's includes
    variants: tuple[str, ...] = ()  # those that a .cat file's `if "name"` finds set
    without: tuple[str, ...] = ()  # axioms to leave out
    core: bool = True  # whether a forbidden outcome is explained
    termination: bool | None = None  # whether a hang fails; None: for `main` and jcstress tests
    sourcepath: tuple[str, ...] = ()  # folders; one string may join several, as for javac
    classpath: tuple[str, ...] = ()  # folders, jars and `folder/*`
    jdk: str | None = None  # None: that of JAVA_HOME, else that of the `java` on the PATH
    macros: str | PathLike[str] | MacroFile | None = None  # a `.def` file, which is read at once
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        for name in ("threads", "include", "variants", "without", "sourcepath", "classpath"):
            given = getattr(self, name)
            several = [given] if isinstance(given, str | PathLike) else given
            object.__setattr__(self, name, tuple(map(fspath, several)))
        for name in ("sourcepath", "classpath"):
            entries = (entry for joined in getattr(self, name) for entry in joined.split(pathsep))
            object.__setattr__(self, name, tuple(filter(None, entries)))
        if isinstance(self.macros, str | PathLike):
            text = read_decoded(fspath(self.macros), self.limits).normalised
            object.__setattr__(self, "macros", MacroFile(fspath(self.macros), text))
        if self.jdk is not None:
            object.__setattr__(self, "jdk", fspath(self.jdk))
        for name, bound in (("unroll", self.unroll), ("speculations", self.speculations)):
            if isinstance(bound, int) and bound < 1:
                raise SourceError(f"`{name}` is {bound}", hint="give 1 or more")

    @property
    def paths(self) -> Paths:
        return Paths(self.sourcepath, self.classpath, self.jdk)
