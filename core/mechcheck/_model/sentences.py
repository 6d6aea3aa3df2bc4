"""The small pieces of grammar from which a result's sentences are built."""

import re
from collections.abc import Sequence

_PLAIN_WORD = re.compile(r"(?!mechcheck|numpy|scipy)[a-z][a-z']*[,:]?(\s|$)")


def as_sentence(clause: str) -> str:
    """With a capital and a full stop. A name from code, such as `may_report` or `mc.assume`, keeps its spelling."""
    opening = clause[:1].upper() if _PLAIN_WORD.match(clause) else clause[:1]
    return opening + clause[1:].rstrip(".") + "."


def counted(count: int, noun: str) -> str:
    """As in "1 case" and "1,200 cases"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def counted_were(count: int, noun: str) -> str:
    """As in "1 case was" and "1,200 cases were"."""
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'}"


def and_list(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
