"""The axioms of voting. Each is read for a set of tied winners, of which one winner is the simplest case."""

import collections
import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeVar

import mechcheck as mc
from mechcheck.extend import LargeLottery, Number, Property, Ranking, Undecided, show_short, without
from mechcheck_plugins._words import MOST_LISTED, some_names
from mechcheck_plugins.voting._pairwise import margins, smith_set
from mechcheck_plugins.voting._setting import BALLOTS, Election, Voting

PropertyT = TypeVar("PropertyT", bound=Property)
Standing = dict[str, Number]
"""Each winner, with 1; or, for a lottery, each candidate who may win, with her chance."""

_MOST_VOTERS_DIVIDED = 10
_SAMPLED_DIVISIONS = 30


def _of_voting(axiom: PropertyT) -> PropertyT:
    axiom.needs = (Voting,)
    return axiom


def _winners(outcome: Mapping[str, Any]) -> list[str]:
    return list(outcome.get("winners", [outcome["winner"]]))


def _standing(outcome: Any, counted_as: Mapping[str, str] = MappingProxyType({})) -> Standing:
    """A candidate may be `counted_as` another, who then wins if either does."""
    if isinstance(outcome, LargeLottery):
        raise Undecided("the lottery is too large to compute")
    if isinstance(outcome, mc.NoneExists):
        return {}
    if not isinstance(outcome, mc.Lottery):
        return {counted_as.get(name, name): 1 for name in _winners(outcome)}
    standing: Standing = {}
    for draw, chance in outcome:
        for name in _standing(draw, counted_as):
            standing[name] = standing.get(name, 0) + chance
    return standing


def _exceeds(first: Number, second: Number) -> bool:
    is_rounded = isinstance(first, float) or isinstance(second, float)
    return first > second and not (is_rounded and math.isclose(first, second, abs_tol=1e-9))


def _same(first: Standing, second: Standing) -> bool:
    pairs = ((first.get(name, 0), second.get(name, 0)) for name in {*first, *second})
    return first == second or not any(_exceeds(max(pair), min(pair)) for pair in pairs)


def _result(standing: Standing) -> str:
    if any(chance != 1 for chance in standing.values()):
        return "the chances are " + ", ".join(f"{name} {show_short(chance)}" for name, chance in standing.items())
    if len(standing) > 1:
        return f"{some_names(list(standing), MOST_LISTED)} tie"
    return f"{next(iter(standing), 'nobody')} wins"


def _among(election: Election, present: Sequence[bool]) -> Election:
    agents = tuple(itertools.compress(election.agents, present))
    types = tuple(itertools.compress(election.types, present))
    return Election(agents=agents, options=election.options, types=types)


def _divisions(voters: int) -> Iterator[Sequence[bool]]:
    """Every way to mark some of the voters. Of too many ways it gives a sample, which can only refute."""
    if voters <= _MOST_VOTERS_DIVIDED:
        yield from itertools.product((False, True), repeat=voters)
        return
    dice = random.Random(voters)
    for _ in range(_SAMPLED_DIVISIONS):
        share = dice.random()
        yield [dice.random() < share for _ in range(voters)]


def _admit_sampling(election: Election) -> None:
    if len(election.agents) > _MOST_VOTERS_DIVIDED:
        raise Undecided(f"more than {_MOST_VOTERS_DIVIDED} voters can be divided in too many ways to try them all")


@_of_voting
@mc.checker
def condorcet(election: Election, outcome: Mapping[str, Any]) -> str | None:
    """a candidate who beats every other head to head wins alone"""
    for candidate, (name, row) in enumerate(zip(election.options, margins(election), strict=True)):
        if all(margin > 0 for margin in without(row, candidate)) and _winners(outcome) != [name]:
            return f"{name} beats every other candidate head to head, but {_result(_standing(outcome))}."
    return None


@_of_voting
@mc.checker
def condorcet_loser(election: Election, outcome: Mapping[str, Any]) -> str | None:
    """a candidate who loses to every other head to head does not win"""
    table = margins(election)
    for name in _winners(outcome):
        candidate = election.option_index[name]
        if len(table) > 1 and all(margin < 0 for margin in without(table[candidate], candidate)):
            return f"{name} loses to every other candidate head to head, but {_result(_standing(outcome))}."
    return None


@_of_voting
@mc.checker
def smith(election: Election, outcome: Mapping[str, Any]) -> str | None:
    """every winner is in the smallest set whose members all beat every outsider head to head"""
    members = [election.options[candidate] for candidate in smith_set(margins(election))]
    if set(_winners(outcome)) <= set(members):
        return None
    return f"The Smith set is {some_names(members, MOST_LISTED)}, but {_result(_standing(outcome))}."


def _raised(ballot: Ranking, candidate: int) -> Ranking:
    """One place up: out of her tie, past the tier above her, or from off the ballot to its end."""
    for place, tier in enumerate(ballot):
        if candidate in tier and len(tier) > 1:
            return (*ballot[:place], (candidate,), without(tier, tier.index(candidate)), *ballot[place + 1 :])
        if candidate in tier:
            return (*ballot[: place - 1], tier, ballot[place - 1], *ballot[place + 1 :]) if place else ballot
    return (*ballot, (candidate,))


def _one_is_raised(election: Election) -> Iterator[Election]:
    for voter, ballot in enumerate(election.types):
        for candidate in range(len(election.options)):
            if (raised := _raised(ballot, candidate)) != ballot:
                yield election.with_report(voter, raised)


@_of_voting
@mc.axiom(related=_one_is_raised)
def monotone(election: Election, outcome: Any, changed: Election, new_outcome: Any) -> str | None:
    """raising a winner by one place on a ballot keeps her a winner"""
    before, after = _standing(outcome), _standing(new_outcome)
    for name in before:
        if _exceeds(before[name], after.get(name, 0)):
            for voter, old, new in zip(election.agents, election.types, changed.types, strict=True):
                if old != new and _raised(old, election.option_index[name]) == new:
                    return f"At first {_result(before)}. When {voter} raises {name} by one place, {_result(after)}."
    return None


def _one_stays_home(election: Election) -> Iterator[Election]:
    everyone = range(len(election.agents))
    if len(everyone) > 1:
        yield from (_among(election, [voter != absent for voter in everyone]) for absent in everyone)


def _pays(places: Mapping[str, int], old: Standing, new: Standing, by_chance: bool) -> bool:
    """Whether a voter who ranks the candidates at these places gains by the change."""
    if by_chance:
        tops = ([name for name in places if places[name] <= place] for place in set(places.values()))
        return any(_exceeds(sum(new.get(n, 0) for n in top), sum(old.get(n, 0) for n in top)) for top in tops)
    pairs = [(places[now], places[then]) for now in old for then in new]
    return all(then <= now for now, then in pairs) and any(then < now for now, then in pairs)


@_of_voting
@mc.axiom(related=_one_stays_home)
def participation(election: Election, outcome: Any, fewer: Election, outcome_of_fewer: Any) -> str | None:
    """nobody does better by staying home"""
    before, after = _standing(outcome), _standing(outcome_of_fewer)
    if before == after:
        return None
    (ballot,) = collections.Counter(election.types) - collections.Counter(fewer.types)
    places = {name: BALLOTS.above(ballot, candidate) for candidate, name in enumerate(election.options)}
    if not _pays(places, before, after, mc.Lottery in (type(outcome), type(outcome_of_fewer))):
        return None
    voter = min(set(election.agents) - set(fewer.agents))
    shown = BALLOTS.show(ballot, election.options)
    return f"When {voter} votes {shown}, {_result(before)}. She does better by staying home: {_result(after)}."


def _two_electorates(election: Election) -> Iterator[tuple[Election, Election]]:
    for marks in _divisions(len(election.agents)):
        if any(marks) and not marks[0]:
            yield _among(election, [not mark for mark in marks]), _among(election, marks)
    _admit_sampling(election)


@_of_voting
@mc.axiom(related=_two_electorates)
def reinforcement(election: Election, outcome: Any, parts: Sequence[Election], outcomes: Sequence[Any]) -> str | None:
    """if two electorates share winners, exactly those win when the two vote together"""
    first, second = map(_standing, outcomes)
    if mc.Lottery in map(type, outcomes):
        shared = first if _same(first, second) else {}
    else:
        shared = {name: 1 for name in first if name in second}
    if not shared or _same(shared, together := _standing(outcome)):
        return None
    one, other = (some_names(part.agents, MOST_LISTED) for part in parts)
    return f"Among {one}, {_result(first)}. Among {other}, {_result(second)}. But together, {_result(together)}."


def _exchanged(ballot: Ranking, pair: tuple[int, int]) -> Ranking:
    exchange = dict([pair, pair[::-1]])
    return tuple(tuple(sorted(exchange.get(candidate, candidate) for candidate in tier)) for tier in ballot)


def _two_are_exchanged(election: Election) -> Iterator[Election]:
    """Every renaming is a series of these."""
    for pair in itertools.combinations(range(len(election.options)), 2):
        yield election.with_types(tuple(_exchanged(ballot, pair) for ballot in election.types))


@_of_voting
@mc.axiom(related=_two_are_exchanged)
def neutral(election: Election, outcome: Any, renamed: Election, new_outcome: Any) -> str | None:
    """renaming the candidates renames the winners"""
    before, after = _standing(outcome), _standing(new_outcome)
    for pair in itertools.combinations(range(len(election.options)), 2):
        if all(_exchanged(old, pair) == new for old, new in zip(election.types, renamed.types, strict=True)):
            one, other = (election.options[candidate] for candidate in pair)
            names = {one: other, other: one}
            if not _same({names.get(name, name): chance for name, chance in before.items()}, after):
                return f"At first {_result(before)}. With {one} and {other} swapped on all ballots, {_result(after)}."
    return None


def _with_clone(ballot: Ranking, original: int, clone_is_above: bool) -> Ranking:
    """The clone takes the position after her original's. She shares a tie, and is left off where the original is."""
    tiers: list[tuple[int, ...]] = []
    for tier in ballot:
        moved = tuple(candidate + 1 if candidate > original else candidate for candidate in tier)
        if original not in tier:
            tiers.append(moved)
        elif len(tier) > 1:
            tiers.append(tuple(sorted((*moved, original + 1))))
        else:
            tiers += [(original + 1,), moved] if clone_is_above else [moved, (original + 1,)]
    return tuple(tiers)


def _one_clone_leaves(election: Election) -> Iterator[Election]:
    """The same pairs from their other end, for a question that looks only at smaller elections."""
    for clone in range(1, len(election.options)):
        types = tuple(BALLOTS.without_option(ballot, clone) for ballot in election.types)
        pairs = zip(election.types, types, strict=True)
        if all(own in (_with_clone(less, clone - 1, False), _with_clone(less, clone - 1, True)) for own, less in pairs):
            yield Election(agents=election.agents, options=without(election.options, clone), types=types)


def _one_is_cloned(election: Election) -> Iterator[Election]:
    names = election.options
    for original, name in enumerate(names):
        clone = next(f"{name}{number}" for number in itertools.count(2) if f"{name}{number}" not in names)
        options = (*names[: original + 1], clone, *names[original + 1 :])
        forms = [[_with_clone(ballot, original, above) for above in (False, True)] for ballot in election.types]
        for marks in _divisions(len(forms)):
            types = tuple(form[above] for form, above in zip(forms, marks, strict=True))
            yield Election(agents=election.agents, options=options, types=types)
    yield from _one_clone_leaves(election)
    _admit_sampling(election)


@_of_voting
@mc.axiom(related=_one_is_cloned)
def clone_proof(election: Election, outcome: Any, cloned: Election, new_outcome: Any) -> str | None:
    """adding a clone next to a candidate on every ballot changes no winner, where a win for the clone is hers"""
    if len(cloned.options) < len(election.options):
        election, outcome, cloned, new_outcome = cloned, new_outcome, election, outcome
    (clone,) = set(cloned.options) - set(election.options)
    original = cloned.options[cloned.option_index[clone] - 1]
    before, after = _standing(outcome), _standing(new_outcome)
    if _same(before, _standing(new_outcome, {clone: original})):
        return None
    return f"Without {clone}, a clone of {original}, {_result(before)}. With her, {_result(after)}."


participation.for_ties = "tied winners compare by Kelly's extension"
# Their related elections double with each voter, so a search keeps to small ones.
reinforcement.cost = clone_proof.cost = "oracle"

AXIOMS: list[Property] = [
    condorcet,
    condorcet_loser,
    smith,
    monotone,
    participation,
    reinforcement,
    neutral,
    clone_proof,
]
