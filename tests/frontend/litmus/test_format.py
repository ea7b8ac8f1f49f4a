"""The parts of a litmus file round the code: states, conditions, comments and encodings."""

import pytest

import memsat
from memsat import frontend
from tests.support.litmus import assembly, observation, outcomes, states

STORE = ["MOV W0,#1; STR W0,[X1]"]


def test_states_have_canonical_names_in_the_order_of_herd7():
    final = "locations [y; 1:a0; x; 0:x10; 0:t0;]"
    (state,) = states(assembly("RISCV", "0:t0=1; P1:a0=y; [x]=3", ["nop", "nop"], final))
    assert list(state.items()) == [("0:x5", 1), ("0:x10", 0), ("1:x10", "y"), ("x", 3), ("y", 0)]


def test_a_type_decides_how_a_value_is_read():
    initial = "uint32_t 0:X1; uint64_t 0:X2; int8_t 0:X3; uint16_t x=-1"
    code = "MOV X0,#-1; MOV X1,X0; MOV X2,X0; MOV X3,#0x180"
    text = assembly("AArch64", initial, [code], "locations [0:X0; 0:X1; 0:X2; 0:X3; x]")
    assert list(states(text)[0].values()) == [-1, 2**32 - 1, 2**64 - 1, -128, 65535]


def test_arrays_and_pointers_into_them():
    initial = "0:X1=v[1]; int v[2]={7,8}; int *p=&v"
    text = assembly("AArch64", initial, STORE, "locations [0:X1; p] forall v={7,1} /\\ v[0]=7")
    assert states(text) == [{"0:X1": "v+4", "p": "v", "v": "{7,1}", "v[0]": 7}]
    assert observation(text) == "Always"


def test_a_symbolic_register_belongs_to_each_thread_that_uses_it():
    text = assembly("PPC", "%a=x", ["li r1,1; stw r1,0(%a)", "lwz r1,0(%a)"], "exists 1:r1=1")
    assert states(text) == [{"1:r1": 0}, {"1:r1": 1}]


@pytest.mark.parametrize(
    ("final", "printed", "seen"),
    [
        ("", "forall true", "Always"),
        ("exists x=1;", "exists [x]=1", "Always"),
        ("~ exists ([x]=1 /\\ 0:W0!=1)", "~exists [x]=1 /\\ not (0:X0=1)", "Never"),
        ("forall x=0 /\\ y=1 \\/ y=0", "forall [x]=0 /\\ [y]=1 \\/ [y]=0", "Always"),
        ("forall x=0 /\\ (y=1 \\/ y=0)", "forall [x]=0 /\\ ([y]=1 \\/ [y]=0)", "Never"),
        ("forall x=1 => not (y=0)", "forall [x]=1 => not ([y]=0)", "Never"),
        ("exists 0:X0=[x] /\\ 0:X1=x", "exists 0:X0=[x] /\\ 0:X1=x", "Always"),
        ("final (x=0x1); with tso: ~exists;", "exists [x]=1", "Always"),
        ("Observed x=0; y=0; and x=1;", "exists [x]=0 /\\ [y]=0 \\/ [x]=1", "Always"),
        ("exists false\n<< show 0 (* >>", "exists false", "Never"),
    ],
)
def test_conditions(final, printed, seen):
    condition = outcomes(assembly("AArch64", "0:X1=x", STORE, final)).condition
    assert (f"{condition.quantifier} {condition.text}", condition.observation) == (printed, seen)


def test_a_filter_drops_executions_and_is_not_observed():
    threads = ["MOV [x],$1", "MOV EAX,[x]; MOV EBX,[x]"]
    assert states(assembly("X86", "", threads, "filter 1:EAX=1 exists 1:EBX=0")) == [{"1:EBX": 1}]


def test_a_core_names_the_conjuncts_that_matter():
    text = assembly("AArch64", "0:X1=x", STORE, "exists (y=0 /\\ (x=2 /\\ 0:X0=1))")
    core = memsat.check(memsat.parse(text, "t.litmus")).core
    assert [member.text for member in core if member.kind == "assertion"] == ["[x]=2"]


def test_a_loop_jumps_back_as_often_as_the_bound_says():
    spin = "again: LDR W0,[X1]; ADD W2,W2,#1; CBZ W0,again"
    text = assembly("AArch64", "0:X1=x; 1:X1=x", [*STORE, spin], "locations [1:X2]")
    assert states(text) == [{"1:X2": rounds} for rounds in (1, 2, 3)]
    assert len(states(text, unroll=4)) == 5
    assert outcomes(text).bounded


def test_an_address_that_may_be_invalid_is_reported():
    threads = ["STR X2,[X1]", "LDR X0,[X1]; LDR W3,[X0]"]
    result = outcomes(assembly("AArch64", "0:X1=p; 0:X2=x; 1:X1=p", threads, "exists 1:X0=x"))
    assert result.outcomes == ({"1:X0": "x"},)
    assert [(e.thread, e.place.text) for e in result.exceptions] == [("P1", "LDR W3,[X0]")]


COMMENTED = """(* first *) C name
"a (* title *) with a {"
Key=a { value
(* one (* nested *)
   two *)
{ x = 1; /* } */ }
P0(int* x) { // exists
  int r = (*x);
} (* last *)
exists (0:r=1)
"""


def test_comments_are_found_with_their_places():
    found = frontend.comments(frontend.Source("t.litmus", COMMENTED))
    assert [(s.line, s.column, s.end_line, s.end_column, text[:6]) for s, text in found] == [
        (1, 1, 1, 12, "(* fir"),
        (4, 1, 5, 10, "(* one"),
        (6, 10, 6, 17, "/* } *"),
        (7, 14, 7, 23, "// exi"),
        (9, 3, 9, 13, "(* las"),
    ]
    assert observation(COMMENTED) == "Always"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "t.litmus"
    path.write_bytes(COMMENTED.replace("two", "Šimon").replace("\n", newline).encode(encoding))
    assert memsat.outcomes(path).outcomes == ({"0:r": 1},)
