"""Clear air: gases and cloud, from soundings, radiometers, surface weather or a climate."""

from processing.atmosphere.ascents import Ascent, compute_ascents
from processing.atmosphere.clear_air import ClearAir, TypedClearAir
from processing.atmosphere.climate import Climate
from processing.atmosphere.gases import gas_attenuation_db_per_km
from processing.atmosphere.path import PathResult
from processing.atmosphere.retrieval import Retrieval, retrieve
from processing.atmosphere.sources import Sources
from processing.geometry.link import Link

__all__ = [
    "Ascent",
    "ClearAir",
    "Climate",
    "Link",
    "PathResult",
    "Retrieval",
    "Sources",
    "TypedClearAir",
    "compute_ascents",
    "gas_attenuation_db_per_km",
    "retrieve",
]
