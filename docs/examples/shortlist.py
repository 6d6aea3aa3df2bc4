"""A setting from declared fields: voters rank candidates, and a few are shortlisted."""

import collections
import itertools

import attrs

import mechcheck as mc
from mechcheck.extend import Declared, Fact, Instance, Outcomes, RankingField, Ranks, Tabular


@attrs.frozen(kw_only=True, slots=False)
class Vote(Instance):
    places: int


class Shortlisting(Declared, Ranks, Outcomes, Tabular):
    name = "shortlisting"
    description = "Each voter cares about the best of the shortlisted candidates."
    instance_class = Vote
    type_field = RankingField("ballots", "ballot")
    options_key = "candidates"
    facts = (Fact("places", [1, 2], "the most who may be shortlisted"),)
    default_domain = ("strict", "complete")
    ordinal = True

    def read(self, table, parameters):
        sheet = table.people()
        candidates, rankings = sheet.rankings()
        return {"candidates": candidates, "ballots": dict(zip(sheet.names, rankings, strict=True))}

    def accept(self, vote, names):
        return tuple(sorted({vote.option_index[name] for name in names}))

    def document(self, vote, shortlist):
        return [vote.options[candidate] for candidate in shortlist]

    def show_outcome(self, vote, shortlist):
        return " and ".join(self.document(vote, shortlist))

    def infeasibility(self, vote, shortlist):
        return None if 1 <= len(shortlist) <= vote.places else f"{len(shortlist)} are shortlisted"

    def outcomes(self, vote):
        for size in range(1, vote.places + 1):
            yield from itertools.combinations(range(len(vote.options)), size)

    def worth(self, vote, voter, ballot, shortlist):
        return -min(RankingField.above(ballot, candidate) for candidate in shortlist)

    def outside(self, vote, voter, ballot):
        return None


SHORTLISTING = Shortlisting()


@mc.mechanism(SHORTLISTING, cases=1000, claims=["anonymous", mc.claim("truthful", refuted=True)])
def most_firsts(vote):
    """The candidates with the most first choices. A tie goes to the earlier."""
    firsts = collections.Counter(vote.options[ballot[0][0]] for ballot in vote.types)
    return sorted(vote.options, key=firsts.__getitem__, reverse=True)[: vote.places]
