"""Reading and writing files: logs, event lists and exports."""

from processing.formats.campaign import Campaign
from processing.formats.event_file import read_events, write_events
from processing.formats.export import export_logs, export_results
from processing.formats.gauge import read_gauge
from processing.formats.log import Log, LogReport, ReadOptions
from processing.formats.log_reader import read_log
from processing.formats.opening import open_campaign
from processing.formats.overview import Overview, survey
from processing.formats.radiometer import read_radiometer, read_weather
from processing.formats.result_folder import open_results
from processing.formats.soundings import read_soundings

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
