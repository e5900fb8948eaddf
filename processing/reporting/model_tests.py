"""The one table in which every model is scored."""

from __future__ import annotations

from processing.figures import Page
from processing.reporting.cn_loss import page_of_cn
from processing.statistics.across import Across
from processing.statistics.tables.model_tests import model_test_table

_VARIABLES = (
    "The mean, standard deviation and RMS of ITU-R P.311's test variable, which is positive if the "
    "model is too high. For attenuations it is ln(predicted / measured) from 1 % down, weighted "
    "down under 10 dB. For the rain rate, P and 1 − F it is that logarithm alone, and for the fade "
    "slope it is the difference of the two percentages over their mean."
)
_NOT_A_YEAR = "A model of an average year is scored only against one, with no days left out."


def model_tests_page(across: Across) -> Page:
    """Return the scores of all beacons. A lone one is not named."""
    table = model_test_table(across).stating(_VARIABLES)
    if "" in across.beacons:
        table = table.choosing(column.key for column in table.columns if column.key != "beacon")
    sentences = [] if table.length else ["No model can be scored against this record."]
    if not all(beacon.statistics.can_be_scored for beacon in across.beacons.values()):
        sentences.append(_NOT_A_YEAR)
    listed = [table] if table.length else []
    page = Page("Model tests", " ".join(sentences), tables=listed, key=table.key)
    return page_of_cn(page) if across.is_cn_loss else page
