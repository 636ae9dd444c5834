"""Life tables and laws of mortality: the library behind the book *Laws of Mortality*."""

from importlib.metadata import version

from mortlab.data.bundled import load, load_estimates
from mortlab.data.hmd import read_hmd
from mortlab.data.readers import read_mortality
from mortlab.data.replication import Replication
from mortlab.data.sources import MissingSourceError, source_folder, source_path
from mortlab.display.explorer import Explorer, Slider
from mortlab.display.style import COLORS, label_line, log_axis, shades, use_style
from mortlab.health_stock.fitting import HealthStockFit
from mortlab.health_stock.model import HealthStock
from mortlab.health_stock.shocks import Shock
from mortlab.lexis import cohort_diagonal
from mortlab.life_table import life_table
from mortlab.summaries import (
    age_at_death_quantile,
    gini,
    interquartile_range,
    life_expectancy,
    lifespan_disparity,
    modal_age,
    summarize,
)

__version__ = version("mortlab")
__all__ = [
    "COLORS",
    "Explorer",
    "HealthStock",
    "HealthStockFit",
    "MissingSourceError",
    "Replication",
    "Shock",
    "Slider",
    "age_at_death_quantile",
    "cohort_diagonal",
    "gini",
    "interquartile_range",
    "label_line",
    "life_expectancy",
    "life_table",
    "lifespan_disparity",
    "load",
    "load_estimates",
    "log_axis",
    "modal_age",
    "read_hmd",
    "read_mortality",
    "shades",
    "source_folder",
    "source_path",
    "summarize",
    "use_style",
]
