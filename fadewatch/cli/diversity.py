"""`diversity`: the results of several sites, in the time that they have in common."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.saved import open_folder
from processing.formats.results.tables import write_tables
from processing.formats.writing.stage import staged
from processing.reporting.as_json import diversity_json
from processing.reporting.diversity import diversity_pages
from processing.reporting.files import write_figure
from processing.study.comparing import diversity_of
from processing.study.fields import FigureChoice
from processing.study.results_folder import files_read

_COUNTED_BY = ("with_snow", "with_doubtful", "filter_hz", "thresholds_db", "percentages", "latex")


def add_to(commands: options.Commands) -> None:
    summary = "give the joint exceedance of several sites, and the gain from diversity"
    example = "spino tito --json\nspino tito graz --out three-sites"
    parser = options.add_command(commands, "diversity", summary, example, _diversity)
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="the results of the site that gains are over")
    add("others", metavar="DIR", type=Path, nargs="+", help="those of the other sites")
    add("--channel", metavar="NAME", help="where there are several (default: the first)")
    add("--label", metavar="TEXT", action="append", default=[], help="one for each site")
    add("--json", action="store_true", help="print JSON")
    add("--out", metavar="DIR", type=Path, help="write every table and figure here")
    title = "in place of the first study's, for all sites"
    study_options.add_fields(parser, title, *study_options.RANGE, *_COUNTED_BY)


def _diversity(parsed: argparse.Namespace) -> None:
    sites = {"compare": parsed.others, "labels": parsed.label, "channel": parsed.channel}
    choice = FigureChoice(name="diversity", **sites)
    engine, results = open_folder(parsed.folder, parsed.station, **study_options.given(parsed))
    with workers_for(parsed) as workers:
        diversity, details = diversity_of(engine, results, choice, workers)
    pages = diversity_pages(diversity)
    if parsed.out:
        tables = [table for page in pages for table in page.tables]
        settings = engine.study.statistics
        with staged(parsed.out, files_read(engine.study, results)) as stage:
            for_latex = settings.for_latex if settings.wants_latex else None
            write_tables(stage, tables, details, for_latex)
            for page in pages:
                write_figure(page.figures, stage.path / f"{page.key}.pdf", details=details)
    if parsed.json:
        print(json.dumps(diversity_json(diversity, details.get("simulated") == "yes"), indent=1))
    else:
        print(*(page.as_text() for page in pages), sep="\n\n")
