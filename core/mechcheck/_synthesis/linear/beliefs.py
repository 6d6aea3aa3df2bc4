"""How likely each profile of a frame is."""

import math
from fractions import Fraction

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact
from mechcheck._model.prior import Priors, prior_of
from mechcheck._model.profiles import ProfileIndex
from mechcheck._synthesis.frames import Frame
from mechcheck._synthesis.question import Question


def probabilities(question: Question, frame: Frame, agent: int) -> list[Fraction]:
    """Of each listed type. For a goal alone, a grid of values may leave out some of the prior."""
    setting, types = question.setting, frame.index.types[agent]
    is_stated = isinstance(setting, Priors) and setting.prior(frame.instance, agent) is not None
    if not (is_stated or question.is_interim):
        return [Fraction(1, len(types))] * len(types)
    prior = prior_of(question.space, frame.instance, agent, frame.size)
    if prior is None or prior.chances is None:
        raise InputError("an expectation needs a finite prior: list the types, or give prior= as a mapping")
    found = [Fraction(0)] * len(types)
    for type_, chance in prior.chances:
        place = frame.index.places[agent].near(type_)
        if place is not None:
            found[place] += chance
        elif question.is_interim:
            shown = setting.show_type(frame.instance, agent, type_)
            raise InputError(f"an expectation is over the whole prior, but this --size leaves out the type {shown}")
    return found


def has_rough_prior(question: Question, frame: Frame) -> bool:
    """Whether some probability only comes close to the float that was given."""
    priors = (prior_of(question.space, frame.instance, agent, frame.size) for agent in range(len(frame.index.types)))
    return any(prior is not None and prior.is_rough for prior in priors)


class Beliefs:
    def __init__(self, question: Question, frame: Frame) -> None:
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
