"""From beacon level to attenuation and scintillation: arrays in, arrays out."""

from processing.beacon.analysis import Analysis, EventSettings
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.ruler import RulerSettings, ruler_rule
from processing.beacon.scintillation import Scintillation, ScintillationSettings, fit_events
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.beacon.template import Template
from processing.lazy import lazy_names

__all__ = [
    "Analysis",
    "Attenuation",
    "AutomaticMethod",
    "DaySummary",
    "EventSettings",
    "Method",
    "Priors",
    "RadiometerMethod",
    "RadiometerSettings",
    "RainEvidence",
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

# These belong to the layer above, and were released here.
__getattr__ = lazy_names(__name__, dict.fromkeys(__all__, "processing.campaign"))
RainSeen = RainEvidence  # its name in release 0.2
