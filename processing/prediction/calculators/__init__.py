"""Every model as a calculator, for the `predict` command and the Calculators tab."""

from processing.prediction.calculators import air, budget, paths, rain, slant

__all__: list[str] = []

SUBJECTS = {
    "The Earth–space path": slant.CALCULATORS,
    "Rain and its drops": rain.CALCULATORS,
    "Gases and fog": air.CALCULATORS,
    "Noise and the link budget": budget.CALCULATORS,
    "Bands and other paths": paths.CALCULATORS,
}
CALCULATORS = {each.name: each for group in SUBJECTS.values() for each in group}
