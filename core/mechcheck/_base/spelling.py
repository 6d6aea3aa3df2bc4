"""Whether one name is a misspelling of another.

Names of different concepts are often alike: `jr` and `ejr`, `truthful` and `group-truthful`, `first-price` and
`third-price`. Whoever takes a suggestion of the wrong one gets a true verdict on another question. So only slips count.
"""

import re

_SHORT = 3
"""A word of so few letters is an abbreviation, in which another letter is another concept."""


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _singular(word: str) -> str:
    return re.sub(r"ies$", "y", word).removesuffix("s")


def _is_slip(typed: str, word: str) -> bool:
    """Whether one word is the other but for a plural, two letters swapped, or one letter wrong, missing or added."""
    if _singular(typed) == _singular(word):
        return True
    if re.findall(r"\d+", typed) != re.findall(r"\d+", word):
        return False
    rest, true_rest = typed, word
    while rest and rest[:1] == true_rest[:1]:
        rest, true_rest = rest[1:], true_rest[1:]
    if rest[:2] == true_rest[:2][::-1] and rest[2:] == true_rest[2:]:
        return True
    if max(len(typed), len(word)) <= _SHORT:
        return False
    return rest[1:] in (true_rest, true_rest[1:]) or rest == true_rest[1:]


def is_misspelling(typed: str, name: str) -> bool:
    """Whether they differ only in case and hyphens, or by at most one slip in each word.

    >>> is_misspelling("Strategy_Proof", "strategyproof"), is_misspelling("frist-prize", "first-price")
    (True, True)
    >>> is_misspelling("fjr", "ejr"), is_misspelling("untruthful", "truthful")
    (False, False)
    """
    typed_words, words = _words(typed), _words(name)
    if "".join(typed_words) == "".join(words):
        return True
    return len(typed_words) == len(words) and all(map(_is_slip, typed_words, words))
