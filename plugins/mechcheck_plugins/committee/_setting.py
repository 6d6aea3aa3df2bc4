"""The setting `committee`."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Declared,
    Dice,
    Domain,
    FalseNames,
    Objective,
    Outcomes,
    Ranks,
    Region,
    Sheet,
    Size,
    StatedCount,
    Summary,
    Table,
    Tabular,
    amount,
    exact,
    letters,
    people,
    show_number,
    spread,
    whole,
    without,
)
from mechcheck_plugins._words import joined_facts, order_of, value_of_each
from mechcheck_plugins.committee import _pabulib, _pabulib_rules, _profiles, _table, _variants
from mechcheck_plugins.committee._ballots import APPROVALS, Subset
from mechcheck_plugins.committee._model import COMPLETIONS, STOPS, Election, Money
from mechcheck_plugins.committee._summary import summary
from mechcheck_plugins.committee._tally import Tally

_MOST_MONEY = 10**150


def _money(value: Any, what: str) -> Money:
    if value is None:
        raise mc.InputError(f"{what} is missing")
    if (number := exact(amount(value, what))) > _MOST_MONEY:
        raise mc.InputError(f"{what} is too large; the limit is {_MOST_MONEY:.0e}")
    return number


def _for_seats(voters: Sequence[str], options: Sequence[str], seats: int) -> Election:
    prices = (1,) * len(options)
    return Election(agents=tuple(voters), options=tuple(options), types=(), prices=prices, budget=seats, seats=seats)


def _for_budget(voters: Sequence[str], options: Sequence[str], prices: Iterable[Money], budget: Money) -> Election:
    return Election(
        agents=tuple(voters), options=tuple(options), types=(), prices=tuple(prices), budget=budget, seats=None
    )


def _scaled(election: Election, factor: Money) -> Election:
    scaled = (money * factor for money in (*election.prices, election.budget))
    *prices, budget = (int(money) if money.denominator == 1 else money for money in scaled)
    return attrs.evolve(election, prices=tuple(prices), budget=budget)


def _cheaper(election: Election) -> Iterator[Election]:
    """Elections with smaller costs or a smaller budget, where all are whole numbers."""
    for divisor in (10, 3, 2):
        if election.budget >= divisor:
            prices = tuple(-(-price // divisor) for price in election.prices)
            yield attrs.evolve(election, prices=prices, budget=election.budget // divisor)
    if election.budget >= 2:
        yield attrs.evolve(election, budget=election.budget - 1)
    for option, price in enumerate(election.prices):
        for lower in (1, price // 2, price - 1):
            if 1 <= lower < price:
                cheaper = (*election.prices[:option], lower, *election.prices[option + 1 :])
                yield attrs.evolve(election, prices=cheaper)


def _has_costs(election: Election) -> str | None:
    return "the options have costs" if election.seats is None else None


def _has_seats(election: Election) -> str | None:
    return None if election.seats is None else "the options compete for seats"


def _kinds(region: Region) -> tuple[bool, bool]:
    """Whether a region holds elections for seats, and whether it holds elections with costs."""
    wants_costs = "costs" in region.domains or "costs" in region.parameters or "budget" in region.parameters
    wants_seats = "seats" in region.domains or "seats" in region.parameters
    if wants_costs and wants_seats:
        raise mc.InputError("an election has seats, or costs and a budget, and never both; see --domain")
    return not wants_costs, not wants_seats


def _affordable(prices: Sequence[Money], budget: Money) -> Iterator[Subset]:
    waiting: list[tuple[Subset, Money]] = [((), budget)]
    while waiting:
        chosen, left = waiting.pop()
        yield chosen
        later = range(chosen[-1] + 1 if chosen else 0, len(prices))
        waiting += [((*chosen, each), left - prices[each]) for each in reversed(later) if prices[each] <= left]


class Committee(
    Ranks[Election, Subset, Subset],
    Declared[Election, Subset, Subset],
    Outcomes[Election, Subset, Subset],
    Objective[Election, Subset, Subset],
    FalseNames[Election, Subset, Subset],
    Tabular,
):
    name = "committee"
    description = "Voters approve options, and several win: as many as there are seats, or what a budget pays for."
    goal = "elect a committee, or spend a budget"
    sample = "name,bench,pond,trees\nAna,yes,yes,\nBo,yes,yes,\nCy,,,yes\ncost,30,60,30\nbudget,90,,\n"
    parameters = MappingProxyType(
        {
            "seats": "how many options win",
            "costs": "what the options cost, in place of seats: one number for all, OPTION:N,OPTION:N, or a file",
            "budget": "the most that the winners may cost",
            "completion": "how equal-shares spends what is left over: "
            f"{COMPLETIONS[0]} (the default), {', '.join(COMPLETIONS[1:-1])} or {COMPLETIONS[-1]}",
            "stop": "when add1 stops raising the shares: exhausted (the default) once no other option fits, "
            "or overspent just before the budget is exceeded",
            "threshold": "the fewest approvals, or points, that an option needs to win (default 0)",
            "skip": "yes (the default) or no: whether most-approved goes on past an option that does not fit",
        }
    )
    file_parameters = MappingProxyType(
        {"points": "yes or no (the default): whether to count points or ranks in place of approvals"}
    )
    option_parameters = ("costs",)
    type_field = APPROVALS
    placeholders = MappingProxyType({"seats": 2})
    domains = MappingProxyType(
        {
            "seats": Domain("a number of seats is to be filled", _has_costs),
            "costs": Domain("options have costs, and there is a budget", _has_seats),
            **_variants.DOMAINS,
        }
    )
    default_domain = ("seats",)
    sizes = MappingProxyType(
        {
            "agents": Size(1, 3, 24, ("voters",)),
            "options": Size(1, 3, 12, ("candidates", "projects")),
            "seats": Size(1, 2, 12),
        }
    )
    listed_facts = "a number of seats, or costs of 1 or 2 with a whole budget of up to 2 for each seat"
    objective = "welfare"
    starter = (
        ("truthful",),
        "# The options with the most approvals win: truthful, but a majority takes every seat.\n"
        "ballots = instance.approvals.values()\n"
        "votes = {option: sum(option in ballot for ballot in ballots) for option in instance.options}\n"
        "return sorted(votes, key=votes.get, reverse=True)[: instance.seats]",
    )

    def build(
        self,
        approvals: Any,
        seats: Any = None,
        costs: Any = None,
        budget: Any = None,
        options: Any = None,
        completion: Any = None,
        threshold: Any = None,
        skip: Any = None,
        points: Any = None,
        stop: Any = None,
    ) -> Election:
        if options is None and isinstance(costs, Mapping):
            options = list(costs)
        given = APPROVALS.read_all(approvals, options)
        return attrs.evolve(
            self._frame(given.agents, given.options, seats, costs, budget),
            types=given.types,
            completion=_variants.one_of(COMPLETIONS, completion, "completion"),
            stop=_variants.one_of(STOPS, stop, "stop"),
            threshold=_variants.threshold_of(threshold),
            skip=skip is None or _variants.is_yes(skip, "skip"),
            weights=_variants.weights_of(points, given),
        )

    def _frame(self, voters: Sequence[str], options: Sequence[str], seats: Any, costs: Any, budget: Any) -> Election:
        if seats is not None:
            if costs is not None or budget is not None:
                raise mc.InputError("give seats, or costs and a budget, but not both")
            if (count := whole(seats, "seats", 1)) > len(options):
                raise mc.InputError(f"seats is {count}, which is more than the number of options, {len(options)}")
            return _for_seats(voters, options, count)
        if costs is None and budget is None:
            raise mc.InputError("say how many win, as with --set seats=2; or give costs and a budget")
        if costs is None:
            raise mc.InputError(
                "a budget needs costs: add a row named cost, or give --set costs=FILE or OPTION:N,OPTION:N"
            )
        if budget is None:
            raise mc.InputError("costs need a budget: add a row named budget, or give --set budget=N")
        return _for_budget(voters, options, spread(costs, options, "cost", _money), _money(budget, "the budget"))

    def fields(self, instance: Election) -> dict[str, Any]:
        fields = super().fields(instance)
        if instance.seats is None:
            fields |= {"costs": dict(zip(instance.options, instance.prices, strict=True)), "budget": instance.budget}
        else:
            fields["seats"] = instance.seats
        if instance.completion != COMPLETIONS[0]:
            fields["completion"] = instance.completion
        if instance.stop != STOPS[0]:
            fields["stop"] = instance.stop
        if instance.threshold:
            fields["threshold"] = instance.threshold
        if not instance.skip:
            fields["skip"] = "no"
        if instance.points is not None:
            fields["points"] = instance.points
        return fields

    def unjudged(self, instance: Election) -> str | None:
        if instance.weights is None:
            return None
        return (
            "the properties of an election are defined for approvals, but this one counts points; leave out points=yes"
        )

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return _table.read_table(table, parameters)

    def read_text(self, text: str, parameters: Mapping[str, Any], warn: Callable[[str], None]) -> dict[str, Any] | None:
        return _pabulib.read_pabulib(text, parameters, warn)

    def stated_count(self, text: str, instance: Election) -> StatedCount | None:
        return _pabulib_rules.stated_count(text, instance)

    def suits(self, sheet: Sheet, instance: Election) -> bool:
        if sheet.extras or instance.seats is None:
            return True
        # Any table of numbers could be read as points, so that alone is no reason to suggest an election.
        return len(instance.options) > 2 and not sheet.is_timed and instance.weights is None

    def accept(self, instance: Election, returned: Any) -> Subset:
        winners = returned["winners"] if isinstance(returned, Mapping) else returned
        if winners is None:
            raise mc.InputError("it is None, but it must be a list of winners")
        return APPROVALS.read(winners, instance.option_index, "the list of winners")

    def document(self, instance: Election, outcome: Subset) -> dict[str, Any]:
        return {"winners": instance.named(outcome), "cost": instance.cost_of(outcome)}

    def infeasibility(self, instance: Election, outcome: Subset) -> str | None:
        cost = instance.cost_of(outcome)
        if instance.seats is None and cost > instance.budget:
            return f"the winners cost {show_number(cost)}, and the budget is {show_number(instance.budget)}"
        if cost > instance.budget or (cost < instance.budget and instance.fills_every_seat):
            return f"the number of winners is {cost}, and the number of seats is {instance.seats}"
        return None

    def outcomes(self, instance: Election) -> Iterator[Subset]:
        if instance.fills_every_seat:
            return itertools.combinations(range(len(instance.options)), int(instance.budget))
        return _affordable(instance.prices, instance.budget)

    def worth(self, instance: Election, agent: int, type_: Subset, share: Subset) -> Money:
        return instance.cost_of(set(type_).intersection(share))

    def outside(self, instance: Election, agent: int, type_: Subset) -> None:
        return None

    def best_worth(self, instance: Election, agent: int, type_: Subset) -> Money:
        return instance.cost_of(type_)

    def score(self, instance: Election, outcome: Subset) -> Money:
        return sum(instance.utilities(outcome))

    def show_outcome(self, instance: Election, outcome: Subset) -> str:
        return APPROVALS.show(outcome, instance.options)

    def show_facts(self, instance: Election) -> str:
        if instance.seats is None:
            costs = value_of_each("cost", "option", instance.options, instance.prices, show_number)
            limits = [f"the budget is {show_number(instance.budget)}", costs]
        else:
            limits = ["there is 1 seat" if instance.seats == 1 else f"there are {instance.seats:,} seats"]
        return joined_facts(*limits, *_variants.clauses(instance), order_of("options", instance.options))

    def summarize(self, instance: Election, outcome: Subset) -> Summary:
        return summary(Tally(instance), outcome)

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Election]:
        voters, options, seats = people(size["agents"]), letters(size["options"]), size["seats"]
        if seats > len(options) or seats != whole(region.parameters.get("seats", seats), "seats", 1):
            return
        with_seats, with_costs = _kinds(region)
        if with_seats:
            yield _for_seats(voters, options, seats)
        if with_costs:
            for budget in (2 * seats - 1, 2 * seats):
                for prices in itertools.product((1, 2), repeat=len(options)):
                    yield _for_budget(voters, options, prices, budget)

    def generate(self, dice: Dice, region: Region) -> Election:
        most = [region.bounds.get(key, size.most) for key, size in self.sizes.items()]
        voters, options, seats = _profiles.draw_size(dice, *most)
        with_seats, with_costs = _kinds(region)
        if with_seats and (not with_costs or dice.chance(0.4)):
            frame = _for_seats(people(voters), letters(options), seats)
        else:
            prices = _profiles.draw_prices(dice, options)
            budget = _profiles.draw_budget(dice, voters, prices, seats)
            frame = _for_budget(people(voters), letters(options), prices, budget)
            frame = _scaled(frame, Fraction(1, _profiles.draw_denominator(dice)))
        return frame.with_types(_profiles.draw_ballots(dice, voters, options, seats))

    def without_option(self, instance: Election, option: int) -> Election | None:
        prices = without(instance.prices, option)
        if len(prices) < (instance.seats or 1):
            return None
        types = tuple(APPROVALS.without_option(ballot, option) for ballot in instance.types)
        return attrs.evolve(instance, options=letters(len(prices)), prices=prices, types=types)

    def simpler_facts(self, instance: Election) -> Iterator[Election]:
        if instance.seats is not None:
            yield from (attrs.evolve(instance, seats=seats, budget=seats) for seats in range(1, instance.seats))
            return
        denominator = math.lcm(*(money.denominator for money in (*instance.prices, instance.budget)))
        in_coins = _scaled(instance, denominator)
        yield from (_scaled(in_coins, Fraction(1, smaller)) for smaller in (1, 2, 4, 10) if smaller < denominator)
        yield from (_scaled(cheaper, Fraction(1, denominator)) for cheaper in _cheaper(in_coins))


COMMITTEE = Committee()
