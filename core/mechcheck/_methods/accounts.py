"""What a method says of its own work. The scope puts each kind in its place, and the verdict reads them as any other.

A remark is a whole clause, with a subject and a verb. The scope gives it a capital and a full stop.
"""

import attrs

from mechcheck._engine.evidence import Evidence

TAKEN_AS_TRUE = "the given reports are taken as the agents' true types"

MENDED = "The saved witness no longer shows a violation."


@attrs.define(kw_only=True)
class Covered(Evidence):
    """Its remarks say what was proved or tried, and on what conditions. The first one can stand as the answer."""


@attrs.define(kw_only=True)
class NotProved(Evidence):
    """Its one remark says what stopped a proof."""
