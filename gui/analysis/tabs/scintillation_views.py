"""The charts of a scintillation study."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import numpy as np

from gui.theme import Ink
from gui.widgets.chart import Chart
from gui.widgets.figure_chart import draw_curves
from processing.beacon.scintillation import Scintillation, State, daily_cycle, distribution
from processing.reporting import scintillation
from processing.study.scintillation_study import ScintillationStudy
from processing.tables import Curve
from processing.utc import DAY_S, readable

STATE_INKS = {"Clear": Ink.BLUE, "Rain": Ink.GREEN, "Unsteady": Ink.GREY}
_COUNTED = {"Clear": State.CLEAR, "Rain": State.RAIN}
MEAN_EXCESS = "Mean excess attenuation (dB)"
_FITS = "Fit for each event"


def _by_state(study: ScintillationStudy) -> dict[str, Scintillation]:
    return {name: study.windows.only(state) for name, state in _COUNTED.items()}


def mean_sigmas(study: ScintillationStudy) -> dict[str, str]:
    """Return the mean sigma in each state that has any window, by its caption."""
    states = {name: windows for name, windows in _by_state(study).items() if windows}
    return {
        f"{name}: mean sigma of {len(windows):,} windows": f"{windows.sigma_db.mean():.3f} dB"
        for name, windows in states.items()
    }


def spectrum_text(study: ScintillationStudy) -> str:
    return "! " * (not study.spectrum) + scintillation.spectrum_text(
        study.spectrum, study.spectrum_fit
    )


class AgainstRain(Chart):
    def __init__(self) -> None:
        super().__init__(MEAN_EXCESS, "Sigma (dB)")
        self._study: ScintillationStudy | None = None
        self.add_points("Clear", Ink.BLUE)
        self.add_points("Rain", Ink.GREEN, symbol="t")
        self.add_curve(_FITS, Ink.TEXT, width=2)

    def show_study(self, study: ScintillationStudy) -> None:
        self._study = study
        own = _by_state(study)
        ends = [
            (x, f.intercept_db + f.slope * x)
            for f in study.fits
            for x in (*f.excess_range_db, np.nan)
        ]
        x, y = np.array(ends).reshape(-1, 2).T
        self.set_data({n: (w.mean_excess_db, w.sigma_db) for n, w in own.items()} | {_FITS: (x, y)})

    def describe(self, x: float, y: float = 0.0) -> str:
        fits = self._study.fits if self._study else []
        spanning = [fit for fit in fits if fit.excess_range_db[0] <= x <= fit.excess_range_db[1]]
        if not spanning:
            return f"{x:.2f} dB, sigma {y:.3f} dB"
        fit = min(spanning, key=lambda fit: abs(fit.intercept_db + fit.slope * x - y))
        line = f"{fit.intercept_db:.3f} {fit.slope:+.4f} × excess"
        return f"Event of {readable(fit.event.start_s)}: sigma = {line}, r = {fit.correlation:.2f}"


class TwoDays(Chart):
    def __init__(self) -> None:
        super().__init__("Hour of the day (UTC)", "Sigma (dB)")

    def show_days(self, days: Mapping[date, Scintillation]) -> None:
        self.remove_curves()
        data = {}
        for (day, windows), ink in zip(days.items(), (Ink.BLUE, Ink.ORANGE), strict=False):
            self.add_points(str(day), ink, size=3, symbol="o" if ink is Ink.BLUE else "s")
            data[str(day)] = windows.time_s % DAY_S / 3600, windows.sigma_db
        self.set_data(data)


class TwoDaysAgainstRain(Chart):
    def __init__(self) -> None:
        empty = scintillation.two_days_figure({})
        super().__init__(empty.x_label, empty.y_label)

    def show_days(self, days: Mapping[date, Scintillation]) -> None:
        points = {}
        for day, windows in days.items():
            is_steady = windows.state != State.UNSTEADY
            points[day] = Curve(windows.mean_excess_db[is_steady], windows.sigma_db[is_steady])
        self.source = scintillation.two_days_figure(points)
        self.remove_curves()
        for line, ink, symbol in zip(self.source.lines, (Ink.BLUE, Ink.ORANGE), "os", strict=False):
            self.add_points(line.name, ink, size=3, symbol=symbol)
        self.set_data({line.name: (line.x, line.y) for line in self.source.lines})


class _ByState(Chart):
    def __init__(self, x_label: str, y_label: str) -> None:
        super().__init__(x_label, y_label)
        for name in _COUNTED:
            self.add_curve(name, STATE_INKS[name], width=2, dashed=name == "Rain")


class Distribution(_ByState):
    def __init__(self) -> None:
        super().__init__("Sigma (dB)", "Windows (%)")

    def show_study(self, study: ScintillationStudy) -> None:
        own = _by_state(study)
        top_db = max([0.01, *(float(np.quantile(w.sigma_db, 0.995)) for w in own.values() if w)])
        edges_db = np.linspace(0, 1.2 * top_db, 49)
        middles_db = (edges_db[1:] + edges_db[:-1]) / 2
        self.set_data({n: (middles_db, distribution(w, edges_db)) for n, w in own.items() if w})


class DailyCycle(_ByState):
    def __init__(self) -> None:
        super().__init__("Hour of the day (UTC)", "Mean sigma (dB)")

    def show_study(self, study: ScintillationStudy) -> None:
        self.set_data({name: daily_cycle(windows) for name, windows in _by_state(study).items()})


class PowerSpectrum(Chart):
    def __init__(self) -> None:
        super().__init__("Frequency (Hz)", "Power density (dB²/Hz)", log_x=True, log_y=True)

    def show_study(self, study: ScintillationStudy) -> None:
        self.remove_curves()
        if study.spectrum:
            draw_curves(self, scintillation.spectrum_figure(study.spectrum, study.spectrum_fit))
