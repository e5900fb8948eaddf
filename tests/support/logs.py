"""One log, read as a command reads it."""

import math
from dataclasses import replace

from processing.formats.logs.log import Log
from processing.formats.logs.opening import open_campaign


def read_log(path, options=None):
    campaign = open_campaign(path, options)
    report = replace(campaign.files[0].report, warnings=tuple(campaign.warnings))
    return Log(*campaign.levels(-math.inf, math.inf).read(-math.inf, math.inf), report)
