"""A Lark parser's tables as plain data. Its grammar ignores white space, and nothing else."""

import re
from typing import Any

from lark import Lark
from lark.grammar import Rule, Terminal
from lark.lexer import TerminalDef
from lark.parsers.lalr_analysis import Shift


def tables_of(parser: Lark) -> dict[str, Any]:
    """An action is the state to go to, or else the complement of the number of a rule."""
    numbers = {rule: number for number, rule in enumerate(parser.rules)}
    starts = parser.options.start
    table = parser.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    terminals = [each for each in parser.terminals if each.name not in parser.ignore_tokens]
    keywords = {each.name: _keywords(each, terminals) for each in terminals}
    covered = {name for words in keywords.values() for name in words.values()}
    scanned = sorted((each for each in terminals if each.name not in covered), key=_precedence)
    # With its group at its end, a choice is passed over on its first character.
    choices = "|".join(f"(?:{each.pattern.to_regexp()})(?P<{each.name}>)" for each in scanned)
    return {
        "pattern": rf"\s*+(?P<start>)(?:{choices}|.)",
        "keywords": keywords,
        "starts": {name: (table.start_states[name], table.end_states[name]) for name in starts},
        "rules": [_described(rule) for rule in parser.rules],
        "actions": {
            state: {
                str(symbol): target if kind is Shift else ~numbers[target]
                for symbol, (kind, target) in row.items()
            }
            for state, row in table.states.items()
        },
    }


def _precedence(terminal: TerminalDef) -> tuple[int, int, int, str]:
    """The order in which Lark's basic lexer tries terminals."""
    pattern = terminal.pattern
    return -terminal.priority, -pattern.max_width, -len(pattern.value), terminal.name


def _keywords(general: TerminalDef, terminals: list[TerminalDef]) -> dict[str, str]:
    """The fixed words that a pattern matches too, each with its own terminal."""
    return {
        each.pattern.value: each.name
        for each in terminals
        if (general.pattern.type, each.pattern.type) == ("re", "str")
        and each.priority == general.priority
        and re.fullmatch(general.pattern.to_regexp(), each.pattern.value)
    }


def _described(rule: Rule) -> tuple[Any, ...]:
    """Its node's name, its symbol, its length, its layout, and whether an only child replaces it.

    The layout has a position for each child that is kept, or None for an absent one, and says
    whether that is a list to inline. A rule that just passes its one value on has no layout.
    """
    symbols = iter(enumerate(rule.expansion))
    layout: list[tuple[int | None, bool]] = []
    for is_absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            layout.append((None, False))
            continue
        position, symbol = next(symbols)
        if not isinstance(symbol, Terminal):
            layout.append((position, symbol.name.startswith("_")))
        elif not symbol.filter_out:
            layout.append((position, False))
    is_optional = rule.options.expand1 and not rule.alias
    size, origin = len(rule.expansion), str(rule.origin.name)
    passes_on = is_optional and size == 1 and layout == [(0, False)]
    return str(rule.alias or origin), origin, size, None if passes_on else layout, is_optional
