"""`ConcurrentHashMap`, against its Javadoc and a JVM."""

import random

import pytest

import memsat
from tests.frontend.java.library_hunt import compare, run_on_jvm
from tests.frontend.java.random_calls import IMPORTS, program
from tests.frontend.java.running import needs_jdk

_CALLS = """get(K) containsKey(K) getOrDefault(K,V) put(K,V) put(K,V) putIfAbsent(K,V) remove(K)
    remove(K,V) replace(K,V) replace(K,V,V) size() isEmpty() keySet().remove(K) keySet().add(K)
    compute(K,(k,v)->V) computeIfAbsent(K,k->V) computeIfPresent(K,(k,v)->V) merge(K,V,(v,w)->v+w)
    merge(K,V,(v,w)->null) compute(K,(k,v)->v+1)""".split()  # noqa: SIM905
_KEYS = ['"Aa"', '"Aa"', '"BB"', '"BB"', "7", "null"]  # the two strings have one hash code


def random_use(name, seed):
    rng, statements = random.Random(seed), []
    for call in rng.choices(_CALLS, k=12):
        choices = {"K": _KEYS, "V": ["1", "2", "2", "null"]}
        method, _, rest = call.partition("(")
        filled = "".join(rng.choice(choices.get(letter, [letter])) for letter in rest)
        statements.append(f"show(m.{method}({filled});")
    return program(name, statements, first="Map<Object, Integer> m = new ConcurrentHashMap<>();")


@needs_jdk
def test_one_thread_sees_what_it_sees_on_a_jvm(tmp_path):
    programs = {f"Use{seed}": random_use(f"Use{seed}", seed) for seed in range(3)}
    wrong, refused = compare(programs, run_on_jvm(programs, tmp_path))
    assert not wrong
    assert not refused


def results(first, second, last="0", model="sc"):
    text = f"""{IMPORTS} class T {{ static int x;
        static final ConcurrentHashMap<String, Integer> m = new ConcurrentHashMap<>();
        @thread static void a() {{ {first} }}
        @thread static void b() {{ int r = 0; {second} }}
        @thread(after = {{"a", "b"}}) static void c() {{ int r = {last}; }} }}"""
    found = memsat.outcomes(memsat.parse(text), model)
    assert "for (" in second or not found.bounded
    return {each["b.r"] + each["c.r"] for each in found.outcomes}


@pytest.mark.parametrize(
    ("update", "totals"),
    [
        ('m.merge("k", 1, Integer::sum);', {2}),
        ('m.put("k", m.getOrDefault("k", 0) + 1);', {1, 2}),
        ('m.computeIfAbsent("k", k -> ++x);', {1}),
    ],
)
def test_one_call_is_atomic_and_two_are_not(update, totals):
    assert results(update, update, 'm.get("k")') == totals


def test_an_update_happens_before_a_retrieval_that_reports_it():
    assert results('x = 1; m.put("k", 1);', 'r = m.containsKey("k") ? x : 9;', model="jmm") == {
        1,
        9,
    }


def test_the_size_may_lag_but_ends_right():
    assert results('m.put("k", 1);', 'r = m.containsKey("k") ? m.size() : 9;') == {0, 1, 9}
    assert results('m.put("Aa", 1);', 'm.put("BB", 1);', "m.size()") == {2}


@needs_jdk
def test_an_iteration_may_miss_an_earlier_change_and_see_a_later_one():
    loop = "for (var e : m.entrySet()) r += e.getValue();"
    assert results('m.put("a", 1); m.put("b", 2);', loop) == {0, 1, 2, 3}


def test_a_computation_may_not_change_its_map():
    with pytest.raises(memsat.SourceError, match="inside one of its own computations"):
        results('m.computeIfAbsent("k", k -> m.put("j", 1));', "")


@needs_jdk
def test_a_main_can_walk_a_map_without_meeting_a_bound():
    text = f"""{IMPORTS} class T {{ public static void main(String[] args) throws Exception {{
        var m = new ConcurrentHashMap<String, Integer>();
        Thread t = new Thread(() -> m.put("a", 1));
        t.start(); m.put("b", 2); t.join(); m.replaceAll((k, v) -> 2 * v);
        int sum = 0; for (int v : m.values()) sum += v; assert sum == 6; }} }}"""
    result = memsat.verify(memsat.parse(text))
    assert (result.verdict, result.bounded) == ("holds", False)
