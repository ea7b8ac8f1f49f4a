"""The kernel's API as macros over herd7's primitives, and how a test that uses it is known."""

import re
from collections.abc import Iterator
from functools import cache

from memsat.frontend.litmus.layout import Layout, lay_out
from memsat.frontend.source import Source

_ORDERINGS = {"": "mb", "_relaxed": "once", "_acquire": "acquire", "_release": "release"}
_FENCES = {
    "barrier": "barrier",
    "smp_mb": "mb",
    "smp_rmb": "rmb",
    "smp_wmb": "wmb",
    "rcu_read_lock": "rcu-lock",
    "rcu_read_unlock": "rcu-unlock",
    "synchronize_rcu": "sync-rcu",
    "synchronize_rcu_expedited": "sync-rcu",
}
_UPGRADES = (
    "before_atomic",
    "after_atomic",
    "after_spinlock",
    "after_unlock_lock",
    "after_srcu_read_unlock",
)
# The tag of each, and where it acts when its argument is `at`.
_LOADS = {
    "READ_ONCE": ("once", "at"),
    "rcu_dereference": ("once", "at"),
    "atomic_read": ("once", "*at"),
    "smp_load_acquire": ("acquire", "*at"),
    "atomic_read_acquire": ("acquire", "*at"),
    "srcu_read_lock": ("srcu-lock", "*at"),
    "srcu_down_read": ("srcu-lock", "*at"),
}
_STORES = {
    "WRITE_ONCE": ("once", "at"),
    "rcu_assign_pointer": ("release", "at"),
    "atomic_set": ("once", "*at"),
    "smp_store_release": ("release", "*at"),
    "atomic_set_release": ("release", "*at"),
    "srcu_read_unlock": ("srcu-unlock", "*at"),
    "srcu_up_read": ("srcu-unlock", "*at"),
}
_LOCKING = {"lock": "lock", "unlock": "unlock", "trylock": "trylock", "is_locked": "islocked"}
_SUMS = {"add": "+, v", "sub": "-, v", "inc": "+, 1", "dec": "-, 1"}
_BITWISE = {"and": "&, v", "or": "|, v", "xor": "^, v", "andnot": "&~, v"}

_WORD = re.compile(r"(\w++)\s*+(\(?)")
_KERNEL_WORD = re.compile(
    r"atomic_t|spinlock_t|srcu_struct"
    r"|__(?:load|store|fence|srcu|xchg|cmpxchg|atomic_\w+|lock|unlock|trylock|islocked)"
)
_OF_C11 = re.compile(r"\bmemory_order_|\batomic_(?:load|store|exchange|compare|fetch)")
_RESULT_LINE = re.compile(r"^[( ]\* Result: (.*)", re.MULTILINE)


def _definitions() -> Iterator[str]:
    upgrades = {f"smp_mb__{name}": name.replace("_", "-") for name in _UPGRADES}
    for name, tag in (_FENCES | upgrades).items():
        yield f"{name}() __fence{{{tag}}}"
    for name, (tag, place) in _LOADS.items():
        yield f"{name}(at) __load{{{tag}}}({place})"
    for name, (tag, place) in _STORES.items():
        yield f"{name}(at, v) __store{{{tag}}}({place}, v)"
    yield "smp_store_mb(at, v) { WRITE_ONCE(at, v); smp_mb(); }"
    for name, primitive in _LOCKING.items():
        yield f"spin_{name}(at) __{primitive}(at)"
    for name in ("synchronize_srcu", "synchronize_srcu_expedited"):
        yield f"{name}(at) __srcu{{sync-srcu}}(at)"
    yield from _updates()


def _updates() -> Iterator[str]:
    for suffix, tag in _ORDERINGS.items():
        for prefix in ("", "atomic_"):
            yield f"{prefix}xchg{suffix}(at, v) __xchg{{{tag}}}(at, v)"
            yield f"{prefix}cmpxchg{suffix}(at, old, v) __cmpxchg{{{tag}}}(at, old, v)"
        yield f"atomic_add_negative{suffix}(v, at) atomic_add_return{suffix}(v, at) < 0"
    yield "atomic_add_unless(at, v, but) __atomic_add_unless{mb}(at, v, but)"
    for name, change in (_SUMS | _BITWISE).items():
        takes, gives = "(v, at)" if change.endswith("v") else "(at)", f"(at, {change})"
        yield f"atomic_{name}{takes} __atomic_op{gives}"
        for suffix, tag in _ORDERINGS.items():
            yield f"atomic_fetch_{name}{suffix}{takes} __atomic_fetch_op{{{tag}}}{gives}"
            if name in _SUMS:
                yield f"atomic_{name}_return{suffix}{takes} __atomic_op_return{{{tag}}}{gives}"
        if name in ("sub", "inc", "dec"):
            yield f"atomic_{name}_and_test{takes} atomic_{name}_return{takes} == 0"


@cache
def built_in_macros() -> dict[str, str]:
    """The text of each definition, by its name."""
    return {text.partition("(")[0]: text for text in _definitions()}


def is_kernel_test(layout: Layout) -> bool:
    """By a primitive or a type of the kernel's; with plain accesses only, by its `Result:` line."""
    if layout.dialect != "C":
        return False
    text = layout.text[layout.initial[0] : layout.code[1]]
    # C11 has an `atomic_fetch_add` too, with its arguments the other way round.
    words = set(_WORD.findall(text))
    macros = (name for name, is_call in words if is_call and name in built_in_macros())
    if any(not re.fullmatch(r"atomic_fetch_[a-z]+", name) for name in macros):
        return True
    if any(_KERNEL_WORD.fullmatch(name) for name, _ in words):
        return True
    return bool(_RESULT_LINE.search(layout.source.text)) and not _OF_C11.search(text)


def result_lines(source: Source) -> list[str]:
    """What follows each `Result:` that starts a comment's line in a kernel test."""
    return _RESULT_LINE.findall(source.text) if is_kernel_test(lay_out(source)) else []
