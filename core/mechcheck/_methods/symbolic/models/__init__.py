"""Models of the libraries that production code uses. Each is a `Library`, and is tested against the real thing."""

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.libraries import Library
from mechcheck._methods.symbolic.models.alerts import Alerts
from mechcheck._methods.symbolic.models.arrays import Numpy
from mechcheck._methods.symbolic.models.decimals import Decimals
from mechcheck._methods.symbolic.models.logs import Logs
from mechcheck._methods.symbolic.models.managers import Managers


def libraries(paths: Paths) -> list[Library]:
    """Those that keep nothing from one call of the mechanism to another."""
    return [Numpy(paths), Decimals(paths), Logs(paths), Alerts(paths), Managers()]
