"""The public parts of the engine, for a program that makes each choice itself."""

from processing.beacon.analysis import Analysis, EventSettings
from processing.beacon.automatic.minute_means import MinuteMeans as Digest
from processing.read_report import ColumnRole as Taken
from processing.read_report import ReadReport as Understood
from processing.statistics.fades import Intervals as Spells
from processing.study.days import DaySummary, build_template, clearest_first, summarise_days
from processing.study.doubts import DayToCheck
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.method import Method
from processing.study.methods.radiometer import RadiometerMethod, RadiometerSettings
from processing.study.methods.ruler import RulerMethod
from processing.study.methods.template import TemplateMethod, TemplateSettings
from processing.study.recipe import Recipe
from processing.study.result_files import process_campaign
from processing.study.scintillation_study import ScintillationStudy, study_scintillation
from processing.study.template_file import load_template, save_template
from processing.study.totals import RunTotals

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
__all__ += ["Digest", "Spells", "Taken", "Understood"]  # classes by their names in 0.1 and 0.2
