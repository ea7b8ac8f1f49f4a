"""`StringBuilder` and `StringBuffer` between threads."""

import pytest

import memsat


def appending(cls, claim):
    return memsat.parse(
        f"""class T {{ public static void main(String[] args) throws Exception {{
        {cls} text = new {cls}(); Thread other = new Thread(() -> text.append("a"));
        other.start(); text.append("b"); other.join(); assert {claim}; }} }}"""
    )


@pytest.mark.parametrize(
    ("cls", "claim", "verdict"),
    [
        ("StringBuilder", "text.length() == 2", "violated"),
        ("StringBuffer", "text.length() == 2", "holds"),
        ("StringBuffer", 'text.toString().equals("ba")', "violated"),
        ("StringBuffer", '"aba".contains(text)', "holds"),
    ],
)
def test_only_a_buffer_keeps_every_append(cls, claim, verdict):
    result = memsat.verify(appending(cls, claim))
    assert (result.verdict, result.bounded) == (verdict, False)


@pytest.mark.parametrize(("cls", "racy"), [("StringBuilder", True), ("StringBuffer", False)])
def test_a_shared_builder_has_a_data_race(cls, racy):
    assert bool(memsat.races(appending(cls, "true")).races) == racy


def test_a_jcstress_result_can_be_the_text_of_a_builder():
    text = """@JCStressTest @State class T { StringBuffer text = new StringBuffer();
        @Actor void a() { text.append('a'); } @Actor void b() { text.append('b'); }
        @Arbiter void last(L_Result r) { r.r1 = text.toString(); } }"""
    found = memsat.outcomes(memsat.parse(text))
    assert [outcome["result"] for outcome in found.outcomes] in (["ab", "ba"], ["ba", "ab"])


def running(body):
    main = f"public static void main(String[] args) throws Exception {{ {body} }}"
    return memsat.verify(memsat.parse(f"class T {{ {main} }}"))


COPY = """StringBuffer from = new StringBuffer("a"); new Thread(() -> from.setLength(0)).start();
    synchronized (%s) { new StringBuffer().append(from); }"""


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (COPY % "T.class", "while another thread changes it"),
        ('StringBuilder s = new StringBuilder("ab"); s.insert(1, s);', "into itself"),
    ],
)
def test_a_copy_from_a_builder_that_changes_meanwhile_is_refused(body, cause):
    with pytest.raises(memsat.SourceError, match=cause):
        running(body)


def test_a_copy_from_a_locked_buffer_is_answered():
    assert running(COPY % "from").verdict == "holds"


def test_a_joiner_merges_with_what_it_had():
    body = 'var j = new StringJoiner(",").add("a"); assert j.merge(j).toString().equals("a,a");'
    assert running(body).verdict == "holds"
