"""Python's values as the job file and `--set` spell them."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w


def plain(value: Any) -> Any:
    """With lists for arrays and tuples, texts for paths, and no keys whose value is None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def document(job: Mapping[str, Any]) -> str:
    return tomli_w.dumps(plain(job))


def inline(value: Any) -> str:
    value = plain(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(key)} = {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")
