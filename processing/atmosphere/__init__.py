"""Clear air: gases and cloud, from soundings, radiometers, surface weather or a climate."""
