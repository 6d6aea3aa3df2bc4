"""Giving up on a proof."""

from mechcheck._model.sentences import as_sentence

NOT_SHOWN = "The solver found a violation that real calls do not show"
RAISES = "The mechanism raises an exception on some inputs"
BY_DOMINANCE = "Lotteries over rankings compare by stochastic dominance, which is not modelled"


class Unprovable(BaseException):
    """The proof cannot go on. It is no `Exception`, so that nothing takes it for a failure of the user's code.

    `deed` completes the sentence "The code …", unless it starts with a capital and is a sentence by itself.
    """

    def __init__(self, deed: str, advice: str = "") -> None:
        super().__init__(deed)
        self.deed, self.advice = deed, advice
        self.place = ""
        """The innermost line of the user's code that was running."""
        self.raised: type[BaseException] | None = None
        """What the real code is expected to raise here, if the cause is an error that nothing caught."""

    def _cause(self) -> str:
        if self.deed[0].isupper():
            return self.deed[0].lower() + self.deed[1:] + (f", at {self.place}" if self.place else "")
        return f"{self.place or 'the code'} {self.deed}"

    def __str__(self) -> str:
        return f"{self._cause()}; {self.advice}" if self.advice else self._cause()

    def explanation(self) -> str:
        """The cause as a clause, and then the advice as a sentence of its own."""
        return f"{self._cause()}. {as_sentence(self.advice)}" if self.advice else self._cause()


class BeginAgain(Unprovable):
    """The proof has learnt something that it must know from its start."""


class NewTally(BeginAgain):
    """The code writes to a place outside the call, which no part of the proof may therefore read."""


class NeedsFloats(BeginAgain):
    """The code would treat a fraction otherwise than a float. The proof begins again, for floats alone."""


class NeedsMeantFloats(BeginAgain):
    """The last bit of a constant like 0.1 matters. The proof begins again, with the fraction that each stands for."""


class NeedsUnknowns(BeginAgain):
    """These draws cannot be listed. The proof begins again, with each of them as an unknown."""

    def __init__(self, draws: frozenset[int]) -> None:
        super().__init__("draws in a way that cannot be listed")
        self.draws = draws
