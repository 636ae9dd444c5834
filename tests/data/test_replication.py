import pytest

import mortlab as ml
from mortlab.data import replication


def test_an_estimate_that_no_longer_matches_is_named():
    paper, stored = ml.Replication("health_stock"), ml.load_estimates("health_stock_france")
    paper.keep("health_stock_france", stored)
    stored.loc[3, "aging"] *= 1.01
    with pytest.raises(ValueError, match=r"aging = .* in row 3"):
        paper.keep("health_stock_france", stored)
    with pytest.raises(ValueError, match="other rows or columns"):
        paper.keep("health_stock_france", stored[1:])


def test_a_table_that_the_paper_lacks_is_refused():
    with pytest.raises(ValueError, match="none of these numbers under 'Table 9'"):
        ml.Replication("health_stock").compare("Table 9", {"a": {"b": 1.0}})


@pytest.mark.parametrize(
    ("value", "printed", "shown"),
    [(38.2796, "38.28", "38.28"), (0.000314, "0.0006", "0.00031"), (0.27871, "0.4075", "0.279")],
)
def test_our_numbers_follow_the_printed_precision(value, printed, shown):
    assert replication.like(value, printed) == shown


def test_every_stored_set_has_a_note():
    manual = (replication.FILES / "README.md").read_text(encoding="utf-8")
    names = [file.stem for file in replication.FILES.glob("estimates/*.csv")]
    assert names
    assert [n for n in names if f"\n`{n}`\n: " not in manual and "replicated_" not in n] == []
