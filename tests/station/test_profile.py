import dataclasses
import tomllib

import pytest

import resources
from processing.errors import InputError
from processing.formats.logs.calibration import Calibration
from resources.folders import user_profile
from station.receivers.receiver import Receiver
from station.settings.profile_file import load_profile, presets, save_profile

SPINO = resources.DEFAULT_STATION.read_text()


def test_the_default_station_is_spino():
    profile = load_profile()
    assert profile.site.longitude_deg == pytest.approx(9 + 29 / 60, abs=1e-5)
    assert (profile.satellite.frequency_ghz, profile.receiver.address) == (19.701, "A")
    assert {p.satellite.name: p.antenna.tracking for p in presets()} == {
        "Hot Bird 6": False,
        "Alphasat": True,
    }


def test_the_users_own_profile_comes_first():
    save_profile(
        dataclasses.replace(load_profile(), calibration=Calibration(0, 19)), user_profile()
    )
    assert load_profile().calibration.level_ref_db == 19


def test_saving_keeps_comments_and_reads_back(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text(SPINO.replace("83.0", "83.0  # surveyed in 2009"))
    site = dataclasses.replace(load_profile().site, name='Città "alta" #2', altitude_m=90)
    profile = dataclasses.replace(
        load_profile(path), site=site, receiver=Receiver(port=r"\\.\COM12")
    )
    save_profile(profile, path)
    assert load_profile(path) == profile
    assert "# surveyed in 2009" in path.read_text()
    assert tomllib.loads(path.read_text("utf-8"))["site"]["name"] == 'Città "alta" #2'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_profile_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "s.toml").write_bytes(SPINO.replace("\n", "\r\n").encode(encoding))
    assert load_profile(tmp_path / "s.toml") == load_profile()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("45.4", "145.4", r"line 7: \[site\] latitude_deg must be from -90 to 90"),
        ("45.4", "nan", "line 7: .* must be from"),
        ("45.4", '"45.4"', "line 7: .* must be a number"),
        ("45.4", "45,4", "line 7: not valid TOML"),
        ("latitude_deg", "latitude", "line 7: .* did you mean latitude_deg"),
        ("altitude_m = 83.0", "", "line 5: .* altitude_m is missing"),
        ("[antenna]", "[antena]", "did you mean antenna"),
        ("version = 1", "version = 2", "line 3: .* version 1, not 2"),
        ("false", "false\n[receiver]\nbaud = 300\nrate_hz = 2", "at most 1.25 Hz at 300 baud"),
        ("false", 'false\n[recording]\ndata_folder = "D:\\temp"', r"line 2\d: .* single quotes"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, said):
    (tmp_path / "s.toml").write_text(SPINO.replace(old, new, 1))
    with pytest.raises(InputError, match=said):
        load_profile(tmp_path / "s.toml")


def test_a_relative_data_folder_starts_from_the_profile(tmp_path):
    (tmp_path / "s.toml").write_text(SPINO + '[recording]\ndata_folder = "logs"\n')
    assert load_profile(tmp_path / "s.toml").data_folder == tmp_path / "logs"


@pytest.mark.parametrize(
    ("change", "elevation_deg", "remark"),
    [
        (("37.55 ", "30.0 "), 30, "30° is used"),
        (("longitude_deg = 13.0", "longitude_deg = 55.0"), 21.39, "left over from the built-in"),
    ],
)
def test_a_path_elevation_far_from_the_geometry_is_never_passed_over_in_silence(
    tmp_path, change, elevation_deg, remark
):
    path = tmp_path / "station.toml"
    path.write_text(resources.DEFAULT_STATION.read_text("utf-8").replace(*change), "utf-8")
    with pytest.warns(UserWarning, match=remark):
        assert load_profile(path).link.elevation_deg == pytest.approx(elevation_deg, abs=0.1)
