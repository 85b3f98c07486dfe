"""A fleet of two aircraft that has never run, for the tests of Dagster and of running unattended."""

from tests.support.fleets import REGISTER, write, write_flight, write_worn_fleet


def write_new_fleet(folder, *settings):
    write_worn_fleet(folder, [80, 95, 100, 110, 130])
    write(folder, "inbox/registers/r.csv", REGISTER, "PUMP,1,A,L,2024-03-01,", "PUMP,2,B,L,2024-03-01,")
    write_flight(folder, "A", "2024-03-01 10:00", name="one")
    write_flight(folder, "A", "2024-03-02 10:00", name="two")
    write(folder, "fleet.toml", *settings)
    return folder


def write_empty_fleet(folder, *settings):
    (folder / "inbox").mkdir(parents=True)
    write(folder, "fleet.toml", *settings)
    return folder
