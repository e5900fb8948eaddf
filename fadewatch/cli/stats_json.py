"""What `stats --json` and `diversity --json` print."""

from __future__ import annotations

import contextlib
import math
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.reporting import definitions
from processing.reporting.channels import (
    equiprobable,
    ratio_by_attenuation,
    xpd_by_attenuation,
    xpd_distribution,
)
from processing.reporting.conditioned import sigma_curve
from processing.reporting.diversity import Diversity
from processing.reporting.durations import fade_table, normalised_rows
from processing.reporting.exceedance import PERCENTS, rain_error
from processing.reporting.slopes import MIDDLES_DB_PER_S, fitted_s, measured_levels
from processing.samples import CN_LOSS
from processing.series import Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.concurrent import Depolarisation, Scaling
from processing.statistics.conditioned import conditioned
from processing.statistics.definitions import Definitions
from processing.statistics.exceedance import Exceedance
from processing.statistics.percentiles import percentiles
from processing.statistics.rain import RainLeftOut
from processing.study.channel_statistics import ChannelStatistics
from processing.study.station_statistics import StationStatistics
from processing.utc import iso


def station_figures(station: StationStatistics) -> dict[str, Any]:
    if "" in station.channels:
        return _figures(station.first)
    return {
        "channels": {name: _figures(own) for name, own in station.channels.items()},
        "scaling": list(map(_scaling, station.scalings)),
        "xpd": list(map(_xpd, station.depolarisations)),
        "notes": [page.text for page in station.across if page.text],
    }


def diversity_figures(diversity: Diversity, details: dict[str, str]) -> dict[str, Any]:
    joint, listed = diversity.joint, partial(_listed, diversity.common)
    tables = {name: getattr(diversity, name) for name in ("gain", "improvement", "shared_power")}
    return {
        "simulated": details.get("simulated") == "yes",
        "valid_s": round(joint.least.valid_s, 3),
        "distance_km": diversity.distance_km and round(diversity.distance_km, 3),
        "dynamic_range_db": diversity.range_db,
        "least_percent": diversity.common.least_percent(joint.least),
        "sites": [
            {"name": name, "exceedance": listed(own)}
            for name, own in zip(diversity.sites, joint.sites, strict=True)
        ],
        "joint_exceedance": listed(joint.least),
        **{name: _records(np.transpose([*own.values()]), *own) for name, own in tables.items()},
        "notes": [page.text for page in diversity.pages if page.text]
        + [page.tables[0].definitions for page in diversity.pages[-2:]],
    }


def _listed(statistics: Statistics, exceedance: Exceedance | None) -> list[dict[str, float]]:
    if not (exceedance and exceedance.valid_s):
        return []
    pairs = np.transpose(statistics.listed(exceedance)).tolist()
    return [{"attenuation_db": db, "percent": float(f"{p:.6g}")} for db, p in pairs]


def _number(value: float) -> float | None:
    return round(value, 4) if math.isfinite(value) else None


def _records(rows: Floats, *keys: str) -> list[dict[str, float | None]]:
    return [dict(zip(keys, map(_number, row), strict=True)) for row in rows.tolist()]


def _scaling(scaling: Scaling) -> dict[str, Any]:
    return {
        **dict(zip(("lower", "higher"), scaling.names, strict=True)),
        **dict(zip(("lower_ghz", "higher_ghz"), scaling.frequencies_ghz, strict=True)),
        "ratio": _number(scaling.ratio),
        "concurrent_s": round(scaling.seconds, 3),
        "scintillation_ratio": _number(scaling.sigma_ratio),
        "instantaneous": _records(
            ratio_by_attenuation(scaling), "attenuation_db", "time_s", "p10", "median", "p90"
        ),
        "equiprobable": _records(
            equiprobable(scaling), "percent", "lower_db", "higher_db", "ratio"
        ),
    }


def _xpd(xpd: Depolarisation) -> dict[str, Any]:
    keys = "attenuation_db", "time_s", "p10_db", "median_db", "p90_db"
    return {
        **dict(zip(("co_polar", "cross_polar"), xpd.names, strict=True)),
        "isolation_db": _number(xpd.isolation_db),
        "by_attenuation": _records(xpd_by_attenuation(xpd), *keys),
        "not_exceeded": _records(xpd_distribution(xpd), "percent", "xpd_db"),
    }


def _slope(statistics: Statistics) -> dict[str, Any]:
    densities, keys = (
        statistics.tally.slopes.densities(),
        ("attenuation_db", "time_s", "sigma_db_per_s"),
    )
    return {
        "s": fitted_s(statistics),
        "deviation": [
            dict(zip(keys, row, strict=True))
            for row in statistics.tally.slopes.deviations().tolist()
        ],
        "density": [
            {"attenuation_db": level_db, "slope_db_per_s": slope, "density_s_per_db": density}
            for row, level_db in measured_levels(statistics).items()
            for slope, density in zip(
                MIDDLES_DB_PER_S.tolist(), densities[row].tolist(), strict=True
            )
        ],
    }


def _figures(counted: ChannelStatistics) -> dict[str, Any]:
    statistics, excess = counted.statistics, counted.statistics.whole.exceedances["excess"]

    listed = partial(_listed, statistics)

    def period(own: Period) -> dict[str, Any]:
        return {
            "valid_s": round(own.valid_s, 3),
            "availability_percent": round(own.availability_percent, 4),
            "mean_sigma_db": None if math.isnan(own.sigma_db) else round(own.sigma_db, 5),
            "exceedance": listed(own.exceedances["excess"]),
            "total_exceedance": listed(own.exceedances["total"]),
        }

    def by(kind: str) -> dict[str, Any]:
        classes = conditioned(statistics, kind)
        sigmas = {n: np.column_stack(sigma_curve(own.sigma_db))[::-1] for n, own in classes.items()}
        return {
            "conditioned": {name: listed(own.excess) for name, own in classes.items()},
            "conditioned_valid_s": {
                name: round(own.excess.valid_s, 3) for name, own in classes.items()
            },
            "conditioned_scintillation": {
                n: _records(own, "sigma_db", "percent") for n, own in sigmas.items()
            },
        }

    predicted, predicted_total, error = [], [], None
    if path := counted.fading_path:
        with contextlib.suppress(InputError):
            rain_db = path.rain_db(np.array(PERCENTS)).round(3).tolist()
            predicted = [
                {"attenuation_db": db, "percent": p}
                for db, p in zip(rain_db, PERCENTS, strict=True)
            ]
            error = rain_error(statistics, path)
            parts = path.total_db(percents := np.array([50, 30, 20, 10, *PERCENTS]))
            keys = "attenuation_db", *(f"{name}_db" for name in list(parts)[1:]), "percent"
            predicted_total = _records(np.transpose([*parts.values(), percents]), *keys)
    rain, days_left_out = counted.rain, list(map(str, statistics.counting.left_out.days))
    fade_keys = (
        "threshold_db",
        "count",
        "cut_short",
        "total_s",
        "median_s",
        "longest_s",
        "median_interval_s",
    )
    return {
        "start_utc": iso(statistics.span_s[0]),
        "end_utc": iso(statistics.span_s[1]),
        "simulated": counted.simulated,
        "quantity": CN_LOSS if statistics.is_cn_loss else "attenuation",
        "is_average_year": statistics.is_average_year,
        "dynamic_range_db": statistics.dynamic_range_db,
        "least_percent": statistics.least_percent(excess),
        **{
            f"{name.replace(' ', '_')}_s": round(value, 3)
            for name, value in statistics.tally.seconds.items()
        },
        **period(statistics.whole),
        "worst_month": listed(statistics.worst_month("excess")),
        "years": {own.name: period(own) for own in statistics.years},
        "months": {own.name: period(own) for own in statistics.months},
        "fades": [dict(zip(fade_keys, row, strict=True)) for row in fade_table(statistics).rows],
        "fade_durations": [
            dict(zip(("threshold_db", "duration_s", "of_fades", "of_time"), row, strict=True))
            for row in normalised_rows(statistics)
        ],
        "fade_slope": _slope(statistics),
        "scintillation_spectrum": asdict(fit)
        if (fit := statistics.tally.spectrum and statistics.tally.spectrum.fit())
        else None,
        "definitions": {
            name: getattr(statistics.definitions, name) for name, *_ in Definitions.parameters()
        }
        | {"with_snow": statistics.counting.with_snow},
        "days_left_out": days_left_out,
        "events": len(statistics.events),
        "prediction": predicted,
        "total_prediction": predicted_total,
        "p311_error": asdict(error) if error else None,
        "gauge_rate_001_mm_h": rain.rate_exceeded_mm_h(0.01) if rain else None,
        "gauge_rain_mm": round(rain.fallen_mm, 3) if rain else None,
        "gauge_rain_in_outages_percent": round(rain.in_outages_percent, 2) if rain else None,
        "rain_left_out": asdict(RainLeftOut.of(statistics, rain)) if days_left_out else None,
        "percentiles": [asdict(each) for each in percentiles(statistics, "excess")],
        "notes": [page.text for page in counted.pages if page.text]
        + [definitions.fades(statistics)],
    } | (by(kind) if (kind := counted.study.statistics.by) else {})
