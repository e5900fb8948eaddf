"""What ITU-R P.311 asks of an experiment, from a folder of results."""

from processing.statistics.campaign import Statistics, campaign_statistics
from processing.statistics.definitions import Definitions

__all__ = ["Definitions", "Statistics", "campaign_statistics"]
