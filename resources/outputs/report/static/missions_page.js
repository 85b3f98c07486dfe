// The mission map: the kinds of flying, each with its altitude profile.
"use strict";

function profilePicture(profile, floor, top) {
  const heights = profile.map((altitude, at) => `${(100 * at) / (profile.length - 1)},${48 - (46 * (altitude - floor)) / (top - floor || 1)}`);
  return svg("svg", { viewBox: "0 0 100 50", preserveAspectRatio: "none" }, svg("polygon", { points: `0,48 ${heights.join(" ")} 100,48` }));
}

function mapSection([map]) {
  const altitudes = DATA.types.flatMap((type) => type.altitude_profile);
  const [floor, top] = [Math.min(0, ...altitudes), Math.max(...altitudes)];
  const cell = (type) => el("div", { style: `grid-area: ${type.map_row + 1} / ${type.map_column + 1}`, title: counted(type.flights, "flight") },
    profilePicture(type.altitude_profile, floor, top), el("b", type.mission_type), " ", small(`${(100 * type.occurrence).toFixed(1)}%`));
  return section("Mission types", [
    `Flights are grouped by their altitude profile, drawn here on one scale up to ${number(top)}; neighbours are alike. Below each: its number and its share of flights. `,
    map.pinned ? "The map is pinned. " : `It was trained on the first ${number(map.training_flights)} flights. `,
    `Quantisation error ${figure(map.quantisation_error)}, topographic error ${figure(map.topographic_error)}.`,
  ], el("div.map", DATA.types.map(cell)));
}

show(
  el("h1", "Mission map"),
  DATA.map.length ? mapSection(DATA.map) : notice("There is no map, since no recorded flight has an altitude. Forecasts by age or by a part's own readings need none."),
  section("Names that plans can use", null, table("mission-names", DATA.names, [
    column("Name", "name", undefined, "name"),
    column("From", "source"),
    numberColumn("Mission type", "mission_type", (type) => type ?? "no profile"),
    numberColumn("Share", "share", observedPercent),
  ])),
  section("Other settings of the map", "Each pair was tried briefly on a few flights. Lower errors are better.", table("map-tuning", DATA.tuning, [
    figureColumn("Neighbourhood, in cells", "sigma"),
    figureColumn("Learning rate", "learning_rate"),
    figureColumn("Quantisation error", "quantisation_error"),
    figureColumn("Topographic error", "topographic_error"),
    yesColumn("Best", "best"),
    yesColumn("Used", "used"),
  ], { first: 5 })),
);
