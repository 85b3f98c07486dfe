"""Reading one recorder file."""

from resources.intake import IntakeOptions, read_file


def read(content, path="hums/T1/f.csv", timezone="UTC", **hums):
    return read_file(
        content.encode() if isinstance(content, str) else content, path, IntakeOptions(timezone=timezone, hums=hums)
    )


def only_flight(result):
    assert result.status == "loaded", result.reason
    [flight] = result.flights
    return flight
