"""From a model's name, `.cat`, `.cfg` or Python file to the model."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from memsat.frontend import read_decoded
from memsat.hints import closest, joined
from memsat.modelling.errors import ModelError
from memsat.modelling.model import Model
from memsat.models import all_models, find_model, models_in
from memsat.program import SourceError, Span
from memsat.queries.running.herd_config import Found, HerdConfig
from memsat.queries.running.options import Options

# herd7 makes other events under these, and memsat does not.
_FOREIGN = """
    acqrelasfence asl asl+exp asym asymmetric async asynchronous constrainedunpredictable cutoff
    d128 deps exs fatal fullscdepend ifetch instances instr instrs kvm lrscdiffok memtag morello mte
    neon normw nv2 oldsolver oota pac s128 self shadowstack sme specialx0 splittedrmw success sve
    switchdepscresult switchdepscwrite sync synchronous tagmem telechat toofar unaligned vmsa
    weakpredicated
"""
_FOREIGN_VARIANTS = frozenset(_FOREIGN.split())


class ModelFile(NamedTuple):
    """A model with all its text. `includes` holds (name, the file that asks, what it finds)."""

    path: str
    text: str
    includes: tuple[tuple[str, str, Found], ...] = ()
    cat: str | None = None  # the path of `text`, when `path` is that of a `.cfg` file
    bell: Found | None = None
    macros: Found | None = None
    variants: frozenset[str] = frozenset()


ModelLike = str | os.PathLike[str] | Model | ModelFile


def read_model(model: str | os.PathLike[str], options: Options) -> str | ModelFile:
    """What a job needs to carry: a built-in name as it is, or a file's text. Both are checked."""
    path = os.fspath(model)
    suffix = Path(path).suffix.lower()
    if suffix not in (".cat", ".cfg", ".py"):
        _built_in(path)
        return path
    config = new_config(options)
    if suffix != ".cfg":
        return _loading(ModelFile(path, config.find(path, config.folders)[1]), config, options)
    config.set("conf", path)
    if not config.model:
        raise SourceError("this file names no model", Span(path, 1), "add a line `model FILE.cat`")
    if config.skipped:
        raise SourceError("only `memsat herd` follows `skipchecks`", Span(path, 1), "use --without")
    return configured_model(config, config.model, options, path)


def new_config(options: Options) -> HerdConfig:
    """A file is looked for here, and then in the folders."""

    def find(name: str, folders: list[str]) -> Found:
        return _search(name, [Path(), *map(Path, folders)], options) or _read(Path(name), options)

    return HerdConfig(find, list(options.include), variants=list(options.variants))


def configured_model(config: HerdConfig, cat: str, options: Options, name: str) -> ModelFile:
    """The `.cat` file, with the `.bell` and `.def` files that go with it."""
    path, text = config.find(cat, config.folders)
    bell, macros = (
        config.find(each, config.folders) if each else None for each in (config.bell, config.macros)
    )
    return _loading(ModelFile(name, text, (), path, bell, macros), config, options)


def check_variants(variants: Sequence[str], built_in: bool) -> frozenset[str]:
    for variant in variants:
        if variant.lower().partition(":")[0] in _FOREIGN_VARIANTS:
            hint = "memsat models user-level code, as herd7 does without it"
            raise SourceError(f"the variant `{variant}` is not supported", hint=hint)
        if built_in and variant.lower() != "mixed":
            hint = "give a .cat or .cfg file that has it"
            raise SourceError(f"a built-in model has no variant `{variant}`", hint=hint)
    return frozenset(map(str.lower, variants))


def _loading(file: ModelFile, config: HerdConfig, options: Options) -> ModelFile:
    """The file with all that it includes. Its model is kept."""
    folders = [Path(folder) for folder in config.folders]
    file = file._replace(variants=check_variants(config.variants, built_in=False))
    includes = []

    def include(wanted: str, asking: str) -> Found | None:
        found = _search(wanted, [Path(asking).parent, *folders], options)
        if found:
            includes.append((wanted, asking, found))
        return found

    loaded = _compiled(file, include)
    file = file._replace(includes=tuple(includes))
    _loaded(file).append(loaded)
    return file


def as_model(model: ModelLike, options: Options) -> Model:
    if isinstance(model, Model):
        return model
    file = model if isinstance(model, ModelFile) else read_model(model, options)
    if isinstance(file, str):
        return _built_in(file)
    if not _loaded(file):
        known = {(wanted, asking): found for wanted, asking, found in file.includes}
        _loaded(file).append(_compiled(file, lambda *key: known.get(key)))
    return _loaded(file)[0]


def name_of(model: ModelLike) -> str:
    """The model as it was given."""
    if isinstance(model, Model):
        return model.name or type(model).__name__
    return model.path if isinstance(model, ModelFile) else os.fspath(model)


@contextmanager
def located_errors(path: str) -> Iterator[None]:
    """Turn a fault of the model in `path` into a `SourceError` at its line."""
    try:
        yield
    except ModelError as error:
        span = Span(error.file or path, error.line or 1, error.column or 1)
        raise SourceError(error.message, span, error.hint) from None
    except SyntaxError as error:
        span = Span(error.filename or path, error.lineno or 1, error.offset or 1)
        raise SourceError(f"the model is not valid Python: {error.msg}", span) from None
    except (Exception, SystemExit) as error:
        import traceback

        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == path]
        if not lines or isinstance(error, SourceError | MemoryError):
            raise
        message = f"the model raises {type(error).__name__}: {error}"
        raise SourceError(message, Span(path, lines[-1])) from None


@lru_cache(maxsize=32)
def _loaded(file: ModelFile) -> list[Model]:
    """A place for the file's model, so that a folder of tests compiles it once."""
    return []


def _built_in(name: str) -> Model:
    model = find_model(name)
    if model is None:
        names = [known.name for known in all_models()]
        first = "give each model its own --model" if "," in name else closest(name, names)
        hint = joined(first, f"the models are {', '.join(names)}, or a .cat, .cfg or .py file")
        raise SourceError(f"there is no model `{name}`", hint=hint)
    return model


def _read(path: Path, options: Options) -> Found:
    return str(path), read_decoded(path, options.limits).normalised


def _search(name: str, folders: Sequence[Path], options: Options) -> Found | None:
    paths = (folder / name for folder in folders)
    return next((_read(path, options) for path in paths if os.path.isfile(path)), None)


def _compiled(file: ModelFile, include: Callable[[str, str], Found | None]) -> Model:
    with located_errors(file.path):
        if file.path.lower().endswith(".py") and not file.cat:
            return _python(file.path, file.text)
        return _cat(file, include)


def _cat(file: ModelFile, include: Callable[[str, str], Found | None]) -> Model:
    from memsat.cat import load_cat
    from memsat.frontend.parsing import load_parser

    model = load_cat(
        file.cat or file.path, file.text, include, load_parser, file.bell, file.variants
    )
    model.name, model.macros = file.path, file.macros
    return model


def _python(path: str, text: str) -> Model:
    module = ModuleType(f"memsat_model_{Path(path).stem}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    with redirect_stdout(sys.stderr):  # standard output may be JSON
        exec(compile(text, path, "exec"), vars(module))
    defined = models_in(module)
    leaves = [cls for cls in defined if not any(cls in other.__mro__[1:] for other in defined)]
    if len(leaves) != 1:
        found = ", ".join(cls.__name__ for cls in leaves) or "none"
        hint = "write one subclass of memsat.models.Model"
        raise ModelError(f"a model file defines one model, but this has {found}", path, hint=hint)
    model = leaves[0]()
    model.name = vars(leaves[0]).get("name") or path
    return model
