"""Early warnings: the messages and sudden changes that have come before removals on this fleet.

`feeds` and `departures` turn events and readings into sightings of signs. `screening` finds the few signs that speak
for a part number, and `leads` how long before a removal each comes. `evidence` weighs what has been seen for each day
on which the part might come off, and `calibration` learns how far to trust it. `model` puts these together.
"""
