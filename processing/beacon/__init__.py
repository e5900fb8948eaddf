"""From beacon level to attenuation and scintillation."""

from processing.beacon.analysis import Analysis, EventSettings
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic_method import AutomaticMethod
from processing.beacon.days import DaySummary, build_template, clearest_first, summarise_days
from processing.beacon.doubts import DayToCheck
from processing.beacon.method import Method
from processing.beacon.radiometer_method import RadiometerMethod, RadiometerSettings
from processing.beacon.rain_seen import RainSeen
from processing.beacon.results import Recipe, process_campaign
from processing.beacon.ruler import RulerSettings, ruler_rule
from processing.beacon.ruler_method import RulerMethod
from processing.beacon.scintillation import Scintillation, ScintillationSettings, fit_events
from processing.beacon.scintillation_study import ScintillationStudy, study_scintillation
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.beacon.template import Template
from processing.beacon.template_file import load_template, save_template
from processing.beacon.template_method import TemplateMethod, TemplateSettings
from processing.beacon.totals import RunTotals

__all__ = [
    "Analysis",
    "Attenuation",
    "AutomaticMethod",
    "DaySummary",
    "DayToCheck",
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
