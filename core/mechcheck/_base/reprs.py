"""Taking out of a `repr` whatever differs between processes: addresses, and the order of sets."""

import re

_ADDRESS = r" at 0x[0-9a-fA-F]+(?=[>,;])"
_QUOTED = r"""(?<!\w)b?(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")"""
_TOKEN = re.compile(f"{_QUOTED}|{_ADDRESS}|, |.", re.DOTALL)
_CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">"}


def has_address(text: str) -> bool:
    return re.search(_ADDRESS, text) is not None


def settled(text: str) -> str:
    """The text with no addresses, and with the items of each set in order. Quoted text stays as it is.

    >>> settled("Wish(of={'b', 'a'}, key=<function f at 0x7f3a>)")
    "Wish(of={'a', 'b'}, key=<function f>)"
    """
    if "{" not in text and not has_address(text):
        return text
    # The first holds what is outside all brackets. Each of the others starts with a bracket that is still open.
    groups: list[list[str]] = [[""]]
    for token in _TOKEN.findall(text):
        if token in _CLOSING:
            groups.append([token])
        elif token == _CLOSING.get(groups[-1][0]):
            opening, *inside = groups.pop()
            is_set = opening == "{" and ":" not in inside
            groups[-1].append(opening + (_sorted_items(inside) if is_set else "".join(inside)) + token)
        elif not token.startswith(" at 0x"):
            groups[-1].append(token)
    return "".join(token for group in groups for token in group)


def _sorted_items(tokens: list[str]) -> str:
    items = [""]
    for token in tokens:
        if token == ", ":
            items.append("")
        else:
            items[-1] += token
    return ", ".join(sorted(items))
