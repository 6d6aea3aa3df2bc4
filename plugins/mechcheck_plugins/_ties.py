"""How `run` says whether a tie decided the result."""

from collections.abc import Sequence

from mechcheck_plugins._words import some_names

_MOST_NAMED = 12
_TOO_MANY_TIES = "There are too many ways to break the ties to follow them all, so others might have won too."


def _tie_line(ordered: str, favoured: Sequence[str], passed_over: Sequence[str]) -> str:
    winners, losers = some_names(favoured, _MOST_NAMED), some_names(passed_over, _MOST_NAMED)
    if favoured and passed_over:
        how = f"the order of the {ordered} chose {winners} over {losers}"
    elif favoured:
        how = f"in another order of the {ordered}, {winners} could lose"
    elif passed_over:
        how = f"in another order of the {ordered}, {losers} could win too"
    else:
        return "No tie decided the result."
    return f"A tie decided the result: {how}."


def tie_lines(ordered: str, favoured: Sequence[str], passed_over: Sequence[str], is_whole: bool = True) -> list[str]:
    """The sentences on who gained and who lost by the order of the `ordered`, such as "candidates".

    `is_whole` says that every way to break the ties was followed. Only then can it say that no tie decided.
    """
    if is_whole:
        return [_tie_line(ordered, favoured, passed_over)]
    if favoured or passed_over:
        return [_tie_line(ordered, favoured, passed_over), _TOO_MANY_TIES]
    return [_TOO_MANY_TIES]
