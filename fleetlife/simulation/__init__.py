"""A simulated trainer fleet with known truth, for the demo, the tests and the benchmarks."""

from fleetlife.simulation.fleet import SimulatedFleet, simulate_fleet
from fleetlife.simulation.scenario import Scenario

__all__ = ["Scenario", "SimulatedFleet", "simulate_fleet"]
