"""The wording of results whose excess is a loss of C/N, and no attenuation."""

from __future__ import annotations

import re
from dataclasses import replace

from processing.figures import Figure, Page
from processing.tables import Table, as_key

EXPLANATION = (
    "This is a loss of C/N, which is deeper than the fade of the signal, because rain also warms "
    "the sky. So nothing is predicted beside it. To convert it, process the logs with "
    "`system_noise_k`."
)
_ATTENUATION = re.compile(r"\b(?:excess attenuation|excess|attenuation)\b", re.IGNORECASE)


def in_words_of_cn(text: str) -> str:
    """Return one of our own labels or sentences with "loss of C/N" for the excess attenuation."""
    return _ATTENUATION.sub(
        lambda word: "Loss of C/N" if word[0][0].isupper() else "loss of C/N", text
    )


def figure_of_cn(figure: Figure) -> Figure:
    """Return the figure with its axes, curves and caption reworded."""
    return replace(
        figure,
        x_label=in_words_of_cn(figure.x_label),
        y_label=in_words_of_cn(figure.y_label).replace("Level (dB)", "C/N (dB)"),
        lines=[replace(line, name=in_words_of_cn(line.name)) for line in figure.lines],
        definitions=in_words_of_cn(figure.definitions),
    )


def page_of_cn(page: Page) -> Page:
    """Return the page reworded, with its figures and its tables."""
    return replace(
        page,
        title=in_words_of_cn(page.title),
        text=in_words_of_cn(page.text),
        figures=[figure_of_cn(figure) for figure in page.figures],
        tables=[_table_of_cn(table) for table in page.tables],
        numbers={in_words_of_cn(caption): text for caption, text in page.numbers.items()},
    )


def _table_of_cn(table: Table) -> Table:
    """Its keys are reworded too, since a CSV file shows them. Its cells may be the user's text."""
    columns = {
        replace(column, key=key_of_cn(column.key, "_"), label=in_words_of_cn(column.label)): values
        for column, values in table.columns.items()
    }
    title, stated = in_words_of_cn(table.title), in_words_of_cn(table.definitions)
    return Table(key_of_cn(table.key, "-"), title, columns, stated)


def key_of_cn(key: str, joint: str) -> str:
    """Return the key of a table or a column, whose words are joined by `joint`, reworded."""
    return as_key(in_words_of_cn(key.replace(joint, " ")), joint)
