// Reliability: removal rates, and what stands out.
"use strict";

show(
  el("h1", "Reliability"),
  section("Part numbers", null, table("part-numbers", DATA.part_numbers, [
    PART_NUMBER,
    numberColumn("Installed", "installed"),
    numberColumn("Worn out", "wear_out_removals"),
    numberColumn("Other removals", "other_removals"),
    numberColumn("MTBUR, hours", "mtbur_hours"),
    METHOD,
  ], { first: 25 }) ?? el("p", "No part is in the register yet.")),
);
