"""Every model as a calculator, for the `predict` command and the Calculators tab."""

from processing.prediction.calculators import budget, paths, rain, slant

__all__: list[str] = []

CALCULATORS = {
    each.name: each for group in (slant, rain, budget, paths) for each in group.CALCULATORS
}
