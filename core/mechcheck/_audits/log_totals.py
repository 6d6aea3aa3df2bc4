"""From the results of a log's groups to its one result."""

import collections
from collections.abc import Iterable, Mapping

import attrs

from mechcheck._audits.asking import Audit
from mechcheck._audits.requirement import CUT_SHORT
from mechcheck._audits.scope import about_gaps, held_fixed, with_sentences
from mechcheck._audits.summary import about_draws
from mechcheck._audits.verdict import verdict_of_groups
from mechcheck._base.numbers import Number, total
from mechcheck._methods.accounts import TAKEN_AS_TRUE
from mechcheck._model.logs import in_group
from mechcheck._model.result import GroupResult, Randomness, Regret, ResultData, Witness
from mechcheck._model.sentences import as_sentence, counted

_MOST_CRASHES = 20
_NOT_REACHED = GroupResult(verdict="unrefuted", cut_short=True)


@attrs.define
class _AgentTotal:
    """One name's regrets, over the groups in which it comes."""

    groups: int = 0
    gains: list[Number] = attrs.field(factory=list)
    exact: int = 0
    tried: int = 0
    largest: Number = 0
    misreport: str | None = None

    def add(self, label: str, regret: Regret) -> None:
        if regret.regret is None:
            return
        self.gains.append(regret.regret)
        self.exact += regret.exact
        self.tried += regret.tried
        if regret.regret > self.largest:
            self.largest, self.misreport = regret.regret, f"{regret.misreport} (in {label})"

    def regret(self) -> Regret:
        """It is exact only if it is so in every group of hers, those that were not reached included."""
        gain = total(self.gains) if self.gains else None
        return Regret(regret=gain, misreport=self.misreport, exact=self.exact == self.groups, tried=self.tried)


def _gains(result: ResultData) -> dict[str, Number]:
    """What each agent of a refuted group gains, where that counts."""
    if result.verdict != "refuted":
        return {}
    regrets = (result.agents or {}).items()
    return {name: each.regret for name, each in regrets if each.regret and each.regret > result.epsilon}


def _of_group(result: ResultData, cut_short: bool) -> GroupResult:
    if result.verdict == "error" and result.scope.cut_short and not result.crashes:
        # Nothing failed: the time was up before its first case.
        return _NOT_REACHED
    gain = None if result.witness is None or result.verdict != "refuted" else result.witness.gain
    return GroupResult(
        verdict=result.verdict,
        largest_gain=result.largest_gain or gain,
        gains=_gains(result),
        cases=result.cases,
        undecided_cases=result.scope.undecided_cases,
        cut_short=cut_short and result.verdict != "verified",
        error=result.error,
    )


class LogTotals:
    """Adds up the results of a log's groups as they come, and keeps only the witnesses that it will show.

    Every group starts as not reached, and only its own result changes that. So whatever ends the search, a group that
    was not judged keeps the log from being `verified`, and its agents' regrets from being exact.
    """

    def __init__(self, audits: Mapping[str, Audit]) -> None:
        self._audits, self.blank = audits, next(iter(audits.values())).blank
        self.reached = 0
        self._groups = dict.fromkeys(audits, _NOT_REACHED)
        self._agents: dict[str, _AgentTotal] = collections.defaultdict(_AgentTotal)
        for audit in audits.values():
            assert audit.spec.instance is not None
            for name in audit.spec.instance.agents:
                self._agents[name].groups += 1
        self._has_regrets = False
        self._counts = collections.Counter[str]()
        self._randomness: set[str | None] = set()
        self._refuted: tuple[str, ResultData] | None = None
        self._failed: tuple[str, ResultData] | None = None
        self._unverified: tuple[str, ResultData] | None = None
        self._worst: ResultData | None = None
        self._crashes: list[Witness] = []

    def add(self, label: str, result: ResultData, cut_short: bool) -> None:
        """Take the result of one group. Of equal candidates for the witness, the first stays."""
        group = self._groups[label] = _of_group(result, cut_short)
        self.reached += 1
        self._has_regrets |= result.agents is not None
        if result.agents is not None and group.verdict != "error":
            for name, regret in result.agents.items():
                self._agents[name].add(label, regret)
        for key in ("exhaustive_cases", "sampled_cases", "undecided_cases", "skipped_cases"):
            self._counts[key] += getattr(result.scope, key)
        self._randomness.add(result.scope.randomness)
        if result.worst_ratio is not None and (not self._worst_ratio or result.worst_ratio > self._worst_ratio):
            self._worst = result
        if group.verdict == "refuted":
            if self._refuted is None or (group.largest_gain or 0) > (self._groups[self._refuted[0]].largest_gain or 0):
                self._refuted = label, result
        elif group.verdict == "error":
            self._failed = self._failed or (label, result)
        elif group.verdict == "unrefuted" and group.cases and not group.cut_short:
            self._unverified = self._unverified or (label, result)
        self._keep_crashes(label, [*result.crashes, *([result.witness] if result.error and result.witness else [])])

    @property
    def _worst_ratio(self) -> Number | None:
        return None if self._worst is None else self._worst.worst_ratio

    def _keep_crashes(self, label: str, crashes: Iterable[Witness]) -> None:
        for crash in crashes:
            if len(self._crashes) < _MOST_CRASHES and all(kept.reason != crash.reason for kept in self._crashes):
                self._crashes.append(attrs.evolve(crash, group=label))

    def audit_of_witness(self) -> Audit:
        """That of the group from which the witness is; or of the first, if there is no witness."""
        told = self._refuted or self._failed
        return self._audits[told[0] if told else next(iter(self._audits))]

    def _draws(self) -> Randomness | None:
        """One estimated lottery makes the log's totals estimates."""
        if "estimated" in self._randomness:
            return "estimated"
        return "exact" if "exact" in self._randomness else None

    def _clauses(self, ending: str) -> list[str]:
        """What was searched. One group's own account stands for the others', where it says why that was not all."""
        groups, fixed = self._groups.values(), held_fixed(self.blank.scope)
        judged, cases = sum(bool(each.cases) for each in groups), sum(each.cases for each in groups)
        clauses = [f"the search judged {counted(cases, 'case')}, in {judged:,} of {counted(len(groups), 'group')}"]
        if (model := next(iter(self._audits.values())).spec).agent is not None and model.instance is not None:
            clauses.append(f"only {model.instance.agents[model.agent]} was searched, in the groups that she is in")
        clauses += fixed
        if self._unverified is None or self._refuted is not None:
            if self._has_regrets:
                clauses.append(TAKEN_AS_TRUE)
            clauses += about_draws(self._draws(), "draws at random in more ways than can be listed")
        else:
            label, example = self._unverified
            own = [each for each in example.scope.sentences if each not in map(as_sentence, fixed)]
            clauses.append(f"the group {label!r:.80} is the first that is not verified. {' '.join(own)}")
        clauses += about_gaps(self._counts["undecided_cases"], "", self._counts["skipped_cases"])
        return [*clauses, ending] if any(each.cut_short for each in groups) else clauses

    def _shortfall(self) -> str:
        left = sum(each.verdict != "verified" for each in self._groups.values())
        opening = f"Of {counted(len(self._groups), 'group')}, {left:,} {'is' if left == 1 else 'are'} not verified."
        if self._unverified is None or any(each.cut_short for each in self._groups.values()):
            return f"{opening} {CUT_SHORT}"
        return f"{opening} The first is {self._unverified[0]!r:.80}. {self._unverified[1].shortfall}"

    def result(self, ending: str) -> ResultData:
        """The result of the whole log. `ending` says what stopped the search, in case something did."""
        groups, worded = self._groups, with_sentences(self.blank.scope, self._clauses(ending))
        verdict = verdict_of_groups(list(groups.values()))
        witness = error = None
        if told := self._refuted or self._failed:
            label, own = told
            witness = None if own.witness is None else attrs.evolve(own.witness, group=label)
            error = None if own.error is None else in_group(label, own.error)
        elif verdict == "error":
            error = f"no case was judged. {worded.text}"
        gains = [gain for each in groups.values() for gain in each.gains.values()]
        scope = attrs.evolve(
            worded,
            exhaustive_cases=self._counts["exhaustive_cases"],
            sampled_cases=self._counts["sampled_cases"],
            undecided_cases=self._counts["undecided_cases"],
            skipped_cases=self._counts["skipped_cases"],
            cut_short=any(each.cut_short for each in groups.values()),
            randomness=self._draws(),
        )
        return attrs.evolve(
            self.blank,
            verdict=verdict,
            cases=scope.exhaustive_cases + scope.sampled_cases,
            scope=scope,
            witness=witness,
            error=error,
            crashes=[crash for crash in self._crashes if crash != witness],
            agents={name: each.regret() for name, each in self._agents.items()} if self._has_regrets else None,
            largest_gain=None if self._refuted is None else groups[self._refuted[0]].largest_gain,
            total_gain=total(gains) if gains else None,
            worst_ratio=self._worst_ratio,
            worst_case=None if self._worst is None else self._worst.worst_case,
            groups=groups,
            shortfall=self._shortfall() if self.blank.require and verdict == "unrefuted" else None,
        )
