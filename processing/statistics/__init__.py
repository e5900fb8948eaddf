"""What ITU-R P.311 asks of an experiment, from a folder of results."""

from processing.statistics.campaign import Statistics, campaign_statistics

__all__ = ["Statistics", "campaign_statistics"]
