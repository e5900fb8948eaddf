"""What the automatic reference assumes of a link before it has seen the record."""

from __future__ import annotations

from dataclasses import dataclass

from processing.parameters import Parameter, SettingError, Settings

# A standard deviation for each of `covariance.TERMS`.
_CLEAR_SKY_DB = (1.5, 0.5, 0.05, 0.02, 0.15, 0.08, 0.1, 0.04, 0.2, 0.06, 0.04, 0.05, 0.02)


@dataclass(frozen=True)
class Priors(Settings):
    """The priors of `level = clear sky + steps + equipment − rain + noise`, and its optional terms.

    "The automatic reference" in `docs/methods.md` has the equations. An optional term is used only
    where the record supports it. A cost is in natural units of log-likelihood.
    """

    clear_sky_db: tuple[float, ...] = Parameter(
        "Clear-sky terms",
        "dB",
        (0.001, 15),
        decimals=3,
        hint="the size of each, before it is learnt",
    ).field(_CLEAR_SKY_DB)
    most_walk_db: float = Parameter(
        "Fastest drift", "dB", (0.012, 1), decimals=3, hint="of clear sky, in a quarter of an hour"
    ).field(0.035)
    free_drift_db: float = Parameter(
        "Free drift",
        "dB",
        (0, 20),
        hint="how far clear sky may stray from its usual level at no cost",
    ).field(0.8)
    rains_per_day: float = Parameter(
        "Rains a day", "", (0.01, 10), hint="how often one begins"
    ).field(1.0)
    rises_per_day: float = Parameter(
        "Rises a day", "", (0, 10), hint="how often the level leaves clear sky upwards"
    ).field(0.2)
    wet_odds: float = Parameter(
        "Odds of a wet gauge", "", (1, 1000), hint="how much likelier it makes rain on the path"
    ).field(5.0)
    step_cost: float = Parameter(
        "Cost of a step", "", (0, 1e6), hint="the evidence that a change of level needs"
    ).field(10.0)
    swing_cost: float = Parameter(
        "Cost of a swing", "", (0, 1e6), hint="the evidence that a daily swing needs"
    ).field(27.0)
    with_cycles: bool = Parameter(
        "Cycles", hint="model the equipment's cycles of up to 90 minutes"
    ).field(True)
    with_nightly_dips: bool = Parameter(
        "Nightly dips", hint="model a dip that comes at one hour each day"
    ).field(True)
    with_air: bool = Parameter(
        "Measured air", hint="take out the changes of the measured clear air"
    ).field(True)
    with_temperature: bool = Parameter(
        "Temperature", hint="let the gain follow the outside temperature"
    ).field(True)
    snow_below_c: float = Parameter(
        "Snow below", "°C", (-100, 10), decimals=1, hint="a fade in colder air is marked as snow"
    ).field(1.5)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.clear_sky_db) != len(_CLEAR_SKY_DB):
            raise SettingError("clear_sky_db", f"takes {len(_CLEAR_SKY_DB)} values")
