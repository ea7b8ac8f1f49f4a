"""Bad input gets an error with its line, and never a traceback."""

import re
from random import Random

import pytest

import memsat
from memsat import Limits, SourceError, frontend
from tests.support.litmus import assembly, outcomes
from tests.support.shared import EXAMPLES


def arm(code, initial="0:X1=x", final=""):
    return assembly("AArch64", initial, [code], final)


def c(body):
    return f"C t\n{{}}\nP0(int* x) {{\n{body}\n}}\n"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "starts with its dialect"),
        ("MIPS t\n{}\nP0;", 1, "dialect `MIPS`"),
        ("PPC t\nP0;", 1, "no initial state"),
        ("PPC t\n{ x=1;\n", 2, "never ends"),
        ("PPC t\n{}\nP0;\n(* sync;", 4, "comment never ends"),
        ("PPC t\n" + "(* " * 9 + "\n{}\nP0;", 2, "comment never ends"),
        ("PPC t\n{}\n", 1, "no threads"),
        ("PPC t\n{}\nP0|P2;", 3, "headed `P1`"),
        ("PPC t\n{}\nP0|P1;\nsync;", 4, "1 column(s) for 2"),
        ("AArch64 t\nVariant=vmsa\n{}\nP0;", 2, "variant `vmsa`"),
        (arm("NOP; FROB W0"), 5, "`FROB` is not a supported AArch64 instruction"),
        (arm("MOV W31,#1"), 4, "`W31` is not a supported AArch64 register"),
        (arm("LDR W0,X1"), 4, "`LDR` does not take these operands"),
        (arm("MOV X0,#0x10000000000000000"), 4, "does not fit in 64 bits"),
        (arm("B nowhere"), 4, "no label `nowhere`"),
        (arm("a: NOP; a: NOP"), 5, "`a` is defined twice"),
        (arm("LDRH W0,[X1,#1]"), 4, "`x+1` is not supported: it involves an access that is misal"),
        (arm("LDR W0,[X1,#4]"), 4, "`x+4` is not supported"),
        (arm("LDXP X2,X3,[X1]"), 4, "`LDXP` is not supported: it involves a mixed-size"),
        (arm("LDR W0,[X2]"), 4, "address 0, which is no location"),
        (arm("TLBI VAAE1,X1"), 4, "`TLBI` is not supported: it involves virtual memory"),
        (arm("NOP", "0:X1=PTE(x)"), 2, "`PTE` is not supported: it involves virtual memory"),
        (arm("NOP", "0:X1=pte_x"), 2, "`pte_x` is not supported: it involves virtual memory"),
        (arm("NOP", "0:X1=x:green"), 2, "a memory tag"),
        (arm("LDR Q0,[X1]"), 4, "`Q0` is not supported: it involves vectors"),
        (arm("NOP", "0:X1=P0:start"), 2, "the address of code"),
        (arm("NOP", "x=1; x=2"), 2, "two different initial values"),
        (arm("NOP", "1:X1=x"), 2, "no thread 1"),
        (arm("NOP", "float x"), 2, "type `float`"),
        (arm("NOP", final="exists 3:X0=1"), 5, "no thread 3"),
        (arm("NOP", final="exists (x=1"), 5, "syntax error"),
        (arm("NOP", final="exists fault(P0)"), 5, "a fault"),
        (assembly("X86", "", ["LOCK MOV [x],$1"], ""), 4, "`LOCK MOV` is not a supported"),
        (assembly("X86_64", "", ["movntil %eax,(x)"], ""), 4, "non-temporal"),
        (c("mtx_lock(x);"), 4, "`mtx_lock` is not supported"),
        (c("*y = 1;"), 4, "`y` is not declared"),
        (c("atomic_store_explicit(x, 1);"), 4, "takes 3 argument(s), not 2"),
        (c("atomic_thread_fence(memory_order_strong);"), 4, "not a memory order"),
        (c("int r = atomic_store(x, 1);"), 4, "has no value"),
        (c("int r = *x + atomic_exchange(x, 1);"), 4, "order of the accesses"),
        (c("break;"), 4, "outside any loop"),
        (c("int r = 1"), 5, "syntax error"),
        ("Java t\n{0:X=x}\nThread0 { X.getWeird(); }", 3, "method `getWeird`"),
        ("Java t\n{}\nThread1 { }", 3, "`Thread1` cannot be the name"),
    ],
)
def test_refusal(text, line, message):
    with pytest.raises(SourceError, match=re.escape(message)) as caught:
        outcomes(text)
    assert caught.value.span.line == line


DEEP = 2100


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (arm("NOP", final="exists " + "~" * DEEP + "x=1"), "nesting"),
        (arm("NOP", final="exists " + "(x=1 /\\ " * DEEP + "x=1" + ")" * DEEP), "nesting"),
        (c("{" * DEEP + "}" * DEEP), "nesting"),
        (c("int r = " + "1 + " * DEEP + "1;"), "nesting"),
        (arm("NOP", "int v[999999999]"), "actions"),
        (arm("; ".join(["LDR W0,[X1]"] * DEEP)), "actions"),
    ],
    ids=["negations", "conjunctions", "blocks", "sum", "array", "thread"],
)
def test_a_limit_is_named(text, limit):
    with pytest.raises(SourceError, match=f"--max-{limit}"):
        outcomes(text)


def test_input_just_within_the_limits_is_answered():
    depth = Limits().nesting - 5
    assert outcomes(c("int r = " + "(1 + " * depth + "1" + ")" * depth + ";")).outcomes
    wide = " \\/ ".join(f"x={value}" for value in range(DEEP // 3))
    assert outcomes(arm("NOP", final=f"forall {wide}")).condition.observation == "Always"


PIECE = re.compile(r"\w+|\s+|.", re.DOTALL)
ODD_PIECES = ["(*", "*)", "/*", '"', "{", "}", "%", "-", "0x", "007", "9" * 30, "é", "٣", "\f"]


def mutated(seed, texts):
    random = Random(seed)
    pieces = PIECE.findall(random.choice(texts))
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces))
        other = random.choice(random.choice([ODD_PIECES, pieces, pieces, pieces]))
        pieces[at] = random.choice(["", other, other, other + pieces[at]])
    return "".join(pieces)


def test_mutated_examples_are_answered_or_refused():
    paths = sorted(EXAMPLES.glob("litmus/*/*.litmus"))
    texts = [re.sub(r"\(\* .*\n", "", path.read_text()) for path in paths]
    answered = refused = 0
    for seed in range(300):
        text = mutated(seed, texts)
        try:
            frontend.comments(frontend.Source("t.litmus", text))
            memsat.outcomes(memsat.parse(text, "t.litmus"))
            answered += 1
        except SourceError as error:
            assert 1 <= error.span.line <= text.count("\n") + 1, text
            refused += 1
    assert answered > 15 and refused > 150
