"""Answering inquiries: one audit, or a whole suite."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._judge.property import Property
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.result import Result
from mechcheck._search.inquiry import Inquiry
from mechcheck._search.ladder import Ladder
from mechcheck._search.on_file import search_file
from mechcheck._search.questions import Options, claim_about, inquire
from mechcheck._workers.pool import Pool, open_pool
from mechcheck._workers.progress import progress


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what was covered until then."""

    def __init__(self, results: list[Result]) -> None:
        super().__init__()
        self.results = results


def _status(inquiries: Sequence[Inquiry], pool: Pool) -> str:
    active = next((each for each in inquiries if each.started and not each.finished), inquiries[-1])
    cases = active.exhaustive_cases + active.sampled_cases + pool.calls_in_flight
    place = f"[{sum(each.finished for each in inquiries)}/{len(inquiries)}] " * (len(inquiries) > 1)
    return f"{place}{active.blank.mechanism}, {active.blank.property}: {cases:,} cases"


def _search_of(inquiry: Inquiry) -> Callable[[], None]:
    return Ladder(inquiry).climb if inquiry.question.instance is None else partial(search_file, inquiry)


def answer(
    inquiries: Sequence[Inquiry],
    options: Options,
    searches: Sequence[Callable[[], None]] | None = None,
    show_progress: bool = False,
) -> list[Result]:
    chosen = searches or list(map(_search_of, inquiries))
    questions = [inquiry.question for inquiry in inquiries]
    threads: ThreadPoolExecutor | None = None

    def conduct(pool: Pool, index: int) -> None:
        inquiries[index].start(pool, index, alone=threads is None)
        chosen[index]()
        inquiries[index].finished = True

    try:
        with (
            open_pool(questions, options.jobs, options.cluster, options.executor) as pool,
            progress(partial(_status, inquiries, pool), show_progress),
        ):
            # A long suite gives each worker whole questions; a short one spreads each over all the workers.
            threads = ThreadPoolExecutor(pool.width) if 1 < pool.width <= len(inquiries) // 4 else None
            list((threads.map if threads else map)(partial(conduct, pool), range(len(inquiries))))
    except KeyboardInterrupt:
        raise Interrupted([inquiry.result() for inquiry in inquiries if inquiry.started]) from None
    finally:
        if threads is not None:
            threads.shutdown(wait=False, cancel_futures=True)
    return [inquiry.result() for inquiry in inquiries]


def audit_inquiry(
    mechanism: Mechanism, asked: str | Property | Claim, options: Options, instance: Any = None, **more: Any
) -> Inquiry:
    claim, claimed = claim_about(mechanism, asked, options, instance)
    if options.domain is not None and not isinstance(asked, Claim):
        claim = Claim(claim.property, claim.among, claim.ratio, None, claim.source, claim.refuted)
    return inquire(mechanism, claim, options, claimed=claimed, auditing=True, instance=instance, **more)


def claim_inquiries(claims: Iterable[tuple[Mechanism, Claim]], options: Options) -> list[Inquiry]:
    inquiries = []
    for mechanism, claim in claims:
        try:
            inquiries.append(inquire(mechanism, claim, options))
        except InputError as error:
            raise InputError(f"{mechanism.name}: {error}") from error
    return inquiries
