"""Words, codes and columns that look like a table's keys or units, and are not."""

import warnings

import pytest
from numpy.testing import assert_allclose

import mortlab as ml
from office_layouts import ABRIDGED, SINGLE, as_ods, as_text, beside, labels, of, read, truth

TABLE = truth()


@pytest.mark.parametrize(
    ("title", "keys"),
    [
        ("Isle of Man life table 2021", {"year": 2021}),
        ("Life table: females (for males see Table 1)", {"sex": "female"}),
        ("Life table, total (females)", {"sex": "female"}),
        ("2020-based life table, males", {"sex": "male"}),
        ("2020-based life table for 2045", {"year": 2045}),
        ("Life table no. 1950", {}),
        ("Table de mortalité France hors Mayotte - Femmes", {"sex": "female"}),
        ("Life table 2020 (excluding women)", {"year": 2020}),
        ("Life table excluding overseas regions, women", {"sex": "female"}),
    ],
)
def test_a_title_gives_only_the_keys_that_it_states(title, keys):
    frame = read(as_text([[title], ["x", "qx", "ex"], *beside(SINGLE, *of(TABLE, "qx ex"))]))
    assert frame.filter(["sex", "year"]).iloc[0].to_dict() == keys


SHORT = truth(ages=ABRIDGED)
NUMBERS = [age + 1 for age in ABRIDGED] * 2


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Alter", NUMBERS),
        ("Geschlecht", ["männlich", "weiblich"] * 20),
        ("Zeit", [1900 + number for number in NUMBERS]),
        ("Kohorte", NUMBERS),
        ("Bundesland", [""] * 10 + ["a"] * 30),
        ("day", NUMBERS),
        ("cause", ["a", "b"] * 20),
        ("Sterberate", NUMBERS),
        ("Sterbewahrscheinlichkeit", NUMBERS),
        ("Gestorbene", ["none"] * 40),
        ("qx_male", NUMBERS),
    ],
)
def test_a_spare_column_neither_replaces_splits_nor_stops_a_plain_table(heading, cells):
    rows = beside(cells, [2019] * 20 + [2020] * 20, ABRIDGED * 2, [*SHORT.mx] * 2)
    with pytest.warns(UserWarning, match=f"left out: {heading}"):
        frame = read(as_text([["Alter", "Jahr"], [heading, "year", "age", "mx"], *rows]))
    assert list(frame) == ["year", "age", "width", "mx"]
    assert_allclose(frame.mx, [*SHORT.mx] * 2, rtol=1e-4)


def test_a_spare_column_may_add_a_key_but_not_change_one():
    rows = [["UT", "Nord", "Hommes", *row] for row in beside(ABRIDGED, SHORT.mx)]
    frame = read(as_text([["country", "Land", "Sexe", "age", "mx"], *rows]))
    assert list(frame.iloc[0, :2]) == ["UT", "male"]


def test_named_columns_are_part_of_a_plain_table():
    rows = [[1, sex, age, 5, 1000] for sex in "fm" for age in ABRIDGED]
    content = as_text([["life table", "sex", "Wiek", "Zgony", "population"], *rows])
    assert_allclose(read(content, columns={"age": "Wiek", "deaths": "Zgony"}).mx, 0.005)


def test_the_only_plain_sheet_is_read_alone_unless_others_are_chosen():
    rows = beside(ABRIDGED, SHORT.mx)
    content = as_ods({"A": [["age", "mx"], *rows], "B": [["Alter", "Sterberate"], *rows]})
    with pytest.warns(UserWarning, match=r'member=\["A", "B"\]'):
        assert "population" not in read(content)
    assert set(read(content, member=["A", "B"]).population) == {"A", "B"}


def test_codes_and_labels_in_one_cell():
    head = ["indic_de: Demographic indicator", "sex: Sex", "age: Age class"]
    head += ["geo: Geopolitical entity (reporting)", "TIME_PERIOD: Time"]
    head += ["OBS_VALUE: Observation value"]
    ages = labels(SINGLE, "Y{0}: {0} years", last="Y_GE{0}: {0} years or over")
    rows = [
        ["DEATHRATE: Age specific death rate (Mx)", "F: Females", age, "UT: Utopia", 2020, rate]
        for age, rate in beside(ages, TABLE.mx)
    ]
    frame = read(as_text([head, *rows]))
    assert list(frame.iloc[0, :3]) == ["UT: Utopia", "female", 2020]
    assert_allclose(frame.mx, TABLE.mx, rtol=1e-4)


def test_numbered_columns_under_ages_that_run_across():
    rows = [["region", *labels(ABRIDGED)], range(1, 22), ["North", *SHORT.mx]]
    assert read(as_text(rows), measure="mx").population.tolist() == ["North"] * 20


def test_an_age_that_starts_with_the_word_is_no_heading():
    table, ages = truth(ages=ABRIDGED), labels(ABRIDGED, "Age {}", "Age {}-{}", "Age {}+", "<1")
    frame = read(as_text([["Dim2", "mx"], *beside(ages, table.mx)]))
    assert_allclose(frame.mx, table.mx, rtol=1e-4)


def test_fractions_that_a_workbook_shows_as_percentages():
    def under_a_percent_sign(column):
        return read(as_ods({"Sheet1": [["Age", "qx (%)"], *beside(SINGLE, *of(TABLE, column))]}))

    with pytest.warns(UserWarning, match="taken as fractions"):
        assert_allclose(under_a_percent_sign("qx").qx, TABLE.qx)
    assert_allclose(under_a_percent_sign("qx*100").qx, TABLE.qx)


def test_percentages_that_could_be_fractions_are_not_read_silently():
    rows = [["Age", "mx (%)"], *([age, 0.001] for age in range(30))]
    with pytest.warns(UserWarning, match="take the % out of the heading"):
        read(as_ods({"Sheet1": rows}))
    rows[0] = ["Age", "mx"]
    assert_allclose(read(as_ods({"Sheet1": rows})).mx, 0.001)


@pytest.mark.parametrize("heading", ["qx (%)", "qx"])
def test_fractions_with_the_ages_across_are_right_or_draw_a_warning(heading):
    rows = [["Age", *SINGLE], [heading, *TABLE.qx]]
    with warnings.catch_warnings(record=True, action="always") as warned:
        data = read(as_ods({"Sheet1": rows}))
    assert warned or data.qx.to_numpy() == pytest.approx(TABLE.qx.to_numpy())


@pytest.mark.parametrize("names", [["M", "F"], ["m(x)", "e(x)"]])
def test_a_letter_beside_age_0_is_no_month(names):
    other = TABLE.mx if "F" in names else TABLE.ex
    rows = [
        [age, name, column[age]]
        for age in SINGLE
        for name, column in zip(names, (TABLE.mx, other), strict=True)
    ]
    head = ["age", "sex", "mx"] if "F" in names else ["age", "indicator", "value"]
    assert_allclose(read(as_text([head, *rows])).mx[-101:], TABLE.mx, rtol=1e-4)


def test_the_content_of_an_upload_needs_a_file_round_it():
    with pytest.raises(ValueError, match="BytesIO"):
        ml.read_mortality(memoryview(b"age,mx\n0,0.01\n1,0.1"))
