"""The figures and the pages of several sites."""

from __future__ import annotations

import numpy as np

from processing.figures import Figure, Line, Page, Style
from processing.reporting import definitions
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.exceedance import percent_figure
from processing.reporting.parts import EXCESS_AXIS, curve_ends, measured_line, predicted_lines
from processing.statistics.tables.diversity import Diversity
from processing.tables import Table
from processing.utc import duration

_MODEL = "P.618-14, 2.2.4.1"
_EMPIRICAL = "P.618-14, 2.2.4.2"


def _of_common_time(diversity: Diversity) -> str:
    least = diversity.joint.least
    return (
        f"Over the {duration(least.valid_s)} in which all sites are valid. "
        f"{definitions.exceedance(diversity.common, least)}"
    )


def of_switching(diversity: Diversity) -> str:
    """Return the definitions that the joint distribution, the gain and the improvement rest on."""
    text = (
        f"{_of_common_time(diversity)} The joint attenuation is the least at each moment. The "
        f"single site is {next(iter(diversity.sites))}."
    )
    if diversity.distance_km is not None:
        text += " The models are P.618-14's."
    return text


def of_sharing(diversity: Diversity) -> str:
    """Return the definitions that the gain from shared power rests on."""
    return (
        f"{_of_common_time(diversity)} The margin in use is 10 log10 of the mean over the sites of "
        "10^(A/10). The gain is the fixed margin that keeps all sites up for the same time, less "
        "that. This definition is Fadewatch's own, and not the ITU's."
    )


def _lines(name: str, table: Table, x_key: str, y_key: str, style: Style) -> list[Line]:
    """Return one column against another where both are known; nothing if there is no such one."""
    if y_key not in table:
        return []
    is_known = ~(np.isnan(table[x_key]) | np.isnan(table[y_key]))
    return [Line(name, table[x_key][is_known], table[y_key][is_known], style)]


def distributions(diversity: Diversity) -> list[Figure]:
    """Draw each site's distribution and the joint one, beside the prediction."""
    joint, count = diversity.joint, len(diversity.sites)
    lines = [
        measured_line(diversity.each_alone[at], name, joint.sites[at], at)
        for at, name in enumerate(diversity.sites)
    ]
    lines.append(measured_line(diversity.common, "Joint", joint.least, count))
    lines += predicted_lines(_MODEL, diversity.predicted_joint(), count)
    note = curve_ends(diversity.common)
    return [percent_figure(EXCESS_AXIS, lines, note, of_switching(diversity))]


def gain(diversity: Diversity) -> list[Figure]:
    """Draw the gain against the first site's attenuation."""
    table = diversity.gain_table()
    lines = [
        *_lines("Measured", table, "single_db", "gain_db", "points"),
        *_lines(_EMPIRICAL, table, "single_db", "gain_by_2_2_4_2_db", "dashed"),
        *_lines(_MODEL, table, "predicted_single_db", "gain_by_2_2_4_1_db", "dashed"),
    ]
    figure = Figure("Attenuation at one site (dB)", "Diversity gain (dB)", lines)
    return [figure.stating(of_switching(diversity))]


def improvement(diversity: Diversity) -> list[Figure]:
    """Draw the improvement against the attenuation."""
    table = diversity.improvement_table()
    lines = [
        *_lines("Measured", table, "attenuation_db", "improvement", "points"),
        *_lines(_MODEL, table, "attenuation_db", "by_2_2_4_1", "dashed"),
    ]
    figure = Figure(EXCESS_AXIS, "Improvement factor", lines, log_y=True)
    return [figure.stating(of_switching(diversity))]


def shared_power(diversity: Diversity) -> list[Figure]:
    """Draw the fixed margin for all sites, and that in use if they share power."""
    lines = [
        measured_line(diversity.common, "Fixed margin", diversity.joint.greatest),
        measured_line(diversity.sharing, "Shared power", diversity.joint.shared),
    ]
    note = curve_ends(diversity.common)
    return [percent_figure("Margin (dB)", lines, note, of_sharing(diversity))]


def of_sites(diversity: Diversity) -> str:
    """Return how far apart the sites are, and why any prediction is missing."""
    notes = []
    if diversity.distance_km is not None:
        notes.append(f"The sites are {diversity.distance_km:.1f} km apart.")
    if isinstance(diversity.predicted, str):
        notes.append(diversity.predicted)
    said = {site.results.source.get("frequency_ghz") for site in diversity.sites.values()}
    frequencies = sorted(filter(None, said))
    if len(frequencies) > 1:
        notes.append(f"The frequencies differ, and stay so: {', '.join(frequencies)} GHz.")
    return " ".join(notes)


def diversity_pages(diversity: Diversity) -> list[Page]:
    """Return a page for each of the four figures, whose name is its key."""
    subjects = [
        ("diversity", "Sites", distributions, diversity.sites_table()),
        ("diversity-gain", "Diversity gain", gain, diversity.gain_table()),
        (
            "diversity-improvement",
            "Diversity improvement",
            improvement,
            diversity.improvement_table(),
        ),
        ("diversity-shared-power", "Shared power", shared_power, diversity.shared_power_table()),
    ]
    pages = []
    for key, title, draw, table in subjects:
        figures = draw(diversity)
        text = of_sites(diversity) if draw is distributions else ""
        pages.append(Page(title, text, figures, [table.stating(figures[0].definitions)], key=key))
    return [page_of_cn(page) for page in pages] if diversity.common.is_cn_loss else pages
