"""Brightness temperatures kept as one array of time by frequency, as E-PROFILE and ACTRIS do."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.containers.series import Along, along_time
from processing.formats.text.options import ReadOptions
from processing.series import Floats

_TB = re.compile(r"tbs?|tb_?sky|brightness_?temp\w*", re.IGNORECASE)
_GHZ = {"ghz": 1.0, "mhz": 1e-3, "hz": 1e-9, "s-1": 1e-9, "": 1.0}
_MOST_CHANNELS = 1000


def with_channels(
    dataset: Dataset, options: ReadOptions
) -> tuple[Dataset, ReadOptions, list[Along]]:
    """For `timed_variables`: a series for each channel, less its flagged readings."""
    series = along_time(dataset, options)
    arrays = [each for each in series if len(each.variable.shape) == 2]
    if not (tb := next((each for each in arrays if _is_brightness(each.variable)), None)):
        return dataset, options, series
    frequencies_ghz, tb_k, columns = _frequencies_ghz(tb), _by_time(tb), {}
    for flag in arrays:
        if flag.variable.short_name == "quality_flag" and flag.variable.shape == tb.variable.shape:
            bits, rain_bit = (
                np.nan_to_num(_by_time(flag)).astype(np.int64),
                _rain_bit(flag.variable),
            )
            if rain_bit:
                columns["rain_flag"] = (bits & rain_bit > 0).any(axis=1).astype(float)
            if (bad := bits & ~rain_bit > 0).any():
                tb_k[bad] = np.nan
                note = f"{bad.sum()} readings that its quality_flag marks as bad were left out"
                dataset = replace(
                    dataset, problems=(*dataset.problems, InputError(note, dataset.path))
                )
    columns |= {f"tb {f:.6g} GHz": k for f, k in zip(frequencies_ghz, tb_k.T, strict=True)}
    dim = tb.time.variable.dims[0]
    own = [
        Along(dataset, Variable.of(dataset.path, name, values, dim), tb.time, 0)
        for name, values in columns.items()
    ]
    return dataset, options, [*own, *(each for each in series if len(each.variable.shape) == 1)]


def _is_brightness(variable: Variable) -> bool:
    is_standard = variable.attrs.get("standard_name") == "brightness_temperature"
    return bool(_TB.fullmatch(variable.short_name)) or (is_standard and "ir" not in variable.name)


def _by_time(each: Along) -> Floats:
    return np.moveaxis(each.variable.read(), each.axis, 0)


def _frequencies_ghz(tb: Along) -> Floats:
    dim, count = tb.variable.dims[1 - tb.axis], tb.variable.shape[1 - tb.axis]
    along = [v for v in tb.dataset.variables.values() if v.shape == (count,) and v.is_numeric]
    for each in sorted(along, key=lambda each: each.short_name != dim):
        if re.match("freq|f$", each.short_name, re.IGNORECASE) and count <= _MOST_CHANNELS:
            frequencies_ghz = each.read() * _GHZ.get(each.unit.lower(), np.nan)
            if ((frequencies_ghz >= 1) & (frequencies_ghz < 1000)).all():
                return frequencies_ghz
    cause = f"no variable gives the frequencies of {tb.variable.name}, from 1 to 1000 GHz"
    raise InputError(cause, tb.dataset.path)


def _rain_bit(flag: Variable) -> int:
    """By CF's `flag_masks` and `flag_meanings`, or by ACTRIS's `definition`; 0 for none."""
    if match := re.search(r"Bit (\d): rain", str(flag.attrs.get("definition", ""))):
        return 1 << max(0, int(match[1]) - ("Bit 0" not in str(flag.attrs["definition"])))
    masks = re.findall(r"\d{1,9}", str(flag.attrs.get("flag_masks", "")))
    pairs = zip(masks, str(flag.attrs.get("flag_meanings", "")).split(), strict=False)
    return next((int(mask) for mask, meaning in pairs if "rain" in meaning), 0)
