"""Executors, futures and collections. Each ending follows from the Javadoc of the classes used."""

import pytest

import memsat
from memsat.program import SourceError
from memsat.report import text
from tests.frontend.java.running import needs_jdk
from tests.report.samples import words

HOLDS, ASSERTION, DEADLOCK = "holds", "fails an assert", "blocked for good"
ONE = "ExecutorService p = Executors.newSingleThreadExecutor();"
TWO = "ExecutorService p = Executors.newFixedThreadPool(2);"
CACHED = "ExecutorService p = Executors.newCachedThreadPool();"
TOTAL = "p.close(); assert x == 3;"
MEETING = CACHED + "var q = new SynchronousQueue<Integer>(); p.submit(() -> {"
AND_THEN = "return null; }); p.submit(() -> {"
TAKER = "return null; }); assert %s;"
THRICE = "for (int i = 0; i < 3; i++)"
NESTED = "var f = p.submit(() -> p.submit(() -> one()).get() + 1); assert f.get() == 2;"
COUNTED = "p.execute(() -> { int n = c.incrementAndGet(); assert n <= %d; c.decrementAndGet(); });"
NAME = "Thread.currentThread().getName()"
BUFFER = """Queue<Integer> q = new LinkedList<>();
    new Thread(() -> { for (int i = 0; i < 2; i++) synchronized (q) { q.add(i); q.notify(); } })
        .start();
    for (int i = 0; i < 2; i++) synchronized (q) { %s assert q.remove() == i; }"""
ADDERS = """List<Integer> l = new ArrayList<>(4); Runnable r = () -> { %s l.add(1); %s };
    Thread t = new Thread(r); t.start(); r.run(); t.join(); assert l.size() == 2;"""


def own_pool(threads, room, more="", most=None, named=False):
    queue = f"new ArrayBlockingQueue<Runnable>({room})"
    first, queue = (f"var q = {queue};", "q") if named else ("", queue)
    sizes = f"{threads}, {most or threads}, 0, TimeUnit.DAYS"
    return f"{first} var p = new ThreadPoolExecutor({sizes}, {queue}{more});"


PROGRAMS = {
    "submit does not wait": (ASSERTION, TWO + "p.submit(() -> { x = 1; }); assert x == 1;"),
    "a program may lock its pool": (
        HOLDS,
        ONE + "Thread t = new Thread(p::shutdownNow); synchronized (p) { t.start(); t.join(); }",
    ),
    "a pool's future runs once": (
        HOLDS,
        ONE + "var f = p.submit(T::work); ((Runnable) f).run(); f.get(); assert x == 1;",
    ),
    "shutdownNow empties the queue": (
        HOLDS,
        own_pool(1, 1, named=True)
        + "p.execute(() -> {}); p.execute(() -> {}); p.shutdownNow(); assert q.isEmpty();",
    ),
    "a forked task need not be interrupted": (
        DEADLOCK,
        "var p = Executors.newWorkStealingPool(); var l = new CountDownLatch(1);"
        "p.submit(() -> { l.await(); return 1; }).cancel(true); p.close();",
    ),
    "submit and get order": (
        HOLDS,
        TWO + "x = 1; p.submit(() -> { y = x; }).get(); assert y == 1;",
    ),
    "two threads race": (ASSERTION, TWO + THRICE + "p.submit(T::work); p.close(); assert x == 3;"),
    "one thread does not": (HOLDS, ONE + THRICE + "p.submit(T::work); p.close(); assert x == 3;"),
    "in order": (HOLDS, ONE + THRICE + "{ int k = i; p.execute(() -> { assert x++ == k; }); }"),
    "two at once": (ASSERTION, TWO + THRICE + COUNTED % 1),
    "never three": (HOLDS, TWO + THRICE + COUNTED % 2),
    "starvation": (DEADLOCK, ONE + NESTED),
    "a thread to spare": (HOLDS, TWO + NESTED),
    "shutdown does not wait": (ASSERTION, TWO + "p.execute(T::work); p.shutdown(); assert x == 1;"),
    "polling does": (
        HOLDS,
        CACHED + "p.execute(T::work); p.shutdown(); while (!p.isTerminated()) {} assert x == 1;",
    ),
    "a timeout": (
        ASSERTION,
        TWO + "p.execute(T::work); p.shutdown(); p.awaitTermination(1, TimeUnit.DAYS);"
        "assert x == 1;",
    ),
    "a checked timeout": (
        HOLDS,
        TWO + "p.execute(T::work); p.shutdown();"
        "if (p.awaitTermination(1, TimeUnit.DAYS)) assert x == 1;",
    ),
    "no shutdown": (DEADLOCK, TWO + "p.awaitTermination(Long.MAX_VALUE, TimeUnit.DAYS);"),
    "too late": ("RejectedExecutionException", TWO + "p.shutdown(); p.execute(T::work);"),
    "a timed get": ("TimeoutException", TWO + "p.submit(T::one).get(1, TimeUnit.SECONDS);"),
    "execute lets it escape": ("ArithmeticException", TWO + "p.execute(() -> y = 1 / x);"),
    "submit keeps it": (
        HOLDS,
        TWO + "try { p.submit(() -> 1 / x).get(); assert false; }"
        "catch (ExecutionException e) { assert e.getCause() instanceof ArithmeticException; }",
    ),
    "but not an assert": (ASSERTION, TWO + "p.submit(() -> { assert x == 1; });"),
    "a void call is a Runnable": (
        HOLDS,
        TWO + "assert p.submit(() -> work()).get() == null; assert p.submit(() -> x++).get() == 1;",
    ),
    "invokeAll": (
        HOLDS,
        CACHED + "List<Callable<Integer>> l = new ArrayList<>();" + THRICE + "l.add(T::one);"
        "for (var f : p.invokeAll(l)) { assert f.isDone(); y += f.get(); } assert y == 3;",
    ),
    "invokeAny": (
        ASSERTION,
        TWO + "int r = p.invokeAny(List.of(() -> 1, () -> 2)); assert r == 1;",
    ),
    "cancel interrupts": (
        HOLDS,
        ONE + "var f = p.submit(() -> new LinkedBlockingQueue<>().take()); assert f.cancel(true);",
    ),
    "shutdownNow drains": (
        HOLDS,
        ONE + "p.submit(() -> new LinkedBlockingQueue<>().take()); p.execute(T::work);"
        "assert p.shutdownNow().size() == 1; p.close(); assert x == 0;",
    ),
    "a FutureTask runs once": (
        HOLDS,
        "var f = new FutureTask<>(() -> ++x); new Thread(f).start(); f.run(); assert f.get() == 1;",
    ),
    "stages": (
        HOLDS,
        "CompletableFuture.supplyAsync(() -> ++x).thenApply(v -> v + x).thenAccept(v -> y = v)"
        ".join(); assert y == 2;",
    ),
    "allOf": (
        HOLDS,
        "CompletableFuture.allOf(CompletableFuture.runAsync(T::work),"
        "CompletableFuture.runAsync(() -> y = 1)).join(); assert x + y == 2;",
    ),
    "a failed stage": (
        HOLDS,
        "assert CompletableFuture.supplyAsync(() -> 1 / x).thenApply(v -> 5)"
        ".exceptionally(e -> e instanceof CompletionException ? 7 : 0).join() == 7;",
    ),
    "a stage is not its task": (
        HOLDS,
        "Object f = CompletableFuture.runAsync(T::work); assert !(f instanceof Runnable);",
    ),
    "never completed": (DEADLOCK, "new CompletableFuture<Integer>().join();"),
    "the common pool has daemons": (
        HOLDS,
        "CompletableFuture.runAsync(() -> new CompletableFuture<Integer>().join());",
    ),
    "a queue hands over": (
        HOLDS,
        ONE + "BlockingQueue<Integer> q = new ArrayBlockingQueue<>(1);"
        "p.submit(() -> { q.put(1); x = 1; q.put(2); return null; });"
        "assert q.take() == 1 && q.take() == 2 && x == 1;",
    ),
    "a rendezvous": (HOLDS, MEETING + "x = 1; q.put(5);" + TAKER % "q.take() == 5 && x == 1"),
    "two givers meet two takes": (
        HOLDS,
        MEETING + "q.put(1);" + AND_THEN + "q.put(2);" + TAKER % "q.take() + q.take() == 3",
    ),
    "a giver that nobody meets": (
        DEADLOCK,
        MEETING + "q.put(1); q.put(2);" + TAKER % "q.take() == 1",
    ),
    "an offer needs a waiting taker": (DEADLOCK, MEETING + "q.offer(1);" + TAKER % "q.take() == 1"),
    "two that never wait never meet": (HOLDS, MEETING + "q.offer(1);" + TAKER % "q.poll() == null"),
    "two that wait a while can meet": (
        ASSERTION,
        MEETING + "q.offer(1, 1, TimeUnit.DAYS);" + TAKER % "q.poll(1, TimeUnit.DAYS) == null",
    ),
    "an interrupt takes the element back": (
        HOLDS,
        """var q = new SynchronousQueue<Integer>();
        Thread t = new Thread(() -> { try { q.put(1); x = 1; } catch (InterruptedException e) {} });
        t.start(); t.interrupt(); Integer got = q.poll(); t.join();
        assert (got != null) == (x == 1) && q.poll() == null;""",
    ),
    "a transfer queue": (
        HOLDS,
        MEETING.replace("Synchronous", "LinkedTransfer") + "q.put(1);" + TAKER % "q.take() == 1",
    ),
    "a full queue": (DEADLOCK, "var q = new ArrayBlockingQueue<Integer>(1); q.put(1); q.put(2);"),
    "an unguarded wait": ("NoSuchElementException", BUFFER % "if (q.isEmpty()) q.wait();"),
    "a guarded wait": (HOLDS, BUFFER % "while (q.isEmpty()) q.wait();"),
    "a lost element": (ASSERTION, ADDERS % ("", "")),
    "a guarded list": (HOLDS, ADDERS % ("synchronized (l) {", "}")),
    "a change in a loop": (
        "ConcurrentModificationException",
        "var l = new ArrayList<>(List.of(1, 2, 3)); for (int v : l) l.remove(0);",
    ),
    "virtual tasks": (
        HOLDS,
        "Executors.newVirtualThreadPerTaskExecutor()"
        ".execute(() -> { assert Thread.currentThread().isVirtual(); });"
        + TWO
        + "p.execute(() -> { assert !Thread.currentThread().isVirtual(); });",
    ),
    "a lock that is left to another thread": (
        DEADLOCK,
        TWO + "var l = new ReentrantLock(); p.execute(l::lock); p.execute(l::lock);",
    ),
    "a lock that each task gives back": (
        HOLDS,
        ONE
        + "var l = new ReentrantLock();"
        + THRICE
        + "p.execute(() -> { l.lock(); l.unlock(); });",
    ),
    "a cast to the pool's class": (
        HOLDS,
        TWO + "assert ((ThreadPoolExecutor) p).getCorePoolSize() == 2;",
    ),
    "a single thread is wrapped": ("ClassCastException", ONE + "var q = (ThreadPoolExecutor) p;"),
    "a pool of one's own": (HOLDS, own_pool(1, 9) + THRICE + "p.execute(T::work);" + TOTAL),
    "and two threads in it": (ASSERTION, own_pool(2, 9) + THRICE + "p.execute(T::work);" + TOTAL),
    "its starvation": (DEADLOCK, own_pool(1, 9) + NESTED),
    "its queue is full": (
        "RejectedExecutionException",
        own_pool(1, 1) + THRICE + "p.execute(T::work);",
    ),
    "its queue has room": (HOLDS, own_pool(1, 2) + THRICE + "p.execute(T::work);"),
    "its queue is the program's": (
        HOLDS,
        own_pool(1, 1, named=True)
        + "var s = new Semaphore(0); p.execute(s::acquireUninterruptibly);"
        "p.execute(T::work); assert q.size() == 1; s.release();",
    ),
    "the caller runs it": (
        HOLDS,
        own_pool(1, 1, ", new ThreadPoolExecutor.CallerRunsPolicy()")
        + THRICE
        + "p.execute(c::incrementAndGet); p.close(); assert c.get() == 3;",
    ),
    "it is discarded": (
        ASSERTION,
        own_pool(1, 1, ", new ThreadPoolExecutor.DiscardPolicy()")
        + THRICE
        + "p.execute(c::incrementAndGet); p.close(); assert c.get() == 3;",
    ),
    "the default factory": (
        HOLDS,
        "var p = Executors.newFixedThreadPool(1, Executors.defaultThreadFactory());"
        + f'assert p.submit(() -> {NAME}).get().equals("pool-1-thread-1");',
    ),
    "a list of threads": (
        HOLDS,
        "List<Runnable> l = List.of(T::work, T::work, T::work);"
        "for (Runnable r : l) { Thread t = new Thread(r); t.start(); t.join(); } assert x == 3;",
    ),
}


def verified(body):
    members = "static int x, y; static AtomicInteger c = new AtomicInteger();"
    members += "static int one() { return 1; } static void work() { x++; }"
    main = f"public static void main(String[] a) throws Exception {{\n{body}\n}}"
    return memsat.verify(memsat.parse(f"class T {{ {members} {main} }}"), model="jmm")


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_ends_as_the_javadoc_says(name):
    ending, body = PROGRAMS[name]
    report = words(text.render(verified(body)))
    assert ending in report
    assert ("violated" in report) == (ending != HOLDS)
    assert "bounded" not in report or ending != HOLDS


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (own_pool(1, 1, most=2) + THRICE + "p.execute(T::work);", "may grow past its core"),
        (
            own_pool(1, 1, named=True) + "p.execute(T::work); q.add(T::work);",
            "straight into a pool's queue",
        ),
        (
            own_pool(1, 2) + "p.execute(T::work); p.execute(T::work); p.getQueue().clear();",
            "taking a task out",
        ),
        (own_pool(1, 1, named=True) + "q.add(T::work); p.shutdown();", "straight into a pool's"),
        (own_pool(0, 1, most=1), "no core thread"),
        ("Object o = (java.io.Serializable) List.of(1);", "an object that the JDK made"),
        (
            "var f = (FutureTask<?>) Executors.newWorkStealingPool().submit(T::work);",
            "an object that the JDK made",
        ),
        (ONE + "var l = new ThreadLocal<>();" + THRICE + "p.execute(l::get);", "`ThreadLocal`"),
        (ONE + THRICE + "p.submit(() -> Thread.currentThread());", "identity of a pool's thread"),
        (ONE + "var l = new ReentrantLock();" + THRICE + "p.execute(l::lock);", "a lock held"),
        (
            ONE + f'p.execute(() -> Thread.currentThread().setName("a")); p.submit(() -> {NAME});',
            "an earlier task may have set",
        ),
        (
            "new Thread(() -> Executors.newCachedThreadPool()).start();"
            + f'{ONE} p.submit(() -> {NAME}.equals("pool-1-thread-1"));',
            "looking into a string",
        ),
        ("var l = new ArrayList<>(); for (int i = 0; i < 17; i++) l.add(i);", "more than 16"),
        ("new ArrayList<Integer>() {};", "a subclass of `ArrayList`"),
        ("Object o = List.of(1).getClass();", "keeps to itself"),
    ],
)
def test_what_a_model_would_get_wrong_is_refused_by_line(body, cause, no_jdk):
    with pytest.raises(SourceError, match=cause) as caught:
        verified(body)
    assert caught.value.span.line == 2


@needs_jdk
def test_a_cast_to_a_class_that_the_jdk_may_have_chosen_is_refused():
    with pytest.raises(SourceError, match="an object that the JDK made is a `ForkJoinPool`"):
        verified("var p = (java.util.concurrent.ForkJoinPool) Executors.newWorkStealingPool();")


@needs_jdk
def test_each_core_thread_is_new_although_the_queue_holds_nothing():
    queue = "new java.util.concurrent.SynchronousQueue<>()"
    pool = f"var p = new ThreadPoolExecutor(2, 2, 0, TimeUnit.DAYS, {queue});"
    second = f'p.execute(() -> {{ assert {NAME}.equals("pool-1-thread-2"); }});'
    assert verified(pool + "p.execute(T::work);" + second).verdict == "holds"


@needs_jdk
def test_a_pool_refuses_a_queue_whose_methods_the_program_can_override():
    queue = "new java.util.concurrent.SynchronousQueue<Runnable>() {}"
    with pytest.raises(SourceError, match="a queue of the program's own class"):
        verified(f"new ThreadPoolExecutor(1, 1, 0, TimeUnit.DAYS, {queue});")
