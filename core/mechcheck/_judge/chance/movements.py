"""Which generators a call has drawn from behind the tape's back."""

from collections.abc import Iterable
from typing import Any

from mechcheck._judge.chance.generators import KnownGenerator


class Movements:
    """While a tape answers the draws, a real generator *rests*, unless the call has given it a seed.

    It is not enough to compare its states before and after. A call may draw and then seed, or put an earlier state
    back. So the state is compared whenever a rest ends.
    """

    def __init__(self, generators: Iterable[KnownGenerator]) -> None:
        self._generators = {id(generator.itself): generator for generator in generators}
        self._resting = {address: generator.state() for address, generator in self._generators.items()}
        self._unseen: dict[int, KnownGenerator] = {}
        self.has_seeded = False
        self.has_covered_a_draw = False
        """A seed or a state came after an unseen draw, so the last state says nothing of that draw."""

    def _compare(self, address: int) -> None:
        if address in self._resting and self._generators[address].state() != self._resting[address]:
            self._unseen[address] = self._generators[address]

    def watches(self, item: Any) -> bool:
        """Whether this is one of the generators."""
        return id(item) in self._generators

    def rests_in(self, state: Any) -> bool:
        """Whether one of them has begun its rest in this state."""
        return state in self._resting.values()

    def end_rest(self, item: Any) -> None:
        """The call is about to seed this generator, or to set its state."""
        self._compare(id(item))
        self._resting.pop(id(item), None)
        self.has_covered_a_draw |= id(item) in self._unseen
        self.has_seeded |= id(item) in self._generators

    def begin_rest(self, item: Any) -> None:
        """From here on, what it gives is left to chance again."""
        if id(item) in self._generators:
            self._resting[id(item)] = self._generators[id(item)].state()

    def begin_a_call(self) -> None:
        """A seed that an earlier call gave accounts for no draw of this one."""
        for address in self._generators.keys() - self._resting.keys():
            self.begin_rest(self._generators[address].itself)

    def unseen(self) -> list[KnownGenerator]:
        """Those that have moved during a rest."""
        for address in self._resting:
            self._compare(address)
        return list(self._unseen.values())
