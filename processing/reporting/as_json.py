"""The statistics as `stats --json` and `diversity --json` print them."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from processing.errors import InputError
from processing.formats.results.tables import json_value, table_json
from processing.reporting import definitions
from processing.reporting.channels import across_pages
from processing.reporting.diversity import diversity_pages
from processing.reporting.pages import channel_pages
from processing.samples import CN_LOSS
from processing.statistics.across import Across
from processing.statistics.campaign import Period, Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.concurrent import Depolarisation, Scaling
from processing.statistics.conditioned import conditioned
from processing.statistics.definitions import Definitions
from processing.statistics.exceedance import Exceedance
from processing.statistics.rain import RainLeftOut
from processing.statistics.tables import (
    channels,
    durations,
    exceedance,
    model_tests,
    scintillation,
    slopes,
    time_diversity,
    variability,
)
from processing.statistics.tables.diversity import Diversity
from processing.utc import iso

Json = dict[str, Any]
_DECIMALS = 4


def station_json(by_name: Mapping[str, ChannelStatistics], across: Across) -> Json:
    """Return a lone channel's statistics; or those of each of several, and across them."""
    if "" in by_name:
        return _channel(by_name[""]) | _model_tests(across)
    return {
        "channels": {
            name: _channel(channel) | _model_tests(across, name)
            for name, channel in by_name.items()
        },
        **_model_tests(across),
        "scaling": [_scaling(scaling) for scaling in across.scalings],
        "xpd": [_xpd(xpd) for xpd in across.depolarisations],
        "notes": [page.text for page in across_pages(across) if page.text],
    }


def diversity_json(diversity: Diversity, is_simulated: bool) -> Json:
    """Return the distributions of several sites, and what is gained from them."""
    joint, common = diversity.joint, diversity.common
    sites, *_, improvement, sharing = diversity_pages(diversity)
    notes = [sites.text, improvement.tables[0].definitions, sharing.tables[0].definitions]
    return {
        "simulated": is_simulated,
        "valid_s": round(joint.least.valid_s, 3),
        "distance_km": json_value(diversity.distance_km, 3),
        "dynamic_range_db": diversity.range_db,
        "least_percent": common.least_percent(joint.least),
        "sites": [
            {"name": name, "exceedance": _listed(common, site)}
            for name, site in zip(diversity.sites, joint.sites, strict=True)
        ],
        "joint_exceedance": _listed(common, joint.least),
        "gain": table_json(diversity.gain_table(), _DECIMALS),
        "improvement": table_json(diversity.improvement_table(), _DECIMALS),
        "shared_power": table_json(diversity.shared_power_table(), _DECIMALS),
        "notes": [note for note in notes if note],
    }


def _listed(statistics: Statistics, distribution: Exceedance | None) -> list[Json]:
    return table_json(exceedance.listed_table(statistics, distribution))


def _model_tests(across: Across, only: str | None = None) -> Json:
    return {"model_tests": table_json(model_tests.model_test_table(across, only), _DECIMALS)}


def _scaling(scaling: Scaling) -> Json:
    equiprobable = channels.equiprobable_table(scaling, with_model=False)
    return {
        "lower": scaling.names[0],
        "higher": scaling.names[1],
        "lower_ghz": scaling.frequencies_ghz[0],
        "higher_ghz": scaling.frequencies_ghz[1],
        "ratio": json_value(scaling.ratio, _DECIMALS),
        "concurrent_s": round(scaling.seconds, 3),
        "scintillation_ratio": json_value(scaling.sigma_ratio, _DECIMALS),
        "instantaneous": table_json(channels.instantaneous_table(scaling), _DECIMALS),
        "equiprobable": table_json(equiprobable, _DECIMALS),
    }


def _xpd(xpd: Depolarisation) -> Json:
    return {
        "co_polar": xpd.names[0],
        "cross_polar": xpd.names[1],
        "isolation_db": json_value(xpd.isolation_db, _DECIMALS),
        "by_attenuation": table_json(channels.xpd_table(xpd, None), _DECIMALS),
        "not_exceeded": table_json(channels.xpd_distribution_table(xpd), _DECIMALS),
    }


def _channel(channel: ChannelStatistics) -> Json:
    statistics, tally = channel.statistics, channel.statistics.tally
    spectrum_fit = tally.spectrum.fit if tally.spectrum else None
    stated = {name: getattr(statistics.definitions, name) for name, *_ in Definitions.parameters()}
    notes = [page.text for page in channel_pages(channel) if page.text]
    content = {
        "start_utc": iso(statistics.span_s[0]),
        "end_utc": iso(statistics.span_s[1]),
        "simulated": statistics.results.source.get("simulated") == "yes",
        "quantity": CN_LOSS if statistics.is_cn_loss else "attenuation",
        "is_average_year": statistics.is_average_year,
        "dynamic_range_db": statistics.dynamic_range_db,
        "least_percent": statistics.least_percent(statistics.whole.exceedances["excess"]),
        **{f"{kind.replace(' ', '_')}_s": round(s, 3) for kind, s in tally.seconds.items()},
        **_period(statistics, statistics.whole),
        "worst_month": _listed(statistics, statistics.worst_month("excess")),
        "years": {
            year.name: {"is_part": year.is_part} | _period(statistics, year)
            for year in statistics.years
        },
        "months": {month.name: _period(statistics, month) for month in statistics.months},
        "calendar_months": {m.name: _period(statistics, m) for m in statistics.calendar_months},
        **_variability(channel),
        "time_diversity": table_json(time_diversity.long_table(statistics)),
        "scintillation_in_rain": table_json(scintillation.attenuation_table(statistics), 5),
        "fades": table_json(durations.fade_table(statistics)),
        "fade_durations": table_json(durations.normalised_table(statistics, None)),
        "fade_slope": {
            "s": slopes.fitted_s(statistics),
            "deviation": table_json(slopes.deviation_table(statistics)),
            "density": table_json(slopes.long_density_table(statistics)),
        },
        "scintillation_spectrum": asdict(spectrum_fit) if spectrum_fit else None,
        "definitions": stated | {"with_snow": statistics.counting.with_snow},
        "days_left_out": [str(day) for day in statistics.counting.left_out.days],
        "events": len(statistics.events),
        **_predictions(channel),
        **_rain(channel),
        "percentiles": table_json(exceedance.percentile_table(channel, "excess", None)),
        "notes": [*notes, definitions.fades(statistics)],
    }
    if channel.by:
        content |= _conditioned(statistics, channel.by)
    return content


def _period(statistics: Statistics, period: Period) -> Json:
    return {
        "valid_s": round(period.valid_s, 3),
        "availability_percent": round(period.availability_percent, _DECIMALS),
        "mean_sigma_db": json_value(period.sigma_db, 5),
        "exceedance": _listed(statistics, period.exceedances["excess"]),
        "total_exceedance": _listed(statistics, period.exceedances["total"]),
    }


def _variability(channel: ChannelStatistics) -> Json:
    excess, rain = variability.excess_table(channel), variability.rain_table(channel)
    return {
        "variability": table_json(excess.choosing(variability.SPREAD_KEYS), _DECIMALS),
        "variability_p678": table_json(excess.choosing(variability.P678_KEYS), 6),
        "rain_rate_variability": table_json(rain, 6),
        "fade_variability": table_json(variability.fade_table(channel.statistics), _DECIMALS),
    }


def _predictions(channel: ChannelStatistics) -> Json:
    content: Json = {"prediction": [], "total_prediction": [], "p311_error": None}
    path = channel.fading_path
    if path:
        with contextlib.suppress(InputError):  # the notes say which is missing, and why
            content["prediction"] = table_json(exceedance.prediction_table(path), 3)
            error = model_tests.rain_error(channel)
            content["p311_error"] = asdict(error) if error else None
            total = exceedance.total_prediction_table(path)
            content["total_prediction"] = table_json(total, _DECIMALS)
    return content


def _rain(channel: ChannelStatistics) -> Json:
    rain, left_out = channel.rain, None
    if channel.statistics.counting.left_out.days:
        left_out = asdict(RainLeftOut.of(channel.statistics, rain))
    return {
        "gauge_rate_001_mm_h": rain.rate_exceeded_mm_h(0.01) if rain else None,
        "gauge_rates_are_by_minute": rain.suits_models if rain else None,
        "gauge_rain_mm": round(rain.fallen_mm, 3) if rain else None,
        "gauge_rain_in_outages_percent": round(rain.in_outages_percent, 2) if rain else None,
        "rain_left_out": left_out,
    }


def _conditioned(statistics: Statistics, kind: str) -> Json:
    classes = conditioned(statistics, kind).items()
    return {
        "conditioned": {name: _listed(statistics, each.excess) for name, each in classes},
        "conditioned_valid_s": {name: round(each.excess.valid_s, 3) for name, each in classes},
        "conditioned_scintillation": {
            name: table_json(scintillation.sigma_exceeded_table(each.sigma_db), _DECIMALS)
            for name, each in classes
        },
    }
