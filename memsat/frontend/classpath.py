"""Where class files are found. Nothing is opened before a class is asked for, or ever run."""

import os
import re
from dataclasses import field
from typing import NamedTuple

from memsat.program import Limits
from memsat.records import frozen

_JDK_PREFIXES = ("java/", "javax/", "jdk/", "sun/", "com/sun/", "org/w3c/", "org/xml/", "org/ietf/")
_PART = r"[^/\\.:;\[\x00\ud800-\udfff]+"  # so that no name leads out of a folder
_NAME = re.compile(rf"{_PART}(?:/{_PART})*")


class ClassBytes(NamedTuple):
    origin: str  # such as `lib/a.jar!/p/C.class`
    data: bytes
    in_jdk: bool


class ClassHome(NamedTuple):
    """A compiled test's folder, and its package, such as `a/b`."""

    folder: str
    package: str

    @property
    def root(self) -> str | None:
        """The folder that holds the package's top folder, unless the file was moved out of it."""
        parts = self.package.split("/") if self.package else []
        root = os.path.normpath(os.path.join(self.folder, *[os.pardir] * len(parts)))
        inside = os.path.abspath(os.path.join(root, *parts))
        return root if inside == os.path.abspath(self.folder) else None


@frozen()
class ClassPath:
    """The JDK, the `home` of a compiled test, and then `entries`: folders, jars and `folder/*`.

    Without `jdk`, it is the one in `JAVA_HOME`, else that of the `java` on the `PATH`, else none.
    """

    entries: tuple[str, ...] = ()
    jdk: str | None = None
    limits: Limits = field(default_factory=Limits)
    home: ClassHome | None = None

    def read(self, name: str) -> ClassBytes | None:
        """The class file for a name such as `java/util/Map$Entry`.

        A damaged or oversized container on the way to it is a `SourceError`.
        """
        if not self.may_have(name):
            return None
        from memsat.frontend import containers

        file = f"{name}.class"
        jdk = containers.find_jdk(self.jdk) if name.startswith(_JDK_PREFIXES) else None
        if jdk and (found := jdk.read(file)):
            return ClassBytes(*found, in_jdk=True)
        entries = (self.home.root, *self.entries) if self.home and self.home.root else self.entries
        package, _, simple = file.rpartition("/")
        found = None
        if self.home and self.home.package == package:
            found = containers.search([self.home.folder], simple, self.jdk, self.limits)
        found = found or containers.search(entries, file, self.jdk, self.limits)
        return ClassBytes(*found, in_jdk=False) if found else None

    def may_have(self, name: str) -> bool:
        """Whether it is worth a look."""
        anywhere = self.entries or self.home or name.startswith(_JDK_PREFIXES)
        return bool(anywhere and _NAME.fullmatch(name))

    def hint(self, name: str) -> str:
        """Which option would find a class that `read` does not."""
        yours = "give its jar or class folder with --classpath, or its sources with --sourcepath"
        if not name.startswith(_JDK_PREFIXES):
            return yours
        from memsat.frontend import containers

        jdk = containers.find_jdk(self.jdk)
        if jdk is None:
            return "no JDK was found to read it from; give one with --jdk, or set JAVA_HOME"
        other = f"the JDK in {jdk.home} has no such class; give another with --jdk"
        return other if name.startswith(("java/", "jdk/", "sun/")) else f"{other}, or {yours}"
