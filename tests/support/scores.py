"""How a reference level fares on a real record. The benchmark and the tests share these."""

import tempfile
from pathlib import Path

import numpy as np

from processing.beacon.analysis import Analysis
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.formats.logs.opening import open_campaign
from processing.formats.meteo.gauge_files import read_gauge
from processing.series import Flag
from processing.study.methods.automatic import AutomaticMethod
from tests.support.campaigns import whole, write_log
from tests.support.real_records import with_fades, write_gauge


def processed(record, gauge=False):
    """The automatic result with nothing typed in, and its events."""
    with tempfile.TemporaryDirectory() as name:
        campaign = open_campaign([write_log(Path(name) / "log.csv", record.level)])
        seen = read_gauge(write_gauge(Path(name) / "gauge.csv", record)) if gauge else None
        analysis = Analysis(campaign, rain=RainEvidence.of(seen))
        result = whole(AutomaticMethod(), analysis)
        # Where lock was lost it has rows that the record lacks.
        return result[np.isin(result.level.time_s, record.time_s)], analysis.events()


def added_fade_errors_db(record, seed, gauge=False):
    """In added fades over 0.5 dB: our error, the quantile's, and our standard deviation.

    A sample that is given no excess counts as one of 0 dB.
    """
    faded, added_db, _ = with_fades(record, seed)
    result, deep = processed(faded, gauge)[0], added_db > 0.5
    quantile_db = faded.quantile_db() - faded.level_db.to_numpy()
    ours_db = np.nan_to_num(result.excess_db)
    return np.array([ours_db - added_db, quantile_db - added_db, result.uncertainty_db])[:, deep]


def dry_share(record, excess_db):
    """Of the time with no rain at the gauge within three hours, the share read as over 0.5 dB."""
    return float(np.mean(excess_db[record.dry] > 0.5))


def lost_share(record, excess_db):
    """Of the gauge-wet readings 1 dB under the fortnight's quantile, the share that lose half."""
    depth_db = record.quantile_db("14D") - record.level_db.to_numpy()
    wet = record.rain_within(150) & (depth_db >= 1)
    return float(np.mean(~(excess_db[wet] >= depth_db[wet] / 2)))


def lone_day_marks(record):
    """For each sample: whether it is in rain inside the campaign, and when its day is alone."""
    days = dict.fromkeys(record.level_db.index.date)
    alone = [processed(record.day(day))[0].level.has(Flag.EVENT) for day in days]
    return np.array([processed(record)[0].level.has(Flag.EVENT), np.concatenate(alone)])
