"""Faults from a test signal, and remaining life from a damage model that learns as it goes (Berri et al. 2021)."""

from fleetlife.methods.adaptive.propagation import AdaptiveForecast, remaining_life
from fleetlife.methods.adaptive.signal_model import Identification, SignalModel, Validation, train_signal_model
from fleetlife.methods.adaptive.window import FEWEST_READINGS

__all__ = [
    "FEWEST_READINGS",
    "AdaptiveForecast",
    "Identification",
    "SignalModel",
    "Validation",
    "remaining_life",
    "train_signal_model",
]
