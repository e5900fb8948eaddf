"""Let the tests share slow results. Many of them search the same days, or draw the same report.

A result is found again by the whole content of its arguments, and not by the keys of Fadewatch's
own store. So a key that leaves out an input still gives a wrong result, and fails its test.
"""

import dataclasses
import hashlib

import numpy as np


def content(value):
    if dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
        return type(value).__name__, content(parts)
    if isinstance(value, list | tuple | dict):
        return tuple(map(content, value.items() if isinstance(value, dict) else value))
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(value.tobytes()).digest()
    text = repr(value)
    assert " at 0x" not in text or isinstance(value, str), f"the content of {text} is not known"
    return text


def shared(function):
    """Return the same function, but working out each result only once in this process."""
    results = {}

    def once(*arguments):
        key = content(arguments)
        if key not in results:
            results[key] = function(*arguments)
        return results[key]

    return once
