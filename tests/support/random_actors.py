"""Random jcstress tests that mix races with hand-overs, waits, objects and the library's models.

Each takes a few themes only, so that its threads meet on the same variables.
"""

import re
from dataclasses import dataclass, replace
from random import Random

FIELDS = """
int x, y; volatile int v, w; final int[] array = new int[2]; final Object m = new Object();
final AtomicInteger a = new AtomicInteger(), b = new AtomicInteger();
static class Node { int p; volatile int q; final int f; Node next; Node(int n) { p = f = n; }
    Node(int n, Random to) { to.safe = this; p = f = n; } int id() { return f; } }
static class Other extends Node { Other() { super(2); } int id() { return 3; } }
interface Maker { Node make(); }
static Node made(int n) {
    Maker one = () -> new Node(1), other = Other::new; return (n == 0 ? one : other).make(); }
final Node first = new Node(0), second = new Node(1); Node loose = first;
volatile Node safe = first; final AtomicReference<Node> top = new AtomicReference<>(first);
final ThreadLocal<Node> own = ThreadLocal.withInitial(() -> new Node(0));
static class Late { static int n = 1; static final Node node = new Node(2); }
final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();
final java.util.concurrent.Semaphore permits = new java.util.concurrent.Semaphore(0);
"""

# R is a local, N a small number, E either, and S a statement.
_THEMES = {
    "plain": "R = x; | R = y; | x = E; | y = E; | R = x; y = R; | R = y; x = R;",
    "one plain": "R = x; | x = E; | x = N; | x = x + 1 & 3;",
    "volatile": "R = v; | R = w; | v = E; | w = E; | if (v != 0) { S } | { S } v = N;",
    "array": "R = array[E & 1]; | array[E & 1] = E;",
    "handed": "R = a.getAcquire(); | a.setRelease(E); | { S } a.setRelease(N);"
    " | if (a.getAcquire() != 0) { S } | R = a.get(); | R = a.getAndAdd(1);",
    "mixed": "R = b.getPlain(); | b.setPlain(E); | R = b.getOpaque(); | b.setOpaque(E);"
    " | R = b.get(); | b.set(E); | b.lazySet(E); | R = b.compareAndExchangeAcquire(0, N);"
    " | R = b.compareAndExchangeRelease(1, N); | if (b.weakCompareAndSetPlain(0, N)) { S }",
    "updates": "R = a.getAndSet(N); | if (a.compareAndSet(0, N)) { S } | R = a.get(); | a.set(E);"
    " | if (a.weakCompareAndSetVolatile(1, 0)) { S }",
    "fences": "VarHandle.fullFence(); { S } | { S } VarHandle.acquireFence();"
    " | VarHandle.releaseFence(); { S }",
    "monitor": "synchronized (m) { S } | synchronized (m) { S S } | synchronized (m) { }"
    " | synchronized (safe) { S }",
    "waits": "synchronized (m) { if (x == 0) m.wait(); } | synchronized (m) { m.wait(1); S }"
    " | synchronized (m) { x = 1; m.notify(); } | synchronized (m) { x = 1; m.notifyAll(); }",
    "spins": "while (v == 0) { } | v = 1; | v = 1; | while (x == 0) { } | while (y == 2) { }"
    " | while (a.getAcquire() == 0) { } | while (b.getOpaque() == 0) { } | a.set(1); b.set(1);",
    "busy spins": "while (w == 0) { S } | w = 1; | w = 1; | { S } w = 1; | do { S } while (R == N);"
    " | while (true) synchronized (m) { if (y != 0) break; } | synchronized (m) { y = 1; }"
    " | while (!b.compareAndSet(0, 1)) { } S b.lazySet(0); | while (w == 0 && x == 0) { }"
    " | while (!lock.tryLock()) { } S lock.unlock(); | while (b.getAndAdd(0) == 1) { }",
    "objects": "safe = new Node(E); | safe = made(R); | R = safe.p; | safe.p = E; | R = safe.id();"
    " | safe.q = E; | R = safe.q; | new Node(N, this); | { Node n = made(R); safe = n; n.p = E; }",
    "released": "top.lazySet(new Node(E)); | R = top.get().p; | top.get().p = E;"
    " | { Node n = new Node(N); n.next = top.get(); top.compareAndSet(n.next, n); }"
    " | R = top.getAcquire().next.f; | top.setRelease(safe);",
    "loose": "loose = second; | loose = first; | loose = null; | R = loose.p; | loose.p = E;"
    " | loose = safe; | safe = loose; | R = loose.q; | loose.q = E;",
    "own": "own.get().p = E; | R = own.get().p; | safe = own.get(); | safe.p = E; | own.remove();",
    "late": "R = Late.n; | Late.n = E; | R = Late.node.p; | Late.node.p = E;",
    "library": "lock.lock(); try { S } finally { lock.unlock(); } | { S } permits.release();"
    " | if (lock.tryLock()) { S lock.unlock(); } | if (permits.tryAcquire()) { S }",
    "branches": "if (R == N) { S } | if (R == 0) { S } else { S } | if (R != 0) { S S }",
    "throws": "R = 2 / R; | if (R == N) throw new IllegalStateException();"
    " | try { R = 2 / R; S } catch (ArithmeticException e#) { S }",
}
_DATA = ("plain", "plain", "plain", "one plain", "array", "objects", "loose", "late", "volatile")


@dataclass(frozen=True)
class Actors:
    """The statements of each actor, and then of the arbiter."""

    threads: tuple

    @property
    def bodies(self):
        """Each with the locals that it may change."""
        texts = ["\n".join(thread) for thread in self.threads]
        return [(f"int r = 0, s = 0; {t}", [n for n in "rs" if f"{n} = " in t]) for t in texts]

    @property
    def java(self):
        return "".join(f"{{ {' '.join(thread)} }}\n" for thread in self.threads)

    def one_step_simpler(self):
        for i, thread in enumerate(self.threads):
            for j in range(len(thread)):
                fewer = (*thread[:j], *thread[j + 1 :])
                yield replace(self, threads=(*self.threads[:i], fewer, *self.threads[i + 1 :]))


def random_actors(seed):
    random = Random(seed)
    data = random.choice(_DATA)
    themes = [data, data, *random.sample(sorted(_THEMES), random.randint(1, 3))]

    def statement(depth):
        forms = _THEMES[random.choice(themes) if depth < 2 else data].split(" | ")
        forms = [form for form in forms if depth < 2 or " S " not in form]
        parts = {
            "R": lambda: random.choice("rs"),
            "N": lambda: random.choice("112"),
            "E": lambda: random.choice("rs112"),
            "S": lambda: statement(depth + 1),
        }
        form = random.choice(forms).replace("#", str(depth))
        return re.sub(r"\b[RNES]\b", lambda found: parts[found[0]](), form)

    sizes = random.choice(((2, 2), (2, 3), (3, 3), (3, 3), (2, 4), (1, 2, 2), (2, 2, 2)))
    sizes += (random.choice((0, 0, 1, 2)),)
    return Actors(tuple(tuple(statement(0) for _ in range(size)) for size in sizes))
