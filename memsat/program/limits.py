"""How large an input may be. Each default is well above real use."""

from memsat.program.errors import SourceError, Span, TooLarge
from memsat.records import frozen


@frozen()
class Limits:
    file_size: int = 1_000_000  # bytes
    nesting: int = 200  # levels of blocks, expressions or calls
    actions: int = 2_000  # after unrolling
    clauses: int = 5_000_000

    @property
    def instructions(self) -> int:
        """How much code inlining and unrolling may produce, actions or not."""
        return 50 * self.actions

    def exceeded(self, limit: str, what: str, span: Span | None = None) -> SourceError:
        """The error for input past the field named `limit`."""
        option = f"--max-{limit.replace('_', '-')}"
        return TooLarge(
            f"{what} (the limit is {option} {getattr(self, limit)})",
            span,
            f"make the test smaller, or raise {option}",
        )
