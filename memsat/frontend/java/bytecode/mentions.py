"""What a piece of bytecode names, found without compiling it."""

from collections.abc import Iterable

from memsat.frontend.java.bytecode import classfile
from memsat.frontend.java.bytecode.classfile import ClassFile, Reference, reading
from memsat.frontend.java.bytecode.instructions import Instruction
from memsat.frontend.java.code.classes import CONSTRUCTOR, Mentions
from memsat.frontend.java.source.semantics.universe import Universe

_WITH_A_MEMBER = ("getstatic", "putstatic", "invoke")


def mentions_of(universe: Universe, file: ClassFile, code: Iterable[Instruction]) -> Mentions:
    members: list[Reference] = []
    pool = file.pool
    with reading(file.origin):
        for each in code:
            if each.name == "invokedynamic":
                _, constants = file.bootstrap(
                    pool.entry(each.operands[0], classfile.INVOKE_DYNAMIC)[0]
                )
                handles = (index for index in constants if pool.tag(index) == classfile.HANDLE)
                members += (pool.reference(pool.entry(n, classfile.HANDLE)[1]) for n in handles)
            elif each.name.startswith(_WITH_A_MEMBER):
                members.append(pool.reference(each.operands[0]))
    return mentions_of_members(universe, members)


def mentions_of_members(universe: Universe, members: Iterable[Reference]) -> Mentions:
    members = [each for each in members if not each.owner.startswith("[")]
    return Mentions(
        {each.name for each in members},
        [universe.binary_class(each.owner) for each in members],
        [universe.binary_class(each.owner) for each in members if each.name == CONSTRUCTOR],
    )
