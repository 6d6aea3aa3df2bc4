"""Running saved witnesses again."""

from functools import partial
from pathlib import Path

import attrs

from mechcheck._api.targets import find_mechanism
from mechcheck._base.errors import InputError
from mechcheck._base.names import relocated
from mechcheck._io.documents import instance_from
from mechcheck._io.results import read_results
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.result import Result, Witness
from mechcheck._model.setting import Region, outside_domain
from mechcheck._search.attempt import Report
from mechcheck._search.driver import answer
from mechcheck._search.inquiry import Inquiry
from mechcheck._search.questions import Options, inquire
from mechcheck._search.witness import case_of
from mechcheck._types.dice import Dice


def _again(trial: Trial, report: Report, witness: Witness, was_error: bool) -> Case | None:
    trial.scale.unit = witness.unit if not was_error else trial.scale.unit
    case, wanted = case_of(trial, witness), trial.question.property
    trial.rerun(case.instance, trial.run(case.instance))
    report.cases = 1
    if was_error:
        return None if wanted.whole_space else wanted.hunt(trial, case.instance, Dice.seeded(0))
    return case if wanted.judge(trial, case) else None


def _search(inquiry: Inquiry, witness: Witness, was_error: bool) -> None:
    inquiry.run_one(_again, witness, was_error)
    inquiry.remarks.append("the saved witness" + ("" if inquiry.settled else ", which no longer shows a violation"))


def _inquiry(result: Result, mechanism: Mechanism, path: Path, options: Options) -> Inquiry:
    assert result.witness is not None
    witness, setting = result.witness, mechanism.setting
    ratios = [claim.ratio for claim in mechanism.claims if claim.ratio is not None]
    ratio = witness.ratio or (ratios[0] if ratios and result.property == "approximate" else None)
    wanted = relocated(result.checker, path) or result.property
    claim = Claim(wanted, tuple(result.among), ratio, tuple(result.scope.domain), result.source)
    instances = [instance_from(setting, each) for each in (witness.instance, witness.reported) if each is not None]
    inquiry = inquire(mechanism, claim, options, instance=None if witness.size else instances[0])
    domains = inquiry.question.region.domains
    for fault in filter(None, (outside_domain(setting, each, domains) for each in instances)):
        raise InputError(f"{path}: in the witness, {fault}")
    region = Region(domains, parameters=result.scope.parameters if witness.size else {})
    inquiry.question = attrs.evolve(inquiry.question, instance=instances[0], region=region)
    scope = attrs.evolve(result.scope, kind="file", file=str(path))
    inquiry.blank = attrs.evolve(inquiry.blank, expected=result.expected, note=result.note, scope=scope)
    return inquiry


def replay(path: Path, options: Options, mechanism: str | None = None) -> list[Result]:
    saved = [result for result in read_results(path) if result.witness is not None]
    if not saved:
        raise InputError(f"{path} holds no witness: nothing in it was refuted")
    inquiries, searches = [], []
    for result in saved:
        if not (target := mechanism or relocated(result.target, path)):
            raise InputError(f"{path} does not say where {result.mechanism} is defined; name it with --mechanism")
        inquiries.append(_inquiry(result, find_mechanism(target), path, options))
        assert result.witness is not None
        searches.append(partial(_search, inquiries[-1], result.witness, result.verdict == "error"))
    return answer(inquiries, options, searches, show_progress=True)
