"""What every answer can do: tell its story, show itself in a notebook, and save itself."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mechcheck._report.forms import Presentation


class Shown:
    """A base for answers. Rendering is imported only when it is used, so that `import mechcheck` stays quick."""

    def _presentation(self) -> "Presentation":
        raise NotImplementedError

    def __str__(self) -> str:
        from mechcheck._report.terminal import as_text

        return as_text(self._presentation().blocks("terminal")).rstrip("\n")

    def _repr_html_(self) -> str:
        from mechcheck._report.page import fragment

        return fragment(self._presentation().blocks("notebook"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it in the form that the extension picks, as `-o` does."""
        from mechcheck._report.forms import save

        save(self._presentation(), Path(path))
