"""A plugin as version 0.1.0 documents one: every hook, protocol, member and helper. Never adapt it to a change."""

import itertools
from types import MappingProxyType

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Case,
    Chart,
    Domain,
    Finding,
    Instance,
    LargeLottery,
    Moves,
    Objective,
    Opening,
    OutcomeProperty,
    Outcomes,
    Property,
    Ranks,
    Reports,
    Search,
    Shares,
    Size,
    Summary,
    Tabular,
    Types,
    by_agent,
    claims_command,
    option_names,
    people,
    seconds_left,
    spread,
    whole,
    without,
)

SECRET = 918_273_645_546


class Counts(Types):
    """The whole numbers below a limit."""

    decidable = True

    def __init__(self, limit):
        self.count = self.reach = limit

    def __iter__(self):
        return iter(range(self.count))

    def grid(self, values):
        return Counts(min(values, self.count))

    def allows(self, type_):
        return 0 <= type_ < self.count

    def draw(self, dice, near=()):
        return dice.below(min(self.count, 50))

    def probes(self, truth, others, dice):
        return [0, *others]

    def between(self, first, second):
        return (first + second) // 2 if abs(first - second) > 1 else None

    def simpler(self, type_):
        return range(min(type_, 3))

    def write(self, type_):
        return type_

    def read(self, data):
        return data


@attrs.frozen(kw_only=True, slots=False)
class Raffle(Instance):
    fee: int = 0


class Raffles(Shares, Moves, Reports, Objective, Outcomes, Tabular):
    """One prize goes to one agent. An outcome is her index."""

    name = "raffle"
    description = "One prize."
    parameters = MappingProxyType({"fee": "what the winner pays"})
    domains = MappingProxyType({"cheap": Domain("a fee below 9", lambda r: "the fee is high" if r.fee >= 9 else None)})
    default_domain = ("cheap",)
    starter = (("feasible",), "return 0")
    ordinal = transfers = minimize = coalitions = stable_where_possible = False
    sizes = MappingProxyType({"agents": Size(least=1, usual=2, most=3, aliases=("people",))})
    grid = 3
    listed_facts = "no fee"
    stability = "nobody can take the prize"
    objective = "joy"
    sample = "name,prize\nAna,3\nBo,5\n"
    goal = "give a prize"
    file_parameters = MappingProxyType({"bonus": "added to every value"})
    placeholders = MappingProxyType({"fee": 0})

    def build(self, values, fee=0, options=("prize",)):
        names, rows = by_agent(values, "values")
        options = option_names(options, rows, "values")
        (fee,) = spread(fee, options, "fee", whole)
        return Raffle(agents=names, options=options, types=tuple(whole(row, "a value") for row in rows), fee=fee)

    def fields(self, raffle):
        return {"values": dict(zip(raffle.agents, raffle.types, strict=True)), "fee": raffle.fee}

    def read(self, table, parameters):
        sheet = table.people(["keen"], ["fee"])
        keen = sheet.column("keen", table.approves) or [True] * len(sheet.names)
        if sheet.column("keen", table.answer) == ["yes", "no"]:
            table.warn(f"somebody is not keen on the {sheet.options[0]}")
        bonus = int(parameters.get("bonus", 0))
        values = [row[0] + bonus if eager else 0 for row, eager in zip(sheet.convert(table.number), keen, strict=True)]
        return {"values": dict(zip(sheet.names, values, strict=True)), "fee": sheet.row("fee", table.number) or 0}

    def suits(self, sheet, raffle):
        return sheet.options == ("prize",)

    def accept(self, raffle, returned):
        return raffle.agents.index(returned["winner"]) if isinstance(returned, dict) else returned

    def document(self, raffle, winner):
        return {"winner": raffle.agents[winner]}

    def infeasibility(self, raffle, winner):
        return None if winner in range(len(raffle.agents)) else "there is no such agent"

    def show_type(self, raffle, agent, value):
        return f"{value} coins"

    def show_outcome(self, raffle, winner):
        return f"{raffle.agents[winner]} wins"

    def show_share(self, raffle, agent, wins):
        return "the prize" if wins else "nothing"

    def show_facts(self, raffle):
        return f"a fee of {raffle.fee}"

    def summarize(self, raffle, winner):
        chart = Chart("Values", "name", "value", labels=raffle.agents, series={"value": raffle.types})
        rows = [[name, agent == winner] for agent, name in enumerate(raffle.agents)]
        return Summary(lines=["A prize is given."], columns=["name", "wins"], rows=rows, chart=chart)

    def play(self, function, raffle):
        return function(raffle)

    def unjudged(self, raffle):
        return None

    def share(self, raffle, agent, winner):
        return agent == winner

    def worth(self, raffle, agent, value, wins):
        return value - raffle.fee if wins else 0

    def outside(self, raffle, agent, value):
        return 0

    def best_worth(self, raffle, agent, value):
        return max(0, value - raffle.fee)

    def alike(self, raffle, first, second):
        return True

    def swapped(self, raffle, agent, other, wins):
        return wins

    def openings(self, raffle, winner, coalitions):
        yield Opening(True, "take the prize", kind="join", size=1, eligible=None, hosts=(), required=())

    def score(self, raffle, winner):
        return raffle.types[winner]

    def optimum(self, raffle, among):
        return None if among else max(raffle.types)

    def outcomes(self, raffle):
        return range(len(raffle.agents))

    def improvements(self, raffle, winner):
        return None

    def frames(self, size, region):
        yield Raffle(agents=people(size["agents"]), options=("prize",), types=())

    def reports(self, raffle, agent, region):
        return Counts(10**12)

    def generate(self, dice, region):
        assert region.domains <= {"cheap"} and set(region.parameters) <= {"fee"} and region.small in (True, False)
        count = dice.size(1, region.bounds.get("agents", 3))
        return self.build({name: dice.integer(0, 9) for name in people(count)})

    def without_agent(self, raffle, agent):
        if len(raffle.agents) == 1:
            return None
        return attrs.evolve(raffle, agents=without(raffle.agents, agent), types=without(raffle.types, agent))

    def without_option(self, raffle, option):
        return None

    def simpler_facts(self, raffle):
        return [attrs.evolve(raffle, fee=0)] if raffle.fee else []


RAFFLES = Raffles()


@mc.mechanism(RAFFLES, claims=["optimal", mc.claim("truthful", refuted=True)], cases=60)
def keenest(raffle):
    """The keenest wins."""
    assert seconds_left() > 0
    return raffle.types.index(max(raffle.types))


@mc.mechanism(RAFFLES)
def vast_draw(raffle):
    count = len(raffle.agents)
    chances = mc.Lottery([(True, 1 / count), (False, 1 - 1 / count)])
    return LargeLottery(draw=lambda seed: seed % count, marginals=(chances,) * count)


class NoSecret(OutcomeProperty):
    name = "no-secret"
    gloss = "the winner does not know the secret"
    needs = (Ranks,)

    def violation(self, setting, raffle, winner):
        return "She knows it." if raffle.types[winner] == SECRET else None


class Unswayed(Property):
    name = "unswayed"
    gloss = "no report changes the outcome"

    def judge(self, trial, case):
        assert trial.question.mechanism.setting is trial.setting
        assert trial.through_json(case.instance) == case.instance
        outcome = trial.run(case.instance)
        trial.rerun(case.instance, outcome)
        if case.reported is None or trial.call(case.reported) == outcome:
            return None
        return Finding("A report changes it.", agents=case.agents, gain=None, reported=None)

    def hunt(self, trial, instance, dice):
        agent = dice.below(len(instance.agents))
        for report in itertools.islice(trial.reports(instance, agent), 3):
            case = Case(instance=instance, reported=instance.with_report(agent, report), agents=(agent,))
            if self.judge(trial, case):
                return case
        return None


class Insider(Search):
    name = "insider"

    def find(self, hunt):
        if hunt.setting.name == "raffle" and hunt.seed == 7 and hunt.region.domains == {"cheap"}:
            drawn = hunt.generate(hunt.dice)
            hunt.propose(drawn.with_types((SECRET,) * len(drawn.agents)))


@mc.hookimpl
def mechcheck_settings():
    return [RAFFLES]


@mc.hookimpl
def mechcheck_mechanisms():
    return [keenest, vast_draw]


@mc.hookimpl
def mechcheck_properties():
    return [NoSecret(), Unswayed()]


@mc.hookimpl
def mechcheck_searches():
    return [Insider()]


@mc.hookimpl
def mechcheck_commands():
    return [claims_command(name="declared", help="Judge the claims.", claims_of=lambda mechanism: mechanism.claims)]
