"""From beacon level to attenuation."""

from processing.beacon.attenuation import Attenuation
from processing.beacon.results import RunTotals, process_campaign
from processing.beacon.ruler import RulerSettings, ruler_rule, ruler_rule_between

__all__ = [
    "Attenuation",
    "RulerSettings",
    "RunTotals",
    "process_campaign",
    "ruler_rule",
    "ruler_rule_between",
]
