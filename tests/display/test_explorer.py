import base64
import json
import re

import matplotlib.pyplot as plt
import pytest

import mortlab as ml


def draw(slope, name):
    _, ax = plt.subplots(figsize=(2, 2))
    ax.plot([0, 1 / slope])
    ax.set(ylim=(0, 1), title=name)


@pytest.fixture
def explorer():
    return ml.Explorer(
        draw,
        alt='A "line"',
        slope=ml.Slider("Slope <b>", [1, 2, 4], default=2),
        name=ml.Slider("Name", ["a", "</script>"]),
    )


def encoded(png):
    return base64.b64encode(png).decode()


def test_live_sliders_redraw(explorer):
    slope, _, image = explorer.widget().children
    assert encoded(explorer.picture(slope=2, name="a")) in image.value
    slope.value = 4
    assert encoded(explorer.picture(slope=4, name="a")) in image.value
    assert explorer.picture(slope=4) != explorer.picture()
    assert plt.get_fignums() == []


def test_static_frames_run_through_the_last_slider_first(explorer):
    frames = json.loads(re.search(r"const frames = (.*);", explorer.html())[1])
    assert len(set(frames)) == 6
    assert frames[3].endswith(encoded(explorer.picture(slope=2, name="</script>")))


def test_labels_stay_text(explorer):
    html = explorer.html()
    assert html.count("</script>") == 1
    assert "Slope &lt;b&gt;" in html
    assert 'alt="A &quot;line&quot;"' in html


def test_a_failing_frame_is_never_hidden():
    explorer = ml.Explorer(lambda s: draw(s, "a"), alt="A line", s=ml.Slider("Slope", [1, 0]))
    with pytest.raises(ZeroDivisionError, match=re.escape("explorer at {'s': 0}")):
        explorer.html()
    slider, image = explorer.widget().children
    slider.value = 0
    assert "ZeroDivisionError" in image.value
    assert plt.get_fignums() == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ml.Slider("Year", [1900]), "two or more"),
        (lambda: ml.Slider("", [1, 2]), "needs a label"),
        (lambda: ml.Slider("Year", [1, 2], default=3), "default 3"),
        (lambda: ml.Explorer(draw, alt="", slope=ml.Slider("S", [1, 2])), "alt must"),
        (lambda: ml.Explorer(draw, alt="A", slope=[1, 2]), "Slider"),
        (lambda: ml.Explorer(lambda s: s, alt="A", s=ml.Slider("S", [1, 2])).picture(), "not 0"),
        (lambda: ml.Explorer(draw, alt="A", s=ml.Slider("S", range(999))).html(), "999 comb"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
