"""Whether a question can be asked, and whether it is small enough. It runs users' code, so a worker does it."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import attrs

from mechcheck._base.errors import InputError, calls_into
from mechcheck._judge.askable import NO_LIE, closes_every_lie, require_askable
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.entering import Entering
from mechcheck._judge.preferences import MOST_OUTCOMES
from mechcheck._judge.property import Property, require_applicable
from mechcheck._methods.symbolic.method import MOST_LISTED_PROFILES
from mechcheck._model.instance import Instance
from mechcheck._model.prior import Priors
from mechcheck._model.setting import Outcomes, Ranks
from mechcheck._model.space import VALUES, covers, show_size
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.result import ProofResult

MOST_PROFILES = 200_000
MOST_PAIRS = 3_000_000
"""Profiles times outcomes, in a formula."""
MOST_TERMS = 3_000_000
"""In the inequalities of one linear program."""
MOST_FOLLOWED = 20_000
"""Outcomes, or worths of real ones, on which users' code is followed."""

_MOST_COUNTED_FRAMES = 1000
_MOST_COUNTED_DIGITS = 18
_FIRST_CAP = 4
_LARGEST_ADVISED = 6
_ADVISED_GRIDS = (32, 16, 8, 4, 3, 2)


class TooLarge(InputError):
    """The question is past the limits. An impossibility may still be found in a part of it."""

    @property
    def in_sentences(self) -> str:
        """The message with a capital. It may end in flags, so it gets no full stop."""
        return str(self)[:1].upper() + str(self)[1:]


def _digits(counts: Sequence[int]) -> float:
    """The logarithm of a number of profiles, which may itself be too long to compute."""
    return sum(math.log10(count) for count in counts if count)


def _profile_count(counts: Sequence[int], multisets: bool) -> float:
    if multisets:
        return math.comb(counts[0] + len(counts) - 1, len(counts)) if counts[0] <= MOST_PROFILES else math.inf
    return math.prod(counts) if _digits(counts) < _MOST_COUNTED_DIGITS else math.inf


@calls_into("the setting's outcomes")
def has_few_outcomes(question: Question, frame: Instance, most: int) -> bool:
    """Whether a profile has no more than this many outcomes to choose from, and few enough to compare."""
    outcomes = [None] if question.allocation_of is not None else cast(Outcomes, question.setting).outcomes(frame)
    return not any(True for _ in itertools.islice(outcomes, min(most, MOST_OUTCOMES), None))


def moves_at_a_profile(properties: Sequence[Property], counts: Sequence[int]) -> int:
    """At most so many, of those among some properties that are encoded case by case."""
    total = 0
    for wanted in properties:
        if isinstance(wanted, Deviation):
            size = wanted.largest_coalition(len(counts))
            total += math.comb(len(counts), size) * math.prod(sorted(counts, reverse=True)[:size])
        elif isinstance(wanted, Entering):
            actors = (actor for real in range(1, len(counts) + 1) for actor in wanted.actors(real))
            total += sum(math.prod(counts[agent] for agent in actor) for actor in actors)
    return total


def _has_room(question: Question, frame: Instance, counts: Sequence[int], profiles: int) -> bool:
    """Whether the formula, or the frame's linear program, will be within its limit."""
    if question.has_real_outcomes:
        worths = sum(counts) + moves_at_a_profile(question.by_moves, counts)
        return profiles <= MOST_LISTED_PROFILES and profiles * worths <= MOST_FOLLOWED
    if question.asks(Encoding.FOLLOWED):
        most = MOST_FOLLOWED // profiles
        if not has_few_outcomes(question, frame, math.isqrt(most) if question.followed_axioms else most):
            return False
    if moves := moves_at_a_profile(question.related, counts):
        # Each may need a clause for every two outcomes.
        most = math.isqrt(MOST_PAIRS // (profiles * moves))
        if not has_few_outcomes(question, frame, most):
            return False
    if not question.is_linear:
        # Where her lies depend on her type, each type needs clauses of its own for all that she can reach.
        reports = (each for agent in range(len(counts)) for each in question.open_reports(frame, agent))
        copies = max(counts) if any(each.is_restricted for each in reports) else 1
        return has_few_outcomes(question, frame, MOST_PAIRS // (profiles * copies))
    rows = len(counts) + moves_at_a_profile(question.by_moves, counts)
    if question.compares_reports:
        rows += sum(counts)
    if question.asks(Encoding.ENVY_FREE, Encoding.ANONYMOUS):
        rows += len(counts) ** 2
    if cast(Ranks, question.setting).ordinal:
        rows *= max(1, len(frame.options) - 1)
    # An inequality compares two profiles, in each of which it has a term for each outcome and for a payment.
    most = MOST_TERMS // (2 * rows * profiles) - 1
    return most > 0 and has_few_outcomes(question, frame, most)


def _is_vast(question: Question, size: Mapping[str, int], multisets: bool) -> bool:
    """Whether some smaller size is too large already. Even one instance of this size may be slow to make."""
    cap = _FIRST_CAP
    while any(bound > cap for key, bound in size.items() if key != VALUES):
        capped = {key: bound if key == VALUES else min(bound, cap) for key, bound in size.items()}
        if _count(question, capped, multisets) is None:
            return True
        cap += cap // 3
    return False


def count_within_limits(question: Question, size: Mapping[str, int], multisets: bool) -> int | None:
    """The number of profiles of a size, if the prover can take them."""
    return None if _is_vast(question, size, multisets) else _count(question, size, multisets)


def _count(question: Question, size: Mapping[str, int], multisets: bool) -> int | None:
    total = largest = 0
    first = None
    for frame in question.space.frames(size):
        counts = question.space.type_counts(frame, size)
        count = math.inf if counts is None else _profile_count(counts, multisets)
        if counts is None or total + count > MOST_PROFILES:
            return None
        total, largest = total + int(count), max(largest, int(count))
        first = first or (frame, counts)
    if first is None or not total:
        return 0
    together = largest if question.has_separate_frames else total
    return total if _has_room(question, *first, together) else None


def _amount(question: Question, size: Mapping[str, int]) -> str:
    """How many profiles a size has, in words."""
    if max(size.values(), default=0) > _LARGEST_ADVISED and _is_vast(question, size, multisets=False):
        return "too many"
    total = 0
    for place, frame in enumerate(question.space.frames(size)):
        if place == _MOST_COUNTED_FRAMES:
            return f"more than {total:,}"
        counts = question.space.type_counts(frame, size)
        if counts is None:
            return "too many"
        if _digits(counts) >= _MOST_COUNTED_DIGITS:
            return f"about 10^{int(_digits(counts))}"
        total += math.prod(counts)
    return f"{total:,}"


def _smaller_sizes(question: Question) -> Iterator[dict[str, int]]:
    space = question.space
    modest = {key: min(bound, _LARGEST_ADVISED) for key, bound in space.largest().items()}
    yield from space.sizes(modest)[0] or space.sizes(space.largest())[0][:1]


def _needs_every_type(question: Question) -> bool:
    """Whether a grid of values would cut off a part of the prior, of which a property speaks as a whole."""
    return question.is_interim and isinstance(question.setting, Priors)


def _types_that_fit(question: Question) -> str:
    """Advice for a setting that no flag can make small enough."""
    size = question.space.largest()
    fits = (n for n in _ADVISED_GRIDS if count_within_limits(question, size | {VALUES: n}, multisets=False))
    most = next(fits, None) if _needs_every_type(question) else None
    return "Try a narrower --domain" if most is None else f"A setting with {most} types for each agent would fit"


def _size_that_fits(question: Question) -> dict[str, int]:
    """A large one, with no dimension much smaller than the others; empty if none fits."""
    grids = [question.space.grid()]
    if question.space.setting.grid and not _needs_every_type(question):
        finest = question.size.get(VALUES, math.inf)
        grids += [{VALUES: values} for values in _ADVISED_GRIDS if values < finest]
    fitting: dict[str, int] = {}
    best_merit, refused = (0, False), list[dict[str, int]]()
    for size in _smaller_sizes(question):
        if any(covers(size, other) for other in refused):
            continue
        tries = (size | grid for grid in grids)
        found = next((each for each in tries if count_within_limits(question, each, question.allows_multisets)), None)
        if found is None:
            refused.append(size)
        elif (merit := (min(size.values(), default=0), size.get("agents", 0) > 1)) >= best_merit:
            fitting, best_merit = found, merit
    return fitting


def too_large(question: Question) -> TooLarge:
    """The refusal of a question beyond the limits, with a size that is within them."""
    if question.has_real_outcomes:
        limit = (
            f"With real outcomes, it takes at most {MOST_LISTED_PROFILES:,} profiles, "
            f"and at most {MOST_FOLLOWED:,} misreports in all"
        )
    elif question.asks(Encoding.FOLLOWED):
        limit = f"It follows a checker on at most {MOST_FOLLOWED:,} outcomes in all, and an axiom on as many pairs"
    elif any(isinstance(wanted, Deviation | Entering) for wanted in question.related):
        limit = f"It takes at most {MOST_PAIRS:,} combinations of a profile, a misreport and two outcomes"
    elif question.is_linear:
        limit = f"Its linear program can have at most {MOST_TERMS:,} terms"
    else:
        limit = (
            f"It takes at most {MOST_PAIRS:,} pairs of a profile and an outcome, "
            f"and at most {MOST_OUTCOMES:,} outcomes for one profile"
        )
    flags = " ".join(f"--size {key}={bound}" for key, bound in _size_that_fits(question).items())
    advice = f"This would fit: {flags}" if flags else _types_that_fit(question)
    return TooLarge(
        f"the question is too large: {show_size(question.size)} has {_amount(question, question.size)} profiles. "
        f"The prover takes at most {MOST_PROFILES:,} profiles. {limit}. {advice}"
    )


def _inhabited_size(question: Question) -> dict[str, int]:
    """The size asked for. With money, if the domain has no instance of it, what the user left out is made smaller."""
    is_empty = question.has_money and count_within_limits(question, question.size, multisets=False) == 0
    return (question.space.largest_inhabited() if is_empty else None) or question.size


def _require_askable(question: Question) -> None:
    """Raise InputError for what only the setting's code can tell to be wrong with a question."""
    space = question.space
    for wanted in question.properties:
        require_askable(wanted, space)
        if closes_every_lie(wanted, space):
            raise InputError(NO_LIE)
    if not space.setting.lists_parameters(space.region):
        raise InputError("a parameter of this setting has infinitely many values. Give it one, with --set NAME=VALUE")


def plan(question: Question, blank: ProofResult) -> ProofResult:
    """The blank answer, with the size as the prover will take it.

    Raises InputError for a question that cannot be asked.
    """
    require_applicable(question.properties, question.setting)
    question = question.resolved()
    question = question.at(_inhabited_size(question))
    space, size = question.space, question.size
    _require_askable(question)
    # A table of ordered profiles is simpler to use, so multisets serve only where they are needed.
    multisets = (bool(question.related) or question.is_linear) and question.allows_multisets
    profiles = count_within_limits(question, size, multisets)
    if profiles is None and not multisets and question.allows_multisets:
        multisets, profiles = True, count_within_limits(question, size, multisets=True)
    if profiles is None:
        raise too_large(question)
    if not profiles:
        raise InputError(f"{show_size(size)} has no profile in this domain")
    agents = list(next(space.frames(size)).agents)
    if question.asks(Encoding.NON_DICTATORIAL) and len(agents) < 2:
        raise InputError("non-dictatorial needs two agents or more")
    return attrs.evolve(blank, size=size, sizes=[size], profiles=profiles, agents=agents, multisets=multisets)
