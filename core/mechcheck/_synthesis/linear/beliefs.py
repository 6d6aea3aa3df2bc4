"""How likely each profile of a frame is."""

import math
from fractions import Fraction

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact
from mechcheck._model.prior import FinitePrior
from mechcheck._model.profiles import ProfileIndex
from mechcheck._synthesis.frames import NumberedFrame
from mechcheck._synthesis.question import Question


def probabilities(question: Question, frame: NumberedFrame, agent: int) -> list[Fraction]:
    """Of each listed type. For a goal alone, a grid of values may leave out some of the prior."""
    space, count = question.space, len(frame.index.types[agent])
    if not (question.is_interim or space.stated_prior(frame.instance, agent)):
        return [Fraction(1, count)] * count
    prior = space.prior(frame.instance, agent, frame.size)
    if not isinstance(prior, FinitePrior):
        raise InputError("an expectation needs a finite prior: list the types, or give prior= as a mapping")
    chances, left_out = prior.over(frame.index.places[agent], count)
    if left_out and question.is_interim:
        shown = space.setting.show_type(frame.instance, agent, left_out[0])
        raise InputError(f"an expectation is over the whole prior, but this --size leaves out the type {shown}")
    return chances


def has_rough_prior(question: Question, frame: NumberedFrame) -> bool:
    """Whether some probability only comes close to the float that was given."""
    priors = (question.space.prior(frame.instance, agent, frame.size) for agent in range(len(frame.index.types)))
    return any(prior is not None and prior.is_rough for prior in priors)


class Beliefs:
    def __init__(self, question: Question, frame: NumberedFrame) -> None:
        assert isinstance(frame.index, ProfileIndex)
        self.frame, self.index = frame, frame.index
        self.of_types = [probabilities(question, frame, agent) for agent in range(len(frame.index.types))]

    def _probability(self, number: int, but: int | None = None) -> Exact:
        priors = enumerate(self.of_types)
        return math.prod(own[self.index.place(number, agent)] for agent, own in priors if agent != but)

    def of_profiles(self) -> list[tuple[int, Exact]]:
        """Each profile that can occur, with its probability, given that it lies in the domain and on the grid."""
        numbered = ((profile, number) for number, profile in enumerate(self.frame.numbers) if profile is not None)
        weighted = [(profile, weight) for profile, number in numbered if (weight := self._probability(number))]
        if not weighted:
            raise InputError("under the prior, no profile of this size and domain can occur")
        mass = Fraction(sum(weight for _, weight in weighted))
        return [(profile, weight / mass) for profile, weight in weighted]

    def after_each_report(self, agent: int) -> list[list[tuple[int, Exact]]]:
        """For each of an agent's reports: the profiles that the others' types can make, with their probabilities."""
        mixtures: list[list[tuple[int, Exact]]] = [[] for _ in self.of_types[agent]]
        for menu in self.index.menus(agent):
            if weight := self._probability(menu[0], but=agent):
                for mixture, number in zip(mixtures, menu, strict=True):
                    if (profile := self.frame.numbers[number]) is None:
                        raise InputError(
                            "an expectation needs every profile of the prior, and this domain leaves some out"
                        )
                    mixture.append((profile, weight))
        return mixtures
