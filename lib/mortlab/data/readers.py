"""From a user's files to one tidy frame of death rates."""

from os import PathLike
from pathlib import Path

import pandas as pd

from mortlab.data.hmd import read_hmd

_COUNTS = {"deaths": ("Deaths", "Exposures"), "exposure": ("Exposures", "Deaths")}


def read_mortality(
    path: str | PathLike[str], exposure: str | PathLike[str] | None = None
) -> pd.DataFrame:
    """Read age-specific mortality from a Human Mortality Database text file, plain or gzipped.

    Parameters
    ----------
    path : path
        Death rates, a life table, or deaths; period or cohort; single or grouped ages and years.
    exposure : path, optional
        The exposures that go with a file of deaths. By default they are taken from the file beside
        it that has ``Exposures`` in place of ``Deaths`` in its name.

    Returns
    -------
    pandas.DataFrame
        ``population``, ``sex`` (female, male, total), ``year`` or ``cohort``, ``age``, ``width``
        (infinite for the open interval) and ``mx``; ``deaths`` and ``exposure``, or ``qx`` and the
        other life-table columns, where the file has them. Grouped years add ``last_year`` or
        ``last_cohort``. A rate that HMD leaves out, or that has no exposure, is NaN.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "Mx_5x1.txt")
    ...     _ = file.write_text('''Utopia, Death rates (period 5x1)
    ...
    ...       Year  Age  Female  Male  Total
    ...       2000  0    0.004   0.006 0.005
    ...       2000  1+   0.012   .     0.013''')
    ...     read_mortality(file).query("sex == 'male'")
      population   sex  year  age  width     mx
    2     Utopia  male  2000    0    1.0  0.006
    3     Utopia  male  2000    1    inf    NaN
    """
    file = Path(path)
    frame = read_hmd(file)
    if exposure is not None and "deaths" not in frame:
        raise ValueError(f"exposure= goes with a file of deaths, which {file.name} is not")
    if "mx" in frame:
        return frame
    held = str(frame.columns[-1])
    if held not in _COUNTS:
        raise ValueError(
            f"{file.name} holds {held}, not age-specific mortality; "
            "choose a file of death rates, deaths or life tables, or read this one with read_hmd"
        )
    partner = _beside(file, held) if exposure is None else Path(exposure)
    other, keys = read_hmd(partner), list(frame.columns[:-1])
    if {held, other.columns[-1]} != set(_COUNTS):
        raise ValueError(f"{file.name} and {partner.name} must hold deaths and exposure, one each")
    if not frame[keys].equals(other.iloc[:, :-1]):
        raise ValueError(
            f"{file.name} and {partner.name} differ in population, years or ages; "
            "download both from the same release"
        )
    pair = frame.merge(other, on=keys)[[*keys, "deaths", "exposure"]]
    return pair.assign(mx=pair["deaths"] / pair["exposure"].where(pair["exposure"] > 0))


def _beside(file: Path, held: str) -> Path:
    """The file of exposures beside one of deaths, or the reverse."""
    this, other = _COUNTS[held]
    name = file.name.replace(this, other).removesuffix(".gz")
    for candidate in (file.with_name(name), file.with_name(f"{name}.gz")):
        if candidate != file and candidate.is_file():
            return candidate
    raise ValueError(
        f"{file.name} holds {held} only, and no {other} file lies beside it; "
        "give both as read_mortality(deaths_file, exposure=exposure_file)"
    )
