"""The profiles that `measure` draws, so that a test or a benchmark can work out its figures another way."""

from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._measures.measuring import sample_jobs
from mechcheck._measures.population import Population
from mechcheck._model.setting import Region


def drawn_profiles(mechanism, cases):
    """Those of `mc.measure(mechanism, cases=cases)`."""
    population = Population(Trial(AuditSpec(mechanism=mechanism, property=None, region=Region())))
    return [instance.types for job in sample_jobs(cases) for instance in population.sample(**job.keywords)]
