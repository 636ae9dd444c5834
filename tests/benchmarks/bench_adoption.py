"""An adoption equilibrium against the NumPy statement of the model, and a full calibration."""

import mortlab as ml
from adoption_reference import equilibrium, france
from timing import report, seconds


def main() -> None:
    model, economy = ml.Adoption(), france()
    peer = ("NumPy, vectorised over ages", seconds(lambda: equilibrium(model, economy), 3))
    report("Adoption: equilibrium for 1816-2017", seconds(lambda: model.solve(economy)), *peer)
    deaths = ml.load_estimates("adoption_trends", series="death rate", place="France")["value"]
    free = ["curvature", "life_value", "goods_weight", "substitution", "efficiency"]
    free += ["max_contacts", "modern_share"]
    full = seconds(lambda: ml.Adoption().fit(economy, deaths, free=free), 1)
    report("Adoption: calibration of seven parameters", full)


if __name__ == "__main__":
    main()
