"""Random Java tests with objects, final fields, monitors, exceptions and loops."""

from random import Random

from tests.support.snippets import java

FIELDS = """
static class Cell { int p; volatile int v; }
static class Holder {
    final int f; final Cell cell; final int[] array; Cell loose;
    Holder(int n, Cell given) { f = n; cell = given; loose = given; array = new int[] {n}; }
    Holder(int n) { this(n, filled(n)); if (n == 2) h = this; }
}
static Cell filled(int n) { Cell made = new Cell(); made.p = n; made.v = n; return made; }
static Holder h, g; static volatile Holder safe; static Cell c = new Cell();
static int x, y; static volatile int v; static byte b;
static final Object m = new Object(), n = new Object();
static final AtomicInteger count = new AtomicInteger();
""".replace("\n", " ")

_HOLDERS = ("h", "h", "h", "g", "safe")
_PARTS = ("f", "cell.p", "cell.v", "array[0]", "loose.p")
_SCALARS = ("x", "x", "y", "y", "v", "c.p", "c.v")


def object_test(seed, loops=False):
    """Each thread keeps what it reads in `r` and `s`, and may assert something about them."""
    random = Random(seed)
    threads = object_threads(random, loops)
    if len(threads) == 3 and random.random() < 0.3:
        threads[2] = f'@thread(after = {{"t1"}}) static void t3() {{ {threads[2]} }}'
    return java(FIELDS, *threads)


def object_threads(random, loops, asserts=True):
    threads = []
    for number in range(random.choice((2, 2, 3))):
        statements = [_statement(random, loops) for _ in range(random.randint(1, 2))]
        if number < 2:
            statements.insert(random.randint(0, 1), (_publish, _inspect)[number](random))
        claim = f"assert {random.choice('rs')} {random.choice(('==', '!='))} {_small(random)};"
        claim *= asserts and number == 1
        threads.append(f"int r = 0, s = 0; {' '.join(statements)} {claim}")
    return threads


def _small(random):
    return random.randint(0, 2)


def _publish(random):
    arguments = random.choice(("1", "1", "2", "r", "1, c"))
    return f"{random.choice(_HOLDERS)} = new Holder({arguments});"


def _inspect(random):
    first, second = random.choice(_PARTS), random.choice(_PARTS)
    uses = random.choice((f"s = o.{first};", f"s = o.{first}; r = o.{second};", "o.cell.p = 2;"))
    return f"{{ Holder o = {random.choice(_HOLDERS)}; if (o == null) s = -1; else {{ {uses} }} }}"


def _statement(random, loops):
    pick, local, scalar = random.choice, random.choice("rs"), random.choice(_SCALARS)

    def inner():
        return _statement(random, loops)

    simple = [
        lambda: f"{local} = {scalar};",
        lambda: f"{local} = {pick(_SCALARS)};",
        lambda: f"{scalar} = {random.randint(1, 3)};",
        lambda: f"{scalar} = {local};",
        lambda: f"{pick(_HOLDERS)} = {pick(_HOLDERS)};",
        lambda: _publish(random),
        lambda: _inspect(random),
        lambda: pick(("c = filled(1);", f"b = (byte) ({local} + 127);", f"{local} = b;")),
        lambda: f"{local} = {pick(('count.getAndIncrement()', 'count.get()', 'h.f'))};",
    ]
    compound = [
        lambda: f"synchronized ({pick('mmn')}) {{ {inner()} {inner()} }}",
        lambda: f"if ({local} == {_small(random)}) {{ {inner()} }} else {{ {inner()} }}",
        lambda: f"try {{ {local} = h.f; }} finally {{ {inner()} }}",
    ]
    repeated = [
        lambda: f"while ({scalar} == 0) {{ }}",
        lambda: f"{local} = {scalar}; while ({local}-- > 0) {{ {pick(simple[:4])()} }}",
        lambda: f"{local} = {scalar}; while ({local} > 0) {{ {local}--; {_publish(random)} }}",
    ]
    return pick(simple + compound + repeated * loops)()
