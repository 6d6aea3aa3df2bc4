"""A plugin with what the second release added for authors, as its manual describes it. Never adapt it to a change."""

import itertools
from types import MappingProxyType

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Case,
    Declared,
    Fact,
    Finding,
    Instance,
    Listed,
    NumberField,
    Objective,
    Outcomes,
    Payments,
    Property,
    Ranking,
    RankingField,
    Ranks,
    Size,
    Tabular,
    TypeField,
    Undecided,
    amount,
)


@attrs.frozen(kw_only=True, slots=False)
class Sale(Instance[tuple]):
    fee: int
    credit: tuple
    stock: tuple


class Sales(Declared, Payments, Objective, Outcomes):
    """One agent buys the first lot. An outcome is her index, and everyone's payment."""

    name = "lots"
    instance_class = Sale
    type_field = NumberField("bids", "bid", most=9, blank=1)
    options_key = "lots"
    facts = (
        Fact("fee", [0, 1], "what a sale costs", read=amount),
        Fact("credit", [0], "what each may owe", per="agent"),
        Fact("stock", [1], "how many there are of each lot", per="option"),
    )
    sizes = MappingProxyType({"agents": Size(2, 2, 3), "options": Size(1, 1, 2)})
    grid = 3

    def accept(self, sale, returned):
        buyer, paid = returned
        return buyer, tuple(paid)

    def worth(self, sale, agent, bids, outcome):
        buyer, paid = outcome
        return (bids[0] if agent == buyer else 0) - paid[agent]

    def payments(self, sale, outcome):
        return outcome[1]

    def with_payments(self, sale, outcome, payments):
        return outcome[0], tuple(payments)

    def show_allocation(self, sale, outcome):
        return f"{sale.agents[outcome[0]]} buys"

    def score(self, sale, outcome):
        return sale.types[outcome[0]][0]

    def outcomes(self, sale):
        return [(buyer, (0,) * len(sale.agents)) for buyer in range(len(sale.agents))]


SALES = Sales()


@mc.mechanism(SALES)
def runner_up_pays(sale):
    bids = [row[0] for row in sale.types]
    buyer = bids.index(max(bids))
    return buyer, [sorted(bids)[-2] if agent == buyer else 0 for agent in range(len(bids))]


class Elections(Declared, Ranks[Instance[Ranking], Ranking, int], Outcomes, Tabular):
    """An outcome is the position of the winner."""

    name = "election"
    type_field = RankingField("ballots", "ballot")
    default_domain = ("strict", "complete")
    ordinal = True
    file_parameters = MappingProxyType({"best": "high or low: which marks come first"})

    def read(self, table, parameters):
        sheet = table.people()
        if "best" not in parameters:
            raise table.unclear("these are marks", {"If more is better": {"best": "high"}, "If less": {"best": "low"}})
        marks = [dict(zip(sheet.options, row, strict=True)) for row in sheet.convert(table.number)]
        ballots = [sorted(own, key=own.get, reverse=parameters["best"] == "high") for own in marks]
        return {"options": sheet.options, "ballots": dict(zip(sheet.names, ballots, strict=True))}

    def worth(self, election, voter, ballot, winner):
        return -RankingField.above(ballot, winner)

    def outside(self, election, voter, ballot):
        return None

    def outcomes(self, election):
        return range(len(election.options))

    def multisets_suffice(self, region, properties):
        return {"strict", "complete"} <= region.domains and not properties


ELECTIONS = Elections()


@mc.mechanism(ELECTIONS, name="copeland")
def first_voter_decides(election):
    """It has the name of a mechanism that came with the second release."""
    return election.types[0][0][0]


class Favourite(TypeField):
    """Each agent names one option."""

    def read(self, given, options, what):
        if given not in options:
            raise mc.InputError(f"{what} is no option")
        return options[given]

    def write(self, favourite, options):
        return options[favourite]

    def allowed(self, options, region):
        return Listed(range(options))

    def without_option(self, favourite, option):
        return max(0, favourite - (favourite >= option))


class Picks(Declared, Ranks, Outcomes):
    name = "picks"
    type_field = Favourite("favourites", "favourite")

    def worth(self, picks, agent, favourite, winner):
        return int(favourite == winner)

    def outcomes(self, picks):
        return range(len(picks.options))


PICKS = Picks()


@mc.mechanism(PICKS)
def last_pick(picks):
    return picks.types[-1]


class Deaf(Property):
    """It overrides `hunt`, so it can be verified only because it declares its kind and lists its cases."""

    name = "deaf"
    gloss = "the first agent cannot change the outcome"
    kind = "related"

    def cases(self, trial, instance, types):
        for report in types[0]:
            yield Case(instance, instance.with_report(0, report), (0,))

    def hunt(self, trial, instance, dice):
        cases = self.cases(trial, instance, [trial.reports(instance, 0)])
        return next((case for case in cases if self.judge(trial, case)), None)

    def judge(self, trial, case):
        if len(case.instance.agents) > 1 and trial.run(case.instance) != trial.run(case.reported):
            return Finding("She is heard.", agents=case.agents)
        return None


class Small(Property):
    name = "small"
    gloss = "there is an outcome, which is judged only for a single agent"
    kind = "outcome"

    def judge(self, trial, case):
        trial.run(case.instance)
        if len(case.instance.agents) > 1:
            raise Undecided


class Responsive(Property):
    name = "responsive"
    gloss = "the outcome is not always the same"
    kind = "space"

    def judge(self, trial, case):
        instance = case.instance
        reports = [trial.reports(instance, agent) for agent in range(len(instance.agents))]
        outcomes = {trial.run(instance.with_types(types)) for types in itertools.product(*reports)}
        return Finding("It never changes.") if len(outcomes) == 1 else None


@mc.hookimpl
def mechcheck_settings():
    return [SALES, ELECTIONS, PICKS]


@mc.hookimpl
def mechcheck_mechanisms():
    return [runner_up_pays, first_voter_decides, last_pick]
