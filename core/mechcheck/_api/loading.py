"""What `load` does."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechcheck._io.load import load_instance
from mechcheck._model.setting import Setting


def load(setting: Setting, path: Any, parameters: Mapping[str, Any]) -> Any:
    """The instance in a file. Doubts about its reading are warned of."""
    loaded = load_instance(setting, Path(path), parameters)
    for warning in loaded.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    return loaded.instance
