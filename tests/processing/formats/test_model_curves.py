"""Which columns of a user's table are models, and of what."""

import pytest

from processing.errors import InputError
from processing.formats.model_curves import read_model_curves


def read(folder, name, text):
    (folder / name).write_text(text)
    return read_model_curves(folder / name)


def test_a_column_of_one_value_is_no_model(tmp_path):
    [curve] = read(tmp_path, "m.csv", "percent,freq_ghz,attenuation\n0.01,19.7,25\n1,19.7,2\n")
    assert curve.attenuation_db.tolist() == [25, 2]


@pytest.mark.parametrize(
    ("name", "column", "quantity"),
    [
        ("m.csv", "A_tot (dB)", "total"),
        ("total.csv", "A_db", "total"),
        ("total.csv", "rain_db", "excess"),
        ("m.csv", "A_db", "excess"),
    ],
)
def test_the_column_or_else_the_file_names_the_total(tmp_path, name, column, quantity):
    assert read(tmp_path, name, f"percent,{column}\n0.01,25\n1,2\n")[0].quantity == quantity


def test_fractions_are_not_taken_for_percentages(tmp_path):
    with pytest.raises(InputError, match="a fraction or a percentage"):
        read(tmp_path, "m.csv", "p,A_dB\n0.0001,25\n0.01,2\n")
