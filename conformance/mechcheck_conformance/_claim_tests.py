"""Claims as pytest tests."""

import contextlib
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pytest

from mechcheck import InputError, Mechanism, Result
from mechcheck.extend import Claim, check_claims, explain, find_mechanisms
from mechcheck_conformance._contract import CONTRACT, claims_of
from mechcheck_conformance._witnesses import Subject, WitnessFolder

_REMEDY = "Mend the file, or delete it if it no longer applies."


def _property_name(claim: Claim) -> str:
    return claim.property if isinstance(claim.property, str) else claim.property.name


def _subject(mechanism: Mechanism, claim: Claim) -> Subject:
    return Subject(mechanism.setting.name, mechanism.name, _property_name(claim))


def _fits_some_claim(mechanism: Mechanism, path: Path) -> bool:
    for claim in claims_of(mechanism):
        with contextlib.suppress(InputError):
            if check_claims([(mechanism, claim)], witness=path):
                return True
    return False


def _replayed(mechanism: Mechanism, claim: Claim, path: Path, options: Mapping[str, Any]) -> list[Result]:
    """What becomes of the witnesses in a file. The test fails if they cannot be put to the mechanism."""
    try:
        return check_claims([(mechanism, claim)], witness=path, **options)
    except InputError as error:
        cause = str(error).removeprefix(f"{path}: ")
    # A property may be claimed in several domains, and a witness need lie in only one.
    if not _fits_some_claim(mechanism, path):
        pytest.fail(f"The saved witness {path} cannot be replayed: {cause}. {_REMEDY}", pytrace=False)
    return []


def _tell_of_strays(folder: WitnessFolder, mechanism: Mechanism) -> None:
    """Fail for a file that should have had a test. One of an unknown mechanism may have it in another module."""
    for path, subjects in folder.strays().items():
        if subjects is None:
            pytest.fail(f"The file {path} is damaged, or holds no witness. {_REMEDY}", pytrace=False)
        for subject in sorted(subjects):
            about = f"{subject.property} for {subject.mechanism} in the setting {subject.setting}"
            message = f"The saved witness {path} is about {about}, and no claim test replays it. {_REMEDY}"
            is_of_a_namesake = subject.setting != mechanism.setting.name and folder.is_tested(subject)
            if subject.mechanism == mechanism.name and not is_of_a_namesake:
                if not _fits_some_claim(mechanism, path):
                    pytest.fail(message, pytrace=False)
            elif not folder.is_tested(subject):
                warnings.warn(message, stacklevel=1)


def _judged(
    mechanism: Mechanism, claim: Claim, options: Mapping[str, Any], folder: WitnessFolder | None
) -> tuple[Result, str]:
    """The result of the first saved witness that still stands, or else of a search; and a line on its file."""
    for path in folder.files_for(_subject(mechanism, claim)) if folder else ():
        for result in _replayed(mechanism, claim, path, options):
            if result.witness is not None or result.verdict == "error":
                return result, f"This is the saved witness {path}.\n"
            if result.scope.cut_short:
                pytest.fail(f"The time ran out before the saved witness {path} was judged.", pytrace=False)
    (result,) = check_claims([(mechanism, claim)], **options)
    try:
        kept = folder.keep(result) if folder else None
    except InputError as error:
        unsaved = f"{explain(result)}The witness was not saved: {error}."
    else:
        return result, f"The witness is saved as {kept}.\n" if kept else ""
    pytest.fail(unsaved, pytrace=False)


def make_test(targets: Sequence[Any], options: Mapping[str, Any], witnesses: str | os.PathLike[str] | None) -> Any:
    mechanisms = find_mechanisms(*targets)
    for mechanism in mechanisms:
        if not mechanism.claims:
            advice = "give it claims=[...] to test its properties"
            warnings.warn(f"{mechanism.name} has no claims, so only its contract is tested; {advice}", stacklevel=3)
    claims = [(each, claim) for each in mechanisms for claim in claims_of(each)]
    parameters = [pytest.param(each, claim, id=f"{each.name}-{_property_name(claim)}") for each, claim in claims]
    folder = None if witnesses is None else WitnessFolder(witnesses, {_subject(*pair) for pair in claims})

    @pytest.mark.mechcheck
    @pytest.mark.parametrize(("mechanism", "claim"), parameters)
    def test_claims(mechanism: Mechanism, claim: Claim, request: pytest.FixtureRequest) -> None:
        flags = {key: request.config.getoption(f"mechcheck_{key}", None) for key in ("cases", "seed")}
        given = {**options, **{key: value for key, value in flags.items() if value is not None}}
        if folder is not None and claim.property is CONTRACT:
            _tell_of_strays(folder, mechanism)
        result, of_its_file = _judged(mechanism, claim, given, folder)
        is_unjudged = result.verdict == "unrefuted" and not result.cases
        # Marked only now, so that a crash of the mechanism cannot pass for the expected failure.
        if claim.refuted and result.verdict != "error" and not is_unjudged:
            request.applymarker(pytest.mark.xfail(strict=True, reason=result.note or "known to be false"))
        if result.verdict in ("refuted", "error") or is_unjudged or result.shortfall:
            pytest.fail(explain(result) + of_its_file, pytrace=False)

    return test_claims
