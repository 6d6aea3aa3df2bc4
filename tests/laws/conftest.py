"""Import the solvers once. A forked worker then has them already, which saves half a second for each proof."""

import pysat.solvers  # noqa: F401
import scipy.optimize  # noqa: F401
import z3  # noqa: F401
