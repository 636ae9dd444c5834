import matplotlib.pyplot as plt
import pytest

import mortlab as ml


@pytest.fixture
def ax():
    with plt.rc_context():
        ml.use_style()
        figure, ax = plt.subplots()
        yield ax
    plt.close(figure)


def test_a_log_axis_shows_rates(ax):
    ax.plot([1e-5, 10])
    ml.log_axis(ax, "Rate")
    assert {"0.00001", "0.01", "1", "10"} <= {tick.get_text() for tick in ax.get_yticklabels()}


def test_a_label_sits_on_its_line(ax):
    (line,) = ax.plot([0, 10, 20], [5, 7, 9])
    ml.label_line(line, "here", 12, "below left")
    (label,) = ax.texts
    assert (tuple(label.xy), label.get_ha(), label.get_va()) == ((10, 7), "right", "top")
    assert label.get_color() == ml.COLORS["model"]
    with pytest.raises(ValueError, match="side must"):
        ml.label_line(line, "here", 12, "up")
