"""The Gompertz-Makeham law in location-scale form, and life expectancy taken apart."""
