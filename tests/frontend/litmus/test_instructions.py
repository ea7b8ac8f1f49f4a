"""What each instruction computes, as its architecture defines it."""

import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.litmus import assembly, states

# The code, and what it leaves in the dialect's first register. `x` starts at 5, and `v` is an
# array of 10, 20, 30.
AARCH64 = [
    ("MOV W0,#-1", 2**32 - 1),
    ("MOVN X0,#1", -2),
    ("MOVZ X0,#1,LSL #16; MOVK X0,#2", 0x10002),
    ("MOV W1,#-1; ADD W0,W1,#2", 1),
    ("MOV W1,#-1; ADD X0,X2,W1,SXTW #2", -4),
    ("MOV W1,#-1; ADD X0,X2,W1,UXTB", 255),
    ("MOV X1,#12; MOV X2,#10; BIC X0,X1,X2", 4),
    ("EON X0,X1,X1", -1),
    ("MOV W1,#-8; ASR W0,W1,#1", 2**32 - 4),
    ("MOV W1,#-8; LSR W0,W1,#28", 15),
    ("MOV W1,#3; ROR W0,W1,#1", 2**31 + 1),
    ("MOV W1,#1; MOV W2,#0x100; EXTR W0,W1,W2,#8", 2**24 + 1),
    ("MOV X1,#0xf0; SBFX X0,X1,#4,#4", -1),
    ("MOV X1,#0x1f; UBFIZ X0,X1,#8,#4", 0xF00),
    ("MOV X1,#0xff; UBFM X0,X1,#60,#3", 0xF0),
    ("MOV W1,#0x1234; REV W0,W1", 0x34120000),
    ("MOV W1,#6; RBIT W0,W1", 0x60000000),
    ("MOV X1,#-7; ABS X0,X1", 7),
    ("MOV W1,#-3; MOV W2,#4; MOV X3,#2; SMSUBL X0,W1,W2,X3", 14),
    ("MOV X1,#-7; MOV X2,#2; SDIV X0,X1,X2", -3),
    ("MOV W1,#-2; MOV W2,#2; UDIV W0,W1,W2", 2**31 - 1),
    ("MOV X1,#4; CMP X1,#4; CSINC X0,X2,X1,NE", 5),
    ("MOV X1,#4; TST X1,#3; CSNEG X0,X2,X1,NE", -4),
    ("CMP X1,#0; CSETM X0,EQ", -1),
    ("MOV X0,#1; TBNZ X0,#0,.+8; MOV X0,#2", 1),
    ("MOV X0,#1; RET; MOV X0,#2", 1),
    ("MOV X1,#9; again: ADD X0,X0,X1; SUBS X1,X1,#1; B.NE again", 45),
    ("LDR W0,[X9,#8]", 30),
    ("MOV W1,#1; LDR W0,[X9,W1,SXTW #2]", 20),
    ("LDR W1,[X9],#4; LDR W2,[X9,#4]!; LDR W3,[X9]; ADD W0,W1,W2; ADD W0,W0,W3", 70),
    ("LDP W1,W2,[X9]; STP W2,W1,[X9]; LDR W0,[X9,#4]", 10),
    ("MOV W1,#0x1ff; STRB W1,[X8]; LDRSB X0,[X8]", -1),
    ("MOV W1,#2; LDADDAL W1,W2,[X8]; LDAPR W3,[X8]; MUL W0,W2,W3", 35),
    ("MOV W1,#-1; STSMAX W1,[X8]; LDR W0,[X8]", 5),
    ("MOV W1,#-1; STUMAXL W1,[X8]; LDRSW X0,[X8]", -1),
    ("MOV W1,#4; STCLR W1,[X8]; SWPL W1,W0,[X8]", 1),
    ("MOV W1,#5; MOV W2,#6; CASAL W1,W2,[X8]; LDR W0,[X8]", 6),
    ("MOV W0,#4; MOV W2,#6; CAS W0,W2,[X8]; LDR W1,[X8]; ADD W0,W0,W1", 10),
    ("STXR W0,W1,[X8]", 1),
    ("LDXR W1,[X9]; STXR W0,W1,[X8]", 1),
]
RISCV = [
    ("lui ra,0x80000", -(2**31)),
    ("li t0,0x7fffffff; addiw ra,t0,1", -(2**31)),
    ("li t0,-8; srli ra,t0,60", 15),
    ("li t0,-8; sraiw ra,t0,1", -4),
    ("li t0,-1; sltu ra,x0,t0", 1),
    ("li t0,7; div ra,t0,x0", -1),
    ("li t0,-7; li t1,2; rem ra,t0,t1", -1),
    ("li x0,3; mv ra,x0", 0),
    ("li t0,-1; li ra,1; bgeu t0,ra,out; li ra,2; out:", 1),
    ("la t0,v; lw ra,4(t0)", 20),
    ("li t0,-1; sh t0,0(x8); lhu ra,0(x8)", 65535),
    ("li t0,-1; amominu.w.aqrl x0,t0,(x8); lw.aq ra,0(x8)", 5),
    ("li t0,-1; amomin.w x0,t0,(x8); amoswap.w.aq.rl ra,x0,(x8)", -1),
]
PPC = [
    ("li r0,9; addi r1,r0,2", 2),
    ("lis r1,0x8000", -(2**31)),
    ("li r2,3; li r3,10; subf r1,r2,r3", 7),
    ("li r2,12; li r3,10; nor r1,r2,r3", -15),
    ("li r2,-1; li r3,32; slw r1,r2,r3", 0),
    ("li r2,-8; srawi r1,r2,1", -4),
    ("li r2,-8; srwi r1,r2,28", 15),
    ("li r2,0x123; rlwinm r1,r2,4,24,31", 0x30),
    ("li r1,0xf00; li r2,0x123; rlwimi r1,r2,4,24,31", 0xF30),
    ("li r2,-1; clrldi r1,r2,56", 255),
    ("li r2,-1; li r1,1; cmplwi cr3,r2,0; bgt cr3,out; li r1,2; out:", 1),
    ("li r2,2; andi. r1,r2,1; bne out; li r1,7; out:", 7),
    ("lwzu r2,4(r9); lwz r1,4,r9", 30),
    ("li r2,-1; stwx r2,r0,r8; lwa r1,0(r8)", -1),
    ("li r1,1; stwcx. r1,r0,r8; bne out; li r1,2; out:", 1),
]
X86_64 = [
    ("movl $-1,%eax", 2**32 - 1),
    ("movq $0x1234,%rax; movb $-1,%al", 0x12FF),
    ("movl $3,%eax; subl (x),%eax; negl %eax", 2),
    ("movl $-8,%eax; shrl $28,%eax", 15),
    ("movq $v,%rbx; movq $1,%rcx; movl 4(%rbx,%rcx,4),%eax", 30),
    ("movl $2,%eax; lock xaddl %eax,(x); addl x(%rip),%eax", 12),
    ("movl $5,%eax; movl $6,%ebx; lock cmpxchgl %ebx,(x); movl (x),%eax", 6),
    ("movl $4,%eax; lock cmpxchgl %ebx,(x); je out; incl %eax; out:", 6),
    ("movl $1,%ebx; xchgl (x),%ebx; lock decl (x); movl (x),%eax; addl %ebx,%eax", 5),
    ("movl $-1,%ebx; addl $1,%ebx; setc %al", 1),
    ("movl $7,%ebx; cmpl $6,(x); cmovl %ebx,%eax", 7),
]
X86 = [
    ("MOV EAX,$-1", -1),
    ("MOV EBX,$2; LOCK ADD [x],EBX; MOV EAX,[x]", 7),
    ("MOV EAX,$1; CMP EAX,[x]; JL out; MOV EAX,$2; out:", 1),
]
DIALECTS = {
    "AArch64": (AARCH64, "int64_t 0:X0; 0:X8=x; 0:X9=v", "0:X0"),
    "RISCV": (RISCV, "int64_t 0:x1; 0:x8=x", "0:x1"),
    "PPC": (PPC, "int64_t 0:r1; 0:r8=x; 0:r9=v", "0:r1"),
    "X86_64": (X86_64, "int64_t 0:rax", "0:rax"),
    "X86": (X86, "", "0:EAX"),
}


def program(dialect, code):
    _, registers, result = DIALECTS[dialect]
    initial = f"x=5; int v[3]={{10,20,30}}; {registers}"
    return assembly(dialect, initial, [code], f"locations [{result};]")


@pytest.mark.parametrize(
    ("dialect", "code", "value"),
    [(dialect, *row) for dialect, (rows, _, _) in DIALECTS.items() for row in rows],
)
def test_instruction(dialect, code, value):
    assert states(program(dialect, code)) == [{DIALECTS[dialect][2]: value}]


RELATIONS = [
    (operator.eq, True, "EQ", "e"),
    (operator.ne, True, "NE", "ne"),
    (operator.lt, True, "LT", "l"),
    (operator.le, True, "LE", "le"),
    (operator.gt, True, "GT", "g"),
    (operator.ge, True, "GE", "ge"),
    (operator.lt, False, "LO", "b"),
    (operator.le, False, "LS", "be"),
    (operator.gt, False, "HI", "a"),
    (operator.ge, False, "HS", "ae"),
]
WORDS = st.sampled_from([0, 1, -1, 2**31 - 1, -(2**31)]) | st.integers(-(2**31), 2**31 - 1)


@given(WORDS, WORDS, st.sampled_from(RELATIONS))
def test_conditions_after_a_comparison_agree_with_python(a, b, relation):
    holds, signed, arm, intel = relation
    expected = int(holds(a, b) if signed else holds(a % 2**32, b % 2**32))
    code = f"MOV W1,#{a}; MOV W2,#{b}; CMP W1,W2; CSET W0,{arm}"
    assert states(program("AArch64", code)) == [{"0:X0": expected}]
    code = f"movl ${a},%ebx; cmpl ${b},%ebx; set{intel} %al"
    assert states(program("X86_64", code)) == [{"0:rax": expected}]


@given(WORDS, WORDS)
def test_the_flags_of_a_sum_agree_with_python(a, b):
    code = f"MOV W1,#{a}; MOV W2,#{b}; CMN W1,W2; CSET W0,CS; CSET W3,VS; ORR W0,W0,W3,LSL #1"
    carries, overflows = a % 2**32 + b % 2**32 >= 2**32, not -(2**31) <= a + b < 2**31
    assert states(program("AArch64", code)) == [{"0:X0": carries + 2 * overflows}]


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("int r = 1 + 2 * 3 - -*x % 3 << 1;", 18),
        ("int r = 0; for (int i = 0; i < 6; i++) { if (i == 2) continue; r += i; }", 13),
        ("int r = 0; do { r++; } while (r < 4); if (r == 4) return; r = 9;", 4),
        ("int r = 0; while (1) { if (*x) break; r = 1; }", 0),
        ("int r = *e && atomic_fetch_add(x, 1); r += *x;", 5),
        ("int r = !*e ? (int) 7 : 8;", 7),
        (
            "atomic_fetch_sub(x, 2); int r = atomic_exchange_explicit(x, 0, memory_order_relaxed);",
            3,
        ),
        ("int r = atomic_compare_exchange_strong(x, e, 6); r += *e;", 5),
        ("*e = 5; int r = atomic_compare_exchange_strong(x, e, 6); r += *x;", 7),
        ("*e = x; **e += 2; *x <<= 1; int r = *x;", 14),
        ("int *p = x; *e = p; int *q = *e; int r = *q;", 5),
    ],
)
def test_c_statement(body, value):
    text = f"C t\n{{ x=5; }}\nP0(atomic_int* x, int* e) {{ {body} }}\nlocations [0:r]"
    assert states(text) == [{"0:r": value}]


def test_a_weak_compare_exchange_may_fail():
    body = "int r = atomic_compare_exchange_weak(x, e, 1);"
    text = f"C t\n{{}}\nP0(atomic_int* x, int* e) {{ {body} }}\nlocations [0:r; x]"
    assert states(text) == [{"0:r": 0, "x": 0}, {"0:r": 1, "x": 1}]


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("int r = X.getAndAddAcquire(2); r = r * X.get();", 35),
        ("int r = X.compareAndExchange(4, 6); r = r + X.getOpaque();", 10),
        ("int r = X.compareAndSet(5, 6); fullFence(); r = r + X.getVolatile();", 7),
        ("X.getAndBitwiseXorRelease(1); VarHandle.acquireFence(); int r = X.getAndSet(0);", 4),
    ],
)
def test_java_statement(body, value):
    assert states(f"Java t\n{{ x=5; 0:X=x; }}\nThread0 {{ {body} }}\nlocations [0:r]") == [
        {"0:r": value}
    ]
