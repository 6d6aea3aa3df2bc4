"""Closing in on the edge at which an agent's share changes, which is where the best lie about a number usually is."""

from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, as_float, as_number
from mechcheck._judge.menu import Menu, Offer

_MOST_DIRECTIONS = 4
_HALVINGS_WITHOUT_GAIN = 6
_MOST_HALVINGS = 40


def _coordinates(report: Any) -> list[float] | None:
    numbers = [as_number(part) for part in (report if isinstance(report, tuple | list) else [report])]
    return None if None in numbers else [as_float(number) for number in numbers if number is not None]


def _nearest_others(menu: Menu, best: Offer) -> list[Offer]:
    """In each direction from the best report, the nearest that gets her something else."""
    here, share = _coordinates(best.report), fingerprint(best.prospect)
    if not here:
        return []
    nearest: dict[tuple[int, ...], tuple[float, Offer]] = {}
    for offer in menu.offers.values():
        there = _coordinates(offer.report)
        if there is None or len(there) != len(here):
            continue
        steps = [to - start for start, to in zip(here, there, strict=True)]
        direction, distance = tuple((step > 0) - (step < 0) for step in steps), sum(map(abs, steps))
        is_nearer = direction not in nearest or distance < nearest[direction][0]
        if distance and is_nearer and fingerprint(offer.prospect) != share:
            nearest[direction] = distance, offer
    return [offer for _, offer in sorted(nearest.values(), key=lambda pair: pair[0])[:_MOST_DIRECTIONS]]


def close_in(menu: Menu, best: Offer) -> None:
    """Put on the menu the reports between her best so far and its neighbours, halving towards the better side.

    A first-price winner gains most just above the second bid. A long search comes near that by chance, and this gets
    there in twenty calls. It only adds offers: whether one of them pays is for the deviation to say.
    """

    def worth(offer: Offer) -> Number:
        return menu.trial.preferences.value(menu.instance, menu.agent, menu.truth.report, offer.prospect)

    for other in _nearest_others(menu, best):
        near = best
        for halvings in range(_MOST_HALVINGS):
            if halvings >= _HALVINGS_WITHOUT_GAIN and not worth(near) > worth(menu.truth):
                break
            report = menu.types.between(near.report, other.report)
            middle = None if report is None else menu.ask(report)
            if middle is None:
                break
            if worth(middle) > worth(near) or fingerprint(middle.prospect) == fingerprint(near.prospect):
                near = middle
            else:
                other = middle
