"""Seeded programs that use the library, with calls derived from the JDK's own signatures.

Each is a class whose `thread1` prints the result or the exception of each of its statements.
"""

import random

from tests.frontend.java.jdk import jdk, models

IMPORTS = "".join(f"import {each}.*; " for each in sorted({m.package for m in models().values()}))
IMPORTS += "import java.util.concurrent.locks.ReentrantReadWriteLock.*; "
_COMMON = """
    static class Plain {}
    static class Derived extends Plain {}
    static class Unequal { public boolean equals(Object o) { return t(false); } }
    enum Coin { HEADS, TAILS {} }
    enum Side { LEFT }
    static final Object PLAIN = new Plain(), UNEQUAL = new Unequal();
    static int t(int v) { System.out.println("t" + v); return v; }
    static boolean t(boolean v) { System.out.println("t" + v); return v; }
    static void show(long v) { System.out.println(v); }
    static void show(boolean v) { System.out.println(v); }
    static void show(Object v) {
        if (v == null || v instanceof Enum) System.out.println(v);
        else if (v instanceof Collection) System.out.println(((Collection) v).size());
        else if (v instanceof Future) System.out.println("future");
        else if (v instanceof Executor) System.out.println("executor");
        else if (v instanceof Condition) System.out.println("a condition");
        else if (v instanceof Comparable) System.out.println(v + " of " + v.getClass());
        else System.out.println(v.getClass());
    }
"""
BOXES = {"boolean": "Boolean", "byte": "Byte", "short": "Short", "char": "Character"}
BOXES |= {"int": "Integer", "long": "Long"}
_PRIMITIVES = {
    "boolean": ["true", "false"],
    "byte": ["0", "1", "-128", "127"],
    "short": ["0", "-1", "-32768", "32767"],
    "char": ["'a'", "'0'", "'z'"],
    "int": ["0", "0", "1", "1", "2", "-1", "1000", "0x7fffffff", "0x80000000"],
    "long": ["0", "1", "-1", "1L << 32", "-1L << 40"],
}
_OBJECTS = ["null", "1", "1", "1L", "'a'", "true", "(short) 1", '"a"', "PLAIN", "UNEQUAL"]
_VALUES = _PRIMITIVES | {
    "long": [*_PRIMITIVES["long"], "1L << 63", "~(1L << 63)"],
    "Object": _OBJECTS,
    "String": ['""', '"a"', '"ab"', '"b"', "null"],
    "Enum": ["Coin.HEADS", "Coin.TAILS", "Side.LEFT", "null"],
    "Throwable": ["new Error()", "null"],
    "TimeUnit": [f"TimeUnit.{unit}S" for unit in ("NANOSECOND", "MILLISECOND", "MINUTE", "DAY")],
    "int[]": ["new int[] {1, 2}", "new int[] {0, 1, -1}", "null"],
    "long[]": ["new long[] {1, 2}", "new long[] {0, 1, -1}", "null"],
    "Object[]": ['new String[] {"a", null}', "new Object[] {1, PLAIN}", "null"],
    "Supplier": ["() -> t(3)", "() -> null", "null"],
    "UnaryOperator": ["v -> t(3)", "v -> v", "null"],
    "BinaryOperator": ["(v, w) -> w", "(v, w) -> t(v == null)", "null"],
    "IntUnaryOperator": ["v -> t(v) + 1", "v -> 1 / v", "null"],
    "LongUnaryOperator": ["v -> v * t(2)", "v -> 1 / v", "null"],
    "IntBinaryOperator": ["(v, w) -> t(v) - w", "Math::max", "null"],
    "LongBinaryOperator": ["(v, w) -> v - w", "Long::sum", "null"],
}
_VALUES |= {box: [*(f"({p}) ({v})" for v in _PRIMITIVES[p]), "null"] for p, box in BOXES.items()}
# Objects of the classes that have no public constructor, or none that we model.
_INSTANCES = {name: _VALUES[name] for name in [*BOXES.values(), "String", "Enum", "Object"]} | {
    "Class": ["int.class"],
    "Number": ["1000", "-1L << 40", "new AtomicLong(65537)", "new AtomicInteger(200)"],
    "Comparable": ["1", "1L", '"a"', "true", "'b'", "Coin.TAILS"],
    "Lock": ["new ReentrantLock()"],
    "TimeUnit": _VALUES["TimeUnit"],
    "WriteLock": ["new ReentrantReadWriteLock().writeLock()"],
    "ReadLock": ["new ReentrantReadWriteLock().readLock()"],
}
_NOT_CONSTRUCTED = ("Thread", "CyclicBarrier", "MethodHandles", "Lookup", "VarHandle")
_NOT_CONSTRUCTED += (
    "InheritableThreadLocal",
    "StampedLock",
    "ConcurrentHashMap",
    "LongAccumulator",
)
# These wait, or need other threads. test_blocking.py has them.
_WAITING = ("wait", "notify", "notifyAll", "sleep", "timedWait")
_OF_THREADS = ("Thread", "LockSupport", "Duration", "StampedLock")
# What these give differs from run to run, and a subclass of one is refused.
UNREPEATABLE = ("System", "Runtime", "Random", "ThreadLocalRandom", "Date", "Logger", "Level")
UNREPEATABLE += ("ProcessHandle", "IntStream", "Scanner", "ThreadPoolExecutor")
UNREPEATABLE += ("AbortPolicy", "CallerRunsPolicy", "DiscardPolicy", "DiscardOldestPolicy")
BUILDERS = ("StringBuilder", "StringBuffer")
_QUEUES = ("ArrayBlockingQueue", "LinkedBlockingQueue", "LinkedTransferQueue", "SynchronousQueue")
_NOT_EXTENDED = ("ArrayList", "LinkedList", "ArrayDeque", "CompletableFuture", *_QUEUES)
# One thread must not block: when each of these may be called.
_GUARDS = dict.fromkeys(["acquire", "acquireUninterruptibly"], "r.availablePermits() >= {}")
_GUARDS["await"] = "r.getCount() == 0"
_GUARDS |= {"put": "r.remainingCapacity() > 0", "take": "!r.isEmpty()"}


def program(name, statements, members="", first=""):
    body = "\n".join(
        f"        try {{ {each} }} catch (Throwable e) {{ show(e); }}" for each in statements
    )
    thread = f"static void thread1() throws Exception {{\n        {first}\n{body}\n    }}"
    return f"class {name} {{{_COMMON}    {members}\n    {thread}\n}}\n"


def value(rng, type):
    return f"({type}) ({rng.choice(_VALUES[type])})"


def _arguments(rng, member):
    return [value(rng, type) for type in member.parameters]


def _gives_inexact_text(name, member):
    if name == "CompletableFuture" and member.name == "supplyAsync":
        return True  # it prints from another thread
    if member.name == "identityHashCode":
        return True
    if models()[name].package == "java.nio":
        return True  # it names a class that the JDK keeps to itself
    if member.name in ("floatValue", "doubleValue"):
        return name not in (*BOXES.values(), "Float", "Double")  # a variable can be many numbers
    if member.name == "hashCode":
        return name not in (*BOXES.values(), "String")
    if member.name == "toString":
        return name not in (*BOXES.values(), "String", "Enum", "TimeUnit")
    if member.name in ("getMessage", "getLocalizedMessage"):
        return name == "AssertionError" or "Index" in name
    takes_any_object = member.name in ("valueOf", "append") and "Object" in member.parameters
    return member.name == "printStackTrace" or takes_any_object


def _is_refused(name, member):
    """One such call would keep all the others of its program from being compared."""
    if name in _QUEUES and member.name in ("iterator", "contains", "remove"):
        return member.name == "iterator" or bool(member.parameters)
    whole = member.name in ("clone", "equals", "hashCode", "toArray", "spliterator", "stream")
    return member.name == "getSuppressed" or (whole and name in _NOT_EXTENDED)


def _usable(name):
    """The JDK's members that we model by name and arity, whatever the types of our overloads."""
    model = models()[name]
    return [
        member
        for member in jdk()[name].methods
        if set(member.parameters) <= _VALUES.keys()
        and member.name not in _WAITING
        and not _is_refused(name, member)
        and not (model.is_enum and "Enum" in member.parameters)
        and ("TimeUnit" not in member.parameters or member.name in ("convert", "tryLock"))
        and name not in UNREPEATABLE
        and not _gives_inexact_text(name, member)
        and any(len(m.parameters) == len(member.parameters) for m in model.methods(member.name))
        and not (name in (*BOXES.values(), "Float", "Double") and "String" in member.parameters)
    ]


def _constructors(name):
    concrete = name not in (*_NOT_CONSTRUCTED, *_INSTANCES) and "abstract" not in jdk()[name].words
    return [member for member in _usable(name) if member.name == "<init>" and concrete]


def _new(rng, name, cls=None, safe=False):
    member = rng.choice(_constructors(name))
    arguments = _arguments(rng, member)
    if member.parameters == ("int",) and ("Array" in name or name in BUILDERS):
        arguments = [rng.choice(["0", "2", "3", "-1"])]
    if arguments and name in _QUEUES:
        arguments = [rng.choice(["1", "2"] if safe else ["0", "1"])]
    throws = name == "CountDownLatch" or ("Atomic" in name and "Array" in name)
    if (
        safe
        and throws
        and ("null" in arguments[0] or "-1" in arguments[0] or "0x8" in arguments[0])
    ):
        return _new(rng, name, cls, safe)
    return f"new {cls or name}({', '.join(arguments)})"


def _instance(rng, name):
    if name in _INSTANCES:
        return f"({name}) ({rng.choice(_INSTANCES[name])})"
    return _new(rng, name, safe=True)


def _subclass(name):
    """It overrides whatever it can, and so shows which calls the library makes to itself."""
    members = []
    for member in _usable(name):
        names = ", ".join(f"p{at}" for at in range(len(member.parameters)))
        declared = ", ".join(f"{type} p{at}" for at, type in enumerate(member.parameters))
        if member.name == "<init>":
            members.append(f"Sub({declared}) {{ super({names}); }}")
        elif not {"static", "final"} & set(member.words):
            call = f"{'return ' * (member.type != 'void')}super.{member.name}({names});"
            members.append(
                f"public {member.type} {member.name}({declared}) {{ "
                f'System.out.println("{member.name}"); '
                f"try {{ {call} }} catch (RuntimeException e) {{ throw e; }} "
                "catch (Exception e) { throw new Error(); } }"
            )
    return f"static class Sub extends {name} {{ {' '.join(members)} }}"


def _has_instances(name):
    return name in _INSTANCES or bool(_constructors(name))


def _callable(name):
    return [
        member
        for member in _usable(name)
        if member.name != "<init>"
        and "public" in member.words
        and ("static" in member.words or _has_instances(name))
    ]


def called_classes():
    return [name for name in models() if _callable(name) and name not in _OF_THREADS]


def calls(name, rng, cls):
    """A few of the methods of one class, on one object."""
    extensible = "final" not in jdk()[cls].words and cls not in _NOT_EXTENDED
    overriding = bool(_constructors(cls)) and extensible and rng.random() < 0.5
    first = f"{cls} r = null;"
    if _has_instances(cls):
        first = f"{cls} r = {_new(rng, cls, 'Sub', True) if overriding else _instance(rng, cls)};"
    statements = [f"show({_new(rng, cls)});"] if _constructors(cls) else []
    fields = [field for field in jdk()[cls].fields if models()[cls].field(field.name)]
    fields = [each for each in fields if each.name != "MIN_NORMAL"]  # Java 19 changed its text
    statements += [f"show({cls}.{field.name});" for field in fields]
    members = _callable(cls)
    for member in rng.choices(members, k=min(12, 2 * len(members))):
        arguments = _arguments(rng, member)
        call = f"{cls if 'static' in member.words else 'r'}.{member.name}({', '.join(arguments)})"
        guard = _GUARDS.get(member.name, "true").format(*arguments, 1)
        if cls == "CompletableFuture" and member.name in ("get", "join"):
            guard = "r.isDone()"
        statements.append(f"if ({guard}) {call if member.type == 'void' else f'show({call})'};")
    if models()[cls].methods("unlock"):
        statements += ["r.unlock();"] * sum("ock" in each for each in statements)
    return program(name, statements, _subclass(cls) if overriding else "", first)


def supertypes(name, rng):
    """An object, or an array, tested against its own supertypes and some other classes."""
    cls = rng.choice([each for each in models() if _has_instances(each)])
    tested = [each for each, model in models().items() if not model.enclosing]
    above = [each for each in tested if jdk()[each].supertypes <= jdk()[cls].supertypes]
    made, suffix = rng.choice([(_instance(rng, cls), "")] * 3 + [(f"new {cls}[1]", "[]")])
    types = [each + suffix for each in above + rng.sample(tested, 3)] + ["Cloneable"]
    statements = [f"show(o instanceof {type}); show(({type}) o);" for type in types]
    return program(name, statements, first=f"Object o = {made};")


_ORDER_MEMBERS = """
    static Integer none, some = 2; static Long wide = 3L; static Boolean unknown;
    static Character letter = 'a'; static Byte small = 127;
    static int[] numbers = {1, 2}, missing; static Integer[] boxes = {1, null};
    static Holder holder = new Holder(), nobody;
    static AtomicReference<Integer> empty = new AtomicReference<>();
    static class Holder {
        int number; Integer box;
        Holder() {}
        Holder(long a, int b) { number = t((int) a - b); }
        int add(int a, long b) { return t((int) (a + b)); }
    }
    static int pick(int a, Object b, long c) { return t(a); }
    static int count(int... all) { return all.length; }
"""


def _number(rng, depth):
    """An `int` or an `Integer`, whose parts may print, assign or throw."""
    if depth == 0:
        leaves = ["none", "some", "some", "i", "i++", "n", "empty.get()", "(int) small++"]
        return rng.choice([*leaves, *(f"t({k})" for k in range(8))])
    a, b, c = (_number(rng, rng.randrange(depth)) for _ in range(3))
    holder, array = rng.choice(["holder", "holder", "nobody"]), rng.choice(["numbers", "missing"])
    place = rng.choice(
        ["i", "n", "none", f"{holder}.number", f"{holder}.box", f"{array}[{b}]", f"boxes[{b}]"]
    )
    operator = rng.choice(["+", "-", "*", "/", "%", "<<", ">>>", "&"])
    flag = rng.choice(["unknown", "Boolean.TRUE"])
    forms = [
        f"{a} {operator} {b}",
        f"{place} {rng.choice([operator, ''])}= {a}",
        rng.choice([f"{place}++", f"--{place}", place]),
        f"{a} {rng.choice(['<', '==', '!='])} +({b}) ? {c} : {rng.choice([a, 'null', '0'])}",
        f"{flag} {rng.choice(['&', '||', '=='])} t(true) ? 1 : 0",
        f"{holder}.add({a}, {b})",
        f"new Holder({a}, {b}).number",
        f"pick({a}, {b}, {c})",
        f"count({a}, {b})",
        f"Math.max(+({a}), {b})",
        f"(int) (wide {operator} {a} + letter)",
        f"new int[] {{{a}, {b}}}[{c}]",
    ]
    return f"({rng.choice(forms)})"


def order(name, rng):
    """The order of evaluation, unboxing and null checks."""
    statements = [f"show({_number(rng, 2)});" for _ in range(8)]
    arms = rng.sample(["none", "some", "wide", "letter", "1", "2L", "small"], 2)
    switch = "switch (i) {{ case 1 -> {}; default -> {}; }}".format(*arms)
    choice = "(i == 1 ? {} : {})".format(*arms)
    form = rng.choice(["Object o = {};", "Object o = (Object) {};", "var o = {};", "long o = {};"])
    statements += [f"{form.format(each)} show(o);" for each in (switch, choice)]
    return program(name, statements, _ORDER_MEMBERS, "int i = 1; Integer n = 0;")


_MODES = {
    "get": ("", "Volatile", "Acquire", "Opaque"),
    "set": ("", "Volatile", "Release", "Opaque"),
    "compareAndSet": ("",),
    "weakCompareAndSet": ("", "Plain", "Acquire", "Release"),
} | dict.fromkeys(
    ["compareAndExchange", "getAndSet", "getAndAdd"]
    + [f"getAndBitwise{operator}" for operator in ("Or", "And", "Xor")],
    ("", "Acquire", "Release"),
)
_HELD = [*BOXES, "Object", "String", "Integer", "Number"]
_STATIC_TYPES = [*_HELD, *BOXES.values(), "Object", "Comparable"]


def _small(rng, type):
    """A value that has one box."""
    if type in ("Object", "Number", "Comparable"):
        among = ["Byte", "Short", "Integer", "Long"] + ["Character", "Boolean"] * (type != "Number")
        return f"({type}) {_small(rng, rng.choice(among))}"
    primitive = next((p for p, box in BOXES.items() if type in (p, box)), None)
    if type not in BOXES and rng.random() < 0.15:
        return f"({type}) null"
    text = rng.choice(["0", "1", "3"] if primitive in ("int", "long") else ["1", "127"])
    text = {"boolean": rng.choice(["true", "false"]), "char": "'1'", None: '"a"'}.get(
        primitive, text
    )
    return f"({type}) ({primitive or type}) {text}"


def handles(name, rng):
    """Calls of one handle, each with at most one misfit: Java does not say which would show."""
    type, kind = rng.choice(_HELD), rng.choice(["field", "static", "array", "final"])
    initial = "null" if type not in BOXES else _small(rng, type)
    words = {"static": "static", "final": "final"}.get(kind, "")
    members = f"static class Base {{ {words} {type} f = {initial}; }} "
    members += "static class Sub extends Base {}"
    made = f'lookup().find{"Static" * (kind == "static")}VarHandle(Sub.class, "f", {type}.class)'
    first, right, wrong = "Sub o = new Sub();", ["o"], [["(Sub) null"], ["new Base()"], ["1"], []]
    if kind == "static":
        right, wrong = [], [["o"]]
    elif kind == "array":
        made = f"arrayElementVarHandle({type}[].class)"
        first = (
            f"{type}[] o = new {rng.choice([type, 'Integer']) if type == 'Object' else type}[2];"
        )
        right, wrong = ["o", "1"], [["null", "0"], ["PLAIN", "0"], ["o"]]
        wrong += [["o", index] for index in ("2", "-1", "1L", "(Object) (byte) 1", "(Object) 1L")]
    statements = []
    for operation in rng.choices(list(_MODES), k=10):
        misfit = rng.choice(["coordinates", "value", "value", "result", "result", None])
        count = 0 if operation == "get" else 2 if "ompare" in operation else 1
        values = [_small(rng, type) for _ in range(count)]
        if misfit == "value" and values:
            values[rng.randrange(count)] = rng.choice(
                ["null", *(_small(rng, each) for each in _STATIC_TYPES)]
            )
        arguments = (rng.choice(wrong) if misfit == "coordinates" else right) + values
        call = f"h.{operation}{rng.choice(_MODES[operation])}({', '.join(arguments)})"
        casts = (
            [f"({each}) " for each in _STATIC_TYPES] if misfit == "result" else [f"({type}) ", ""]
        )
        if operation == "set" or rng.random() < 0.1:
            statements.append(f"{call};")
        else:
            statements.append(
                f"show({rng.choice(casts) * ('AndSet' not in call or count == 1)}{call});"
            )
    statements.append("show(o[1]);" if kind == "array" else "show(o.f);")
    return program(name, statements, members, f"{first} VarHandle h = MethodHandles.{made};")


def batch(seed, rounds=1, others=8):
    """`rounds` programs for each class with methods, and `others` of each other kind."""
    rng = random.Random(seed)
    found = {}
    for number in range(rounds):
        for cls in called_classes():
            found[f"{cls}Calls{number}"] = calls(f"{cls}Calls{number}", rng, cls)
    for kind in (supertypes, order, handles):
        names = [f"{kind.__name__.title()}{number}" for number in range(others)]
        found |= {name: kind(name, rng) for name in names}
    return found
