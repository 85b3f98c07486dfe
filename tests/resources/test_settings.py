"""fleet.toml and the fault trees, as people type them."""

import pytest

from resources.errors import SettingsError
from resources.settings import Settings, load_settings
from resources.tree_files.loading import load_systems
from tests.support.fleets import write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[forcast]\nparticles = 500", "line 1: forcast: unknown key; did you mean forecast"),
        (
            '# method = "age"\n[parts."A.1"]\n\nmethod = "magic"',
            "line 4: parts.A.1.method: Input should be 'auto', 'age', 'usage', 'vibration', 'damage_bands', 'trend', "
            "'adaptive', 'learned' or 'precursors', not 'magic'",
        ),
        ("[parts.A]\nmin_flights = 1\n[parts.B]\nmin_flights = -1", "line 4: parts.B.min_flights"),
        ("[parts.A]\nprior = { shap = 2, design_life_hours = 9 }", "did you mean shape"),
        ("[forecast]\nrisk_level = 99", "line 2: forecast.risk_level"),
        ("[forecast]\nparticles = true", "line 2: forecast.particles"),
        ('[schedule]\ncron = "nightly"', "no cron line"),
        ('timezone = "Mars/Olympus"', "line 1: timezone"),
        ('[missions]\nincrement_families = ["gama"]', "did you mean gamma"),
        ("[hums.derived]\nx = \"__import__('os').getcwd()\"", "hums.derived"),
        ("[parts.a]\n[parts.A]", "two sections"),
        ("seed = 1\nname = unquoted", "line 2"),
    ],
)
def test_bad_settings_name_the_line_and_the_cause(tmp_path, text, message):
    write(tmp_path, "fleet.toml", text)
    with pytest.raises(SettingsError) as error:
        load_settings(tmp_path)
    assert message in str(error.value)
    assert "fleet.toml" in str(error.value)


def test_a_folder_that_is_no_fleet_is_refused(tmp_path):
    with pytest.raises(SettingsError, match="fleetlife init"):
        load_settings(tmp_path)


def test_a_part_number_has_its_own_keys_over_the_shared_ones():
    settings = Settings(parts={"*": {"min_flights": 5, "method": "age"}, "ht-act": {"min_flights": 50}})
    assert (settings.part("HT-ACT").min_flights, settings.part("HT-ACT").method, settings.part("X").min_flights) == (
        50,
        "age",
        5,
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "systems").mkdir()
    (tmp_path / "fleet.toml").write_bytes('name = "Aéro"\r\n'.encode(encoding))
    (tmp_path / "systems/Fuel.TOML").write_bytes(
        'top = "t"\r\n[gates]\r\nT = { at_least = 2, of = ["é", "b ", "C"] }'.encode(encoding)
    )
    assert load_settings(tmp_path).name == "Aéro"
    assert load_systems(tmp_path)["Fuel"].probability({"É": 0.5, "B": 0.5, "C": 0.5}) == 0.5


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ('t = { all = ["A"], any = ["B"] }', "line 3: gates.t: a gate is"),
        ('t = { anny = ["A"] }', "did you mean any"),
        ('t = { at_least = 3, of = ["A", "B"] }', "at_least is 3"),
        ('t = { at_least = 2, of = ["A", "a"] }', "twice"),
        ('t = { any = ["A", "lfet"] }\nleft = { any = ["B"] }', "gate 'left' does not lead to the top"),
        ('u = { any = ["A"] }', "not a gate"),
    ],
)
def test_bad_trees_name_the_file_and_the_cause(tmp_path, gates, message):
    write(tmp_path, "systems/s.toml", 'top = "t"', "[gates]", gates)
    with pytest.raises(SettingsError, match=rf"s\.toml.*{message}"):
        load_systems(tmp_path)


def test_settings_in_an_unknown_code_page_are_not_guessed_at(tmp_path):
    (tmp_path / "fleet.toml").write_bytes('# Флот\nparts."Насос".min_flights = 5'.encode("cp1251"))
    with pytest.raises(SettingsError, match=r"line 2: .*UTF-8"):
        load_settings(tmp_path)
