"""In a worker: the proof of one size, frame by frame."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import attrs

from mechcheck._engine.evidence import Coverage, Evidence
from mechcheck._judge.property import Case, kind_of
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.account import Proved
from mechcheck._methods.symbolic.encodings import prove_frame
from mechcheck._methods.symbolic.interpreter.tallies import Tallies
from mechcheck._methods.symbolic.listed import ListedProof
from mechcheck._methods.symbolic.proof import Approach, FrameProof
from mechcheck._methods.symbolic.real_calls import Refuted
from mechcheck._methods.symbolic.shapes import each_unknown
from mechcheck._methods.symbolic.unprovable import (
    RAISES,
    NeedsFloats,
    NeedsMeantFloats,
    NeedsUnknowns,
    NewTally,
    Unprovable,
)
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.space import Space, show_size
from mechcheck._types.base import Types

_MOST_LISTED_PARAMETERS = 64
"""A parameter with more values than this is an unknown."""
_ALL_PATHS = 10**9
"""For a size whose paths have been counted before."""


def _open_parameters(trial: Trial) -> dict[str, Types]:
    setting = trial.setting
    if not isinstance(setting, CustomSetting):
        if not trial.space.setting.lists_parameters(trial.region):
            raise Unprovable("The setting lists only a sample of its public facts")
        return {}
    return {
        name: values
        for name, values in setting.parameter_set.choices.items()
        if name not in trial.region.parameters and not values.has_at_most(_MOST_LISTED_PARAMETERS)
    }


def _frames(trial: Trial, size: Mapping[str, int], unknown: Mapping[str, Types]) -> Iterator[Instance]:
    """Each choice of the public facts that are not unknowns."""
    if not unknown:
        yield from trial.space.frames(size)
        return
    assert isinstance(trial.setting, CustomSetting)
    samples = {name: next(iter(values.grid(1))) for name, values in unknown.items()}
    region = attrs.evolve(trial.region, parameters={**trial.region.parameters, **samples})
    types = trial.setting.given_types
    if not isinstance(types, Types) and (named := unknown.keys() & trial.setting.parameter_set.named_by(types)):
        raise Unprovable(f"The types depend on the parameter {min(named)}", f"fix it with --set {min(named)}=VALUE")
    yield from Space(trial.setting, region).frames(size)


def _may_round(proof: FrameProof) -> bool:
    """Whether the mechanism gets integers or floats, and rounds what it makes of them. Real values are exact."""
    reports = list(each_unknown(proof.reports))
    if proof.lists_profiles or any(unknown.is_real for unknown in reports):
        return False
    are_all_of_reals = not proof.paths.rounds and any(unknown.is_real for unknown in proof.unknowns)
    return (proof.paths.makes_floats and not are_all_of_reals) or any(float in unknown.kinds for unknown in reports)


def _account_of(proof: FrameProof) -> Proved:
    values = [words for name, each in proof.words.items() if name.startswith("report") for words in each]
    parameters = [
        f"all {' and '.join(dict.fromkeys(each))} for {name.removeprefix('parameter ')}"
        for name, each in proof.words.items()
        if name.startswith("parameter ")
    ]
    readings = ["the proof holds for real values that are given as floats"] if proof.approach.in_floats else []
    if proof.paths.atoms.has_meant_floats:
        readings.append("the proof takes each float as the simple fraction that it stands for, such as 1/10 for 0.1")
    if proof.draws.has_unknowns:
        readings.append("the proof holds for each result of the draws that cannot be listed, and so also on average")
    return Proved(
        tuple(dict.fromkeys(values)),
        tuple(parameters),
        proof.answered + proof.skipped,
        proof.uses_tolerance,
        _may_round(proof),
        tuple(readings),
        tuple(proof.paths.provisos),
        tuple(proof.paths.gaps),
        bool(proof.machine.boundary.tallies.spaces),
    )


def _proved(begin: Callable[[Approach], FrameProof], approach: Approach, evidence: Evidence) -> FrameProof:
    """The finished proof of one frame, by this approach or by one that the code turns out to need."""
    while True:
        proof = begin(approach)
        try:
            with proof.under_way():
                prove_frame(proof)
        except NeedsFloats:
            if approach.in_floats:
                raise
            approach, proof.answered = approach._replace(in_floats=True), 0
        except NeedsMeantFloats:
            approach, proof.answered = approach._replace(means_floats=True), 0
        except NeedsUnknowns as needed:
            approach, proof.answered = approach._replace(unknown_draws=approach.unknown_draws | needed.draws), 0
        else:
            if proof.draws.has_drawn and evidence.randomness != "estimated":
                evidence.randomness = "estimated" if proof.draws.has_unknowns else "exact"
            return proof
        finally:
            evidence.listed += proof.answered


def prove_size(
    trial: Trial, evidence: Evidence, sizes: Sequence[Mapping[str, int]], most_paths: int, has_tallies: bool
) -> Case | Proved | str:
    """For the last of the sizes: a violation, or the account of the proof, or else the reason why there is neither.

    A call of one size could read what a call of another writes. So once there are tallies, at this size or an earlier
    one, the earlier sizes are proved again together with this one.
    """
    tallies = Tallies()
    while True:
        try:
            if has_tallies or tallies.spaces:
                for size in sizes[:-1]:
                    if not isinstance(earlier := _prove_alone(trial, Evidence(), size, _ALL_PATHS, tallies), Proved):
                        return earlier
            return _prove_alone(trial, evidence, sizes[-1], most_paths, tallies)
        except NewTally:
            evidence.listed = 0


def prove_listed(trial: Trial, evidence: Evidence, size: Mapping[str, int]) -> Case | Proved | str:
    """As `prove_size`, with a real call at each listed profile, and an unknown for its rival outcome alone."""
    try:
        return _prove_alone(trial, evidence, size, _ALL_PATHS, Tallies(), is_listed=True)
    except NewTally as refusal:
        evidence.listed = 0
        return refusal.explanation()


def _prove_alone(
    trial: Trial,
    evidence: Evidence,
    size: Mapping[str, int],
    most_paths: int,
    tallies: Tallies,
    is_listed: bool = False,
) -> Case | Proved | str:
    wanted, account, frames, skipped = trial.question.property, Proved(), 0, 0
    try:
        unknown, approach = {} if is_listed else _open_parameters(trial), Approach(tallies, means_floats=is_listed)
        for frame in _frames(trial, size, unknown):
            if is_listed:
                proof = _proved(partial(ListedProof, trial, frame, size), approach, evidence)
            else:
                proof = _proved(
                    partial(FrameProof, trial, frame, unknown, most_paths - account.paths), approach, evidence
                )
            approach = proof.approach
            evidence.compared |= proof.has_compared
            account, frames = account + _account_of(proof), frames + 1
            skipped += proof.skipped
            if proof.supremum is not None and account.is_complete:
                evidence.suprema.append(proof.supremum)
            if evidence.is_unbounded:
                return account
        if trial.crashes:
            raise Unprovable(RAISES)
    except Refuted as refuted:
        evidence.listed, trial.skipped = max(1, evidence.listed), 0
        trial.remarks[f"a solver found this case, in a search of all values with {show_size(size)}"] = None
        return refuted.case
    except NewTally:
        raise
    except Unprovable as refusal:
        # Paths of an unfinished proof are no cases that were judged.
        evidence.listed, trial.skipped = 0, 0
        return refusal.explanation()
    finally:
        # Only the real calls that tried out a suspicion made do with some of the rivals, or with floats.
        trial.preferences.has_sampled_rivals, trial.preferences.tolerance.hidden = False, 0
    trial.skipped = skipped
    if account.is_complete:
        evidence.coverage.append(Coverage(size, kind_of(wanted), range(frames), frames))
    return account
