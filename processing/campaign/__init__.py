"""Many days: their events, the methods applied to them, and writing the results."""

from processing.campaign.analysis import Analysis, EventSettings
from processing.campaign.days import DaySummary, build_template, clearest_first, summarise_days
from processing.campaign.doubts import DayToCheck
from processing.campaign.methods.automatic import AutomaticMethod
from processing.campaign.methods.method import Method
from processing.campaign.methods.radiometer import RadiometerMethod, RadiometerSettings
from processing.campaign.methods.ruler import RulerMethod
from processing.campaign.methods.template import TemplateMethod, TemplateSettings
from processing.campaign.process import process_campaign
from processing.campaign.recipe import Recipe
from processing.campaign.scintillation_study import ScintillationStudy, study_scintillation
from processing.campaign.template_file import load_template, save_template
from processing.campaign.totals import RunTotals

__all__ = [
    "Analysis",
    "AutomaticMethod",
    "DaySummary",
    "DayToCheck",
    "EventSettings",
    "Method",
    "RadiometerMethod",
    "RadiometerSettings",
    "Recipe",
    "RulerMethod",
    "RunTotals",
    "ScintillationStudy",
    "TemplateMethod",
    "TemplateSettings",
    "build_template",
    "clearest_first",
    "load_template",
    "process_campaign",
    "save_template",
    "study_scintillation",
    "summarise_days",
]
