"""From beacon level to attenuation and scintillation: arrays in, arrays out."""

import importlib
from typing import Any

from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.rain_seen import RainSeen
from processing.beacon.ruler import RulerSettings, ruler_rule
from processing.beacon.scintillation import Scintillation, ScintillationSettings, fit_events
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.beacon.template import Template

__all__ = [
    "Analysis",
    "Attenuation",
    "AutomaticMethod",
    "DaySummary",
    "EventSettings",
    "Method",
    "RadiometerMethod",
    "RadiometerSettings",
    "RainSeen",
    "Recipe",
    "RulerMethod",
    "RulerSettings",
    "RunTotals",
    "Scintillation",
    "ScintillationSettings",
    "ScintillationStudy",
    "Spectrum",
    "Template",
    "TemplateMethod",
    "TemplateSettings",
    "build_template",
    "clearest_first",
    "fit_events",
    "load_template",
    "power_spectrum",
    "process_campaign",
    "ruler_rule",
    "save_template",
    "study_scintillation",
    "summarise_days",
]


def __getattr__(name: str) -> Any:
    """The names not imported above belong to the layer over this one, and were released here."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("processing.campaign"), name)
