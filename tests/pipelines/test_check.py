"""`fleetlife check` shows what it understood, of a fleet or of one file."""

import pytest
from click.testing import CliRunner

from pipelines.cli.checking import check
from resources.intake import IntakeOptions
from resources.intake.placing import folders_for
from tests.support.fleets import REGISTER, write

RECORDING = "timestamp,altitude\n" + "\n".join(f"2024-03-01 10:{minute:02d}:00,{minute}" for minute in range(30))


@pytest.mark.slow
def test_it_shows_columns_units_dates_and_totals_by_aircraft(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "X,1,G-ABCD,L,2024-03-01,", "X,2,N1,L,2024-03-01,")
    header = "Reg,Date,Flight Time (min),Pilot"
    write(tmp_path, "inbox/flight_hours/a.csv", header, "GABCD,25/03/2024,90,Ann", "N1,26/03/2024,45,Bo")
    write(tmp_path, "inbox/flight_hours/b.csv", header, "GABCD,27/03/2024,30,Ann")
    result = CliRunner().invoke(check, [str(tmp_path)], catch_exceptions=False)
    assert result.exit_code == 0
    assert result.stdout.splitlines()[:7] == [
        "flight_hours/a.csv and 1 more like it: 3 rows, 2.75 hours; 2024-03-25 to 2024-03-27",
        "  Reg                is tail_number",
        "  Date               is date (day first)",
        "  Flight Time (min)  is hours (minutes)",
        "  not read: Pilot",
        "  G-ABCD: 2 rows, 2 hours; 2024-03-25 to 2024-03-27",
        "  N1: 1 rows, 0.75 hours; 2024-03-26 to 2024-03-26",
    ]


@pytest.mark.slow
def test_one_file_is_read_by_its_fleets_settings_and_not_compared_with_other_files(tmp_path):
    write(tmp_path, "fleet.toml", 'date_order = "MDY"')
    file = write(tmp_path, "export.csv", "P/N,S/N,Removal Date", "X,1,03/04/2024", "X,2,03/05/2024", "X,3,TBC")
    result = CliRunner().invoke(check, [str(file)], catch_exceptions=False)
    assert result.exit_code == 1
    assert "2 removals; 2024-03-04 to 2024-03-05" in result.stdout
    assert result.stdout.endswith("It belongs in inbox/removals/.\nErrors: 1. Warnings: 0.\n")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["export.csv", "fleet.toml"]


@pytest.mark.parametrize(
    ("text", "folder"),
    [
        (f"{REGISTER}\nX,1,A,L,01/02/2024,", "registers"),
        ("A/C,Date,Pos,P/N Off,S/N Off,P/N On,S/N On\nA,2024-03-01,L,X,1,X,2", "removals"),
        ("Reg,Date,Hobbs Out,Hobbs In\nA,2024-03-01,10,12", "flight_hours"),
        ("tail_number,date,hours,flights\nA,2024-03-01,2,1", "flight_hours"),
        ("tail_number,date,hours,mean_torque\nA,2024-03-01,2,51", "usage"),
        ("P/N,S/N,Date,leak\nX,1,2024-03-01,0.5", "indicators"),
        ("P/N,S/N,Date,s0,s1\nX,1,2024-03-01,0.5,0.6", "test_signals"),
        ("Tail,Date,Fault code\nA,2024-03-01,21-05", "events"),
        ("Tail,Type,Base\nA,C172,EGLF", "aircraft"),
        ("Date,Mission,Slot\n2024-03-01,patrol,1", "plans"),
        (RECORDING, "hums/TAIL"),
        ("Dear reader,\nnothing to see", None),
    ],
)
def test_a_file_is_placed_by_its_columns(text, folder):
    assert next(iter(folders_for(text.encode(), "file.csv", IntakeOptions())), None) == folder
