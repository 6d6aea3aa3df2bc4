import pytest

from mechcheck._audits.asking import ask_about
from mechcheck._audits.options import Options
from mechcheck._judge.skipping import searching
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.filling import fill_table
from mechcheck._methods.enumeration.plan import Listing
from mechcheck._methods.enumeration.table import OutcomeTable


@pytest.fixture
def trial_of():
    """A trial in this process, as a job gets one in a worker."""
    with searching():
        yield lambda mechanism, wanted="truthful": Trial(ask_about(mechanism, wanted, Options()).spec)


@pytest.fixture
def table_of(trial_of):
    """The table of a mechanism's first frame, at its largest size."""

    def table_of(mechanism, wanted="truthful"):
        trial = trial_of(mechanism, wanted)
        listing = Listing(trial.space, trial.space.largest())
        frame, index = listing.frames[0], listing.index(0)
        return OutcomeTable(trial, frame, listing.size, index, fill_table(trial, frame, index, range(index.count)))

    return table_of
