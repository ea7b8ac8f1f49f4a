"""Memory models in herd7's cat language, compiled to our relational logic."""

from collections.abc import Callable

from memsat.models.model import Model

__all__ = ["load_cat"]


def load_cat(name: str, text: str, include: Callable[[str, str], tuple[str, str] | None]) -> Model:
    """The model that `text`, the file `name`, defines; or a `ModelError` that says where it fails.

    `include(wanted, from_file)` gives the path and text of an included file, or None. It is not
    called after this returns.
    """
    from memsat.models.cat.compiled import CatModel  # Lark is slow to import

    return CatModel(name, text, include)
