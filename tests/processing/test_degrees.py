import pytest

from processing.geometry.degrees import parse_degrees


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("8.6877 W", -8.6877),
        ("w 8,6877", -8.6877),
        ("-8.6877° E", -8.6877),
        ("8° 41.25' E", 8.6875),
        ("8°41'15\"W", -8.6875),
        ("-0:30", -0.5),
        ("8.6877 N", None),
        ("-8.6877 W", None),
        ("8 75", None),
        ("8.5 30", None),
        ("E 8 W", None),
        ("", None),
    ],
)
def test_a_longitude_as_people_write_it(text, degrees):
    assert parse_degrees(text, "EW") == pytest.approx(degrees)
