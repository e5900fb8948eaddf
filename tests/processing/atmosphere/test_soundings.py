import gzip
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from processing.atmosphere.ascents import Ascent, compute_ascents
from processing.atmosphere.sources import Sources
from processing.errors import InputError
from processing.formats.soundings.reader import read_soundings
from processing.geometry.link import Link
from tests.support import utc
from tests.support.air import HEADER, by_pyrtlib, made_up_page, made_up_table

LINK = Link(19.701, 37.55)
PAGE, TABLE = made_up_page(dry_above_hpa=280), made_up_table(dry_above_hpa=280)


@pytest.fixture(scope="module")
def real(real_data):
    soundings, problems = read_soundings([real_data / "soundings"])
    ascents, refusals = compute_ascents(soundings, LINK)
    return ascents, [str(problem) for problem in problems + refusals]


def of_file(ascents, name):
    return [ascent for ascent in ascents if name in str(ascent.sounding.path)]


def figures(ascent):
    return ascent.path.total_db, ascent.vapour_mm, ascent.liquid_mm, ascent.path.tmr_k


def ascent_in(tmp_path, content, name="100203_00.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (sounding,), _ = read_soundings([tmp_path / name])
    return Ascent.of(sounding, LINK)


def test_every_real_ascent_is_read_or_refused_with_its_reason(real, real_data):
    ascents, problems = real
    assert [len(of_file(ascents, name)) for name in ("AUM", "72340", "USM")] == [321, 59, 2]
    reasons = {
        "wyoming_new_unable": "no data",
        "wyoming_old_cant_get": "no data",
        "SLE_": "ends at 908 hPa",
        "USM": "0 usable levels",
        "94866": "the name says 2010-03-06 00:00 but the title 2010-03-06 12:00",
    }
    assert len(problems) == len(reasons)
    for name, reason in reasons.items():
        assert any(name in problem and reason in problem for problem in problems)
    for path in (real_data / "soundings").glob("*/*"):
        assert of_file(ascents, path.name) or any(path.name in problem for problem in problems)


def test_vapour_is_within_3_percent_of_wyomings(real, real_data):
    pairs = [
        (ascent.vapour_mm, float(text))
        for path in (real_data / "soundings").glob("wyoming*/*")
        if (printed := re.findall(r"entire sounding: ([\d.]+)", path.read_text()))
        for ascent, text in zip(of_file(real[0], path.name), printed, strict=True)
    ]
    assert len(pairs) == 68
    assert [ours for ours, _ in pairs] == pytest.approx([theirs for _, theirs in pairs], rel=0.03)


@pytest.mark.parametrize("name", ["72357_1999050400", "72681_2010120912", "82244_2012010100"])
def test_a_page_its_csv_and_its_stripped_table_agree(real, real_data, tmp_path, name):
    (page,), (table,) = of_file(real[0], f"{name}.html"), of_file(real[0], f"{name}.csv")
    assert table.sounding.time_s == page.sounding.time_s
    assert table.path.total_db == pytest.approx(page.path.total_db, rel=0.005)
    rows = re.findall(r"(?m)^ +\d+\.\d .*\n", page.sounding.path.read_text())
    stripped = ascent_in(tmp_path, "".join(rows), f"{name[8:14]}_{name[14:]}.txt")
    assert (figures(stripped), stripped.sounding.time_s) == (figures(page), page.sounding.time_s)


def test_complete_ascents_agree_with_pyrtlib(real):
    complete = [ascent for ascent in real[0] if not ascent.flags]
    cloudless = [ascent for ascent in complete if ascent.liquid_mm == 0]
    for ascent in complete[::40] + cloudless[::25]:
        gases_db, tmr_k = by_pyrtlib(ascent.sounding, 19.701, 37.55)
        assert ascent.path.oxygen_db + ascent.path.vapour_db == pytest.approx(gases_db, rel=0.03)
        if ascent.liquid_mm == 0:
            assert ascent.path.tmr_k == pytest.approx(tmr_k, abs=1)


def cells(mark):
    rows = ([row[at : at + 7].strip() for at in range(0, 77, 7)] for row in TABLE.splitlines())
    return "".join(mark.join(row) + "\n" for row in rows)


FORMS = {
    "bare": TABLE,
    "new layout": "<h1>Observations for Station 16080 at 00 UTC 03 Feb 2010</h1><pre>\n"
    + HEADER.replace("SKNT", "SPED")
    + TABLE
    + "</pre>",
    "windows": PAGE.replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(PAGE.encode(), mtime=0),
    "indented": "".join(f"  {row}\n" for row in PAGE.splitlines()),
    "trimmed": "".join(f"{row.strip()}\n" for row in PAGE.splitlines()),
    "squeezed": re.sub(" +", " ", PAGE),
    "squeezed to tabs": re.sub(" +", "\t", TABLE),
    "tabs": cells("\t"),
    "commas": cells(","),
    "Italian": cells(";").replace(".", ","),
    "decimal commas": TABLE.replace(".", ","),
    "stars": TABLE.replace("    270     12", " ****** ******"),
    "minus signs": TABLE.replace("-", "−"),
    "repeated rows": "".join(row * 2 for row in TABLE.splitlines(True)),
    "top first": "".join(reversed(TABLE.splitlines(True))),
    "csv": "time,pressure_hPa,geopotential height_m,temperature_C,dew point temperature_C\n"
    + "".join(
        f"2010-02-02 23:05:00,{','.join(row.split(',')[:4])}\n" for row in cells(",").split()
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_sounding_as_people_save_it_gives_the_same_figures(tmp_path, form):
    ascent = ascent_in(tmp_path, FORMS[form])
    assert ascent.sounding.time_s == utc("2010-02-03")
    assert figures(ascent) == figures(ascent_in(tmp_path, PAGE))


def test_a_made_up_ascent_agrees_with_pyrtlib_and_with_the_weight_of_its_vapour(tmp_path):
    ascent = ascent_in(tmp_path, made_up_page(depression=12))
    gases_db, tmr_k = by_pyrtlib(ascent.sounding, 19.701, 37.55)
    assert ascent.path.total_db == pytest.approx(gases_db, rel=0.03)
    assert ascent.path.tmr_k == pytest.approx(tmr_k, abs=1)
    hpa, dew_c = ascent.sounding.pressure_hpa[1:], ascent.sounding.dew_point_c[1:]
    vapour_hpa = 6.112 * np.exp(17.62 * dew_c / (243.12 + dew_c))
    specific = 0.622 * vapour_hpa / (hpa - 0.378 * vapour_hpa)
    assert ascent.vapour_mm == pytest.approx(np.trapezoid(specific, -100 * hpa) / 9.807, rel=0.01)


def test_an_ascent_that_cannot_be_used_is_named_and_the_rest_go_on(tmp_path):
    pages = made_up_page("00Z 03 Feb 2010", top_hpa=900), made_up_page("12Z 03 Feb 2010")
    (tmp_path / "month.txt").write_text("".join(pages))
    (ascent,), (refusal,) = compute_ascents(read_soundings([tmp_path])[0], LINK)
    assert ascent.sounding.when == "2010-02-03 12:00"
    assert "2010-02-03 00:00 has 3 usable levels" in str(refusal)


@pytest.mark.parametrize("ground", [{"surface_hpa": 1050}, {"elevation_m": -350}])
def test_an_ascent_must_begin_near_its_ground(tmp_path, ground):
    sounding = ascent_in(tmp_path, PAGE).sounding
    assert Ascent.of(replace(sounding, surface_hpa=1040, elevation_m=-250), LINK).vapour_mm > 0
    with pytest.raises(InputError, match="no temperature below 1000 hPa"):
        Ascent.of(replace(sounding, **ground), LINK)


def test_an_ascent_that_ends_early_is_completed_and_flagged(tmp_path):
    whole = ascent_in(tmp_path, made_up_page())
    early = ascent_in(tmp_path, made_up_page(top_hpa=250))
    assert (whole.flags, early.flags) == ((), ("ends-early",))
    assert early.path.oxygen_db == pytest.approx(whole.path.oxygen_db, rel=0.005)
    dry = ascent_in(tmp_path, made_up_page(dry_above_hpa=600))
    assert dry.flags == ("humidity-stops",)
    assert dry.vapour_mm == pytest.approx(whole.vapour_mm, rel=0.03)
    assert "rain" in ascent_in(tmp_path, made_up_page(ground_c=25, depression=0.2)).flags


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (made_up_page(top_hpa=700), "ends at 700 hPa"),
        (made_up_page(dry_above_hpa=1100), "has no humidity"),
        (made_up_page(dry_above_hpa=900), "humidity only up to 900"),
        (re.sub(r"(?m)^(.{7})( +\d+)", lambda m: f"{m[1]}{3 * int(m[2]):7}", TABLE), "disagree"),
        ("time,level\n2022-05-16 10:00,-70\n", "not a sounding"),
        ("", "is empty"),
    ],
    ids=range(6),
)
def test_what_cannot_be_used_says_why(tmp_path, content, said):
    with pytest.raises(InputError, match=f"100203_00.txt.*{said}"):
        ascent_in(tmp_path, content)


def test_a_bad_file_in_an_archive_is_named_and_the_rest_go_on(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in {"100203_00": TABLE, "100203_12": "\0\1\2", "100204_00": TABLE}.items():
            archive.writestr(f"2010/{name}.txt", text)
    soundings, problems = read_soundings([tmp_path])
    assert [s.when for s in soundings] == ["2010-02-03 00:00", "2010-02-04 00:00"]
    assert ["100203_12.txt" in str(problem) for problem in problems] == [True]


def test_between_ascents_it_is_a_line_and_across_a_long_gap_nothing(tmp_path):
    pages = {"00Z 03": 4, "12Z 03": 14, "00Z 09": 8}
    text = "".join(made_up_page(f"{when} Feb 2010", depression=d) for when, d in pages.items())
    (tmp_path / "month.txt").write_text(text)
    soundings = read_soundings([tmp_path])[0]
    first, second, _ = (Ascent.of(sounding, LINK).path.total_db for sounding in soundings)
    times_s = np.array([utc(f"2010-02-{when}") for when in ("03 03:00", "03 18:00", "06 00:00")])
    clear_air = Sources(LINK, soundings).derive().clear_air
    assert clear_air.at(times_s) == pytest.approx(
        [(3 * first + second) / 4, second, np.nan], nan_ok=True
    )


@pytest.mark.parametrize("cells", ["  -99.9  -99.9", "   55.0   50.0"])
def test_an_impossible_level_is_left_out(tmp_path, cells):
    spoilt = re.sub(r"(?m)^(  900\.0.{7}).{14}", rf"\g<1>{cells}", TABLE)
    assert ascent_in(tmp_path, spoilt).vapour_mm == pytest.approx(
        ascent_in(tmp_path, TABLE).vapour_mm, rel=0.003
    )
