"""Read a study's own models, and tell which beacon each is for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from processing.errors import InputError
from processing.formats.model_curves import ModelCurve, read_model_curves
from processing.tables import as_key


def own_models(paths: Sequence[Path], beacons: Sequence[str]) -> dict[str, dict[str, ModelCurve]]:
    """Return each beacon's models, by the names that they have in legends and tables.

    Args:
        paths: The models' files.
        beacons: Their names. Of several, a curve is for the one that its column or its file names.
    """
    curves = [curve for path in dict.fromkeys(paths) for curve in read_model_curves(path)]
    models = {}
    for beacon in beacons:
        of_beacon = [curve for curve in curves if _beacon_of(curve, beacons) == beacon]
        models[beacon] = {_name(curve, of_beacon): curve for curve in of_beacon}
        if len(models[beacon]) < len(of_beacon):
            cause = "two models have one name; rename a file or a column"
            raise InputError(cause, of_beacon[-1].path)
    return models


def _beacon_of(curve: ModelCurve, beacons: Sequence[str]) -> str:
    if len(beacons) == 1:
        return beacons[0]
    for text in (curve.column, curve.path.stem):
        named = [name for name in beacons if f"_{as_key(name)}_" in f"_{as_key(text)}_"]
        if named:
            return max(named, key=len)
    cause = (
        f"which of {', '.join(beacons)} is this model for? Put the beacon's name in that of the "
        f"column or of the file, as in {beacons[0]}_db"
    )
    raise InputError(cause, curve.path)


def _name(curve: ModelCurve, among: Sequence[ModelCurve]) -> str:
    """Return its file's name, with its column's if the file has another for this beacon."""
    is_alone = sum(other.path == curve.path for other in among) == 1
    return curve.path.stem if is_alone else f"{curve.path.stem}, {curve.column}"
