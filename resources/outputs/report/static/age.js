// A night that fails or is held leaves the last report in place, so only the reader's clock can tell that it is old.
"use strict";

const hoursSinceWritten = (Date.now() - Date.parse(FLEET.written_at)) / 36e5;

if (known(FLEET.fresh_hours) && hoursSinceWritten > FLEET.fresh_hours) {
  const age = hoursSinceWritten < 48 ? counted(Math.floor(hoursSinceWritten), "hour") : counted(Math.floor(hoursSinceWritten / 24), "day");
  document.querySelector(".advisory").after(caution(
    `This report was written ${age} ago, on ${day(FLEET.written_at)}. Unless it is an old copy, the nights since have failed, been held or not run.`,
  ));
}
