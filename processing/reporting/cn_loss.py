"""The wording of results whose excess is a loss of C/N, and no attenuation."""

from __future__ import annotations

import re
from dataclasses import replace

from processing.figures import Figure, Page, Table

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
    """Return the page reworded. The cells of its tables may be the user's text, and stay."""
    tables = [
        Table(
            in_words_of_cn(table.title),
            [in_words_of_cn(column) for column in table.columns],
            table.rows,
            in_words_of_cn(table.definitions),
        )
        for table in page.tables
    ]
    figures = [figure_of_cn(figure) for figure in page.figures]
    return Page(in_words_of_cn(page.title), in_words_of_cn(page.text), figures, tables)
