"""A seeded sample of the slips in `slips`: a refusal names the place, and following it mends it."""

import random

import pytest

import slips

SAMPLE = random.Random(1).sample(slips.cases(), 60)


@pytest.mark.parametrize("case", SAMPLE, ids=str)
def test_a_slip_is_read_or_its_refusal_mends_it(case):
    what, message = slips.outcome(case)
    assert not what.startswith("FAULT"), message


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (("single ages", "a line break lost", 50), "two rows, which have run together"),
        (("side by side", "a line broken", 50, 3), "broken in two"),
        (("side by side", "a remark after a separator", 1, 2), "8 headings, but the rows"),
        (("groups", "another digit", 1), "'9' stands where those around it lack '0'"),
        (("age by age", "a letter for a digit", 202, 2), "if it is 100+"),
        (("ages across", "another digit", 1, 51), "the age '90' appears twice"),
        (("ages across", "a separator doubled", 3, 50), "take out the stray cell"),
        (("ages across", "a bar for each separator", 3), "not separated by ','"),
        (("ages across", "a row lost", 1), "to add a row of ages"),
        (("deaths", "a row lost", 50), "if it has lost what follows row 50"),
        (("exposures", "a row lost", 50), "if its partner has lost what follows row 50"),
        (("exposures", "a letter for a digit", 0, 2), "if the heading '202O' is wrong"),
        (("sections", "a blank", 103), "another table may start here"),
        (("HMD", "a row lost", 103), "the year ends with no open group"),
        (("HMD", "a first sign lost", 2, 2), "expected Year Age Female"),
    ],
    ids=lambda value: str(slips.Case(*value)) if isinstance(value, tuple) else "",
)
def test_the_cause_of_a_slip_is_named(case, said):
    what, message = slips.outcome(slips.Case(*case))
    assert what == "mended"
    assert said in message


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (("groups", "a separator lost", 20), "row 21 is left out, as it has no age"),
        (("French, with notes", "a separator lost", 22), "row 23 is left out"),
        (("ages across", "a blank", 1, 101), "column CX is of unknown age"),
        (("each with its ages", "a blank", 1, 1), "left out: column B"),
        (("single ages", "a lost decimal mark", 101, 1), "changes hundreds of times over"),
    ],
    ids=lambda value: str(slips.Case(*value)) if isinstance(value, tuple) else "",
)
def test_a_slip_at_the_edge_of_a_table_draws_a_warning(case, said):
    what, message = slips.outcome(slips.Case(*case))
    assert what == "warned"
    assert said in message
