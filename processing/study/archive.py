"""A study's results as a data set for an archive, and the study that reads such a data set."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from processing.errors import InputError
from processing.formats.containers.dataset import damage_of
from processing.formats.results.days import Results
from processing.formats.results.export import export_channels
from processing.formats.results.netcdf import Archive, Description
from processing.formats.text.collecting import files_in
from processing.formats.text.values import is_number, to_number
from processing.reporting.cn_loss import in_words_of_cn
from processing.reporting.overview import METHODS
from processing.samples import CN_LOSS
from processing.study.fields import StudyChannel
from processing.study.station_statistics import details_of
from processing.study.study import Study
from processing.study.study_file import single_files, station_in, study_values
from processing.workers import Progress

_SETTINGS = "fadewatch_study"  # the attribute that holds them as JSON, with no folder's name


def export_study(
    study: Study,
    results: Mapping[str, Results],
    out: Path,
    span_s: tuple[float, float],
    overwrite: bool,
    progress: Progress,
) -> list[Path]:
    """As netCDF: one file, or in a folder a file a day."""
    first, own = next(iter(results.values())), study.data_set
    study, details = (
        study.settled(first.source.get("station")),
        details_of(study, results, None, []),
    )
    facts = study.station if study.station and not study.station.is_assumed else None
    said = dict(Description.of_source(details).attributes)
    if facts:
        said |= {"station": facts.site.name, "satellite": facts.satellite.name}
        said |= {
            "satellite_longitude_deg": facts.satellite.longitude_deg,
            "elevation_deg": facts.link.elevation_deg,
            "azimuth_deg": round(facts.look_angles().azimuth_deg, 2),
            "beacon_polarisation": facts.satellite.polarisation,
            "antenna_diameter_m": facts.antenna.diameter_m,
        }
    where = "".join(
        f" {w} {said[k]}" for w, k in (("from", "satellite"), ("at", "station")) if said.get(k)
    )
    simulated = "SIMULATED data. " * (details.get("simulated") == "yes")
    method = str(first.summary.get("method") or study.reference.method)
    worded = in_words_of_cn if details.get("quantity") == CN_LOSS else str
    said |= {
        "title": own.title or worded("Attenuation of the beacon") + where,
        "summary": f"{simulated}The level of a satellite beacon{where}, its clear-sky reference, "
        + worded("the excess attenuation and its uncertainty, and the events of rain."),
        "comment": METHODS.get(method, ""),
        "processing_level": worded("attenuation, with flags for its quality"),
        "method": method,
        "creator_name": own.creator,
        "creator_email": own.creator_email,
        "institution": own.institution,
        "license": own.licence,
        _SETTINGS: json.dumps(
            study_values(replace(study, figures=()), lambda path: path.name), default=str
        ),
    }
    channels = {}
    for name, each in results.items():
        source = each.source
        listed = study.channel(source.get("channel", name))
        link: dict[str, object] = {"channel": source.get("channel", name)}
        ghz = source.get("frequency_ghz") or (facts and str(facts.link.frequency_ghz))
        link["frequency_ghz"] = to_number(ghz) if ghz and is_number(ghz) else None
        link["polarisation"] = source.get("polarisation", "co-polar")
        link["quantity"] = source.get("quantity")
        link["tilt_deg"] = facts and facts.tilt_deg + (listed.turned_deg if listed else 0)
        channels[name] = each, link
    place = None
    if facts:
        north_deg, east_deg, altitude_m = facts.site.place
        place = north_deg, round((east_deg + 180) % 360 - 180, 6), altitude_m
    inputs = single_files(study)
    description = Description(said, place)
    return export_channels(channels, description, out, span_s, overwrite, progress, inputs)


def with_archived(study: Study) -> Study:
    """With the station and the channels of the data set that it takes as it stands, if it does."""
    logs = study.record.logs
    if study.reference.method != "none" or not logs or study.path or not logs[0].exists():
        return study
    if not (archive := next((Archive.of(path) for path in files_in(logs[0])), None)):
        return study
    with damage_of(archive.path):
        values = json.loads(archive.attributes.get(_SETTINGS, "{}"))
        turned = {c["name"]: c.get("turned_deg", 0.0) for c in values.get("channels", ())}
        channels = tuple(
            StudyChannel(
                own["channel"],
                float(own["frequency_ghz"]),
                own["polarisation"],
                turned.get(own["channel"], 0.0),
                column=f"level_db{ending}",
            )
            for ending, own in archive.channels.items()
            if ending and not (study.channels or study.reading.column)
        )
        try:
            station = study.station or station_in(values)
        except InputError as error:
            raise InputError(f"its station cannot be read: {error}", archive.path) from None
    return replace(study, station=station, channels=study.channels or channels)
