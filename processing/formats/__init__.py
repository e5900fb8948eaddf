"""Reading and writing files: logs, event lists and exports."""

from processing.formats.logs.campaign import Campaign
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.opening import open_campaign
from processing.formats.logs.overview import Overview, survey
from processing.formats.logs.reader import read_log
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.results.event_file import read_events, write_events
from processing.formats.results.export import export_logs, export_results
from processing.formats.results.folder import open_results
from processing.formats.soundings.reader import read_soundings
from processing.formats.text.options import ReadOptions

__all__ = [
    "Campaign",
    "Log",
    "LogReport",
    "Overview",
    "ReadOptions",
    "export_logs",
    "export_results",
    "open_campaign",
    "open_results",
    "read_events",
    "read_gauge",
    "read_log",
    "read_radiometer",
    "read_soundings",
    "read_weather",
    "survey",
    "write_events",
]
