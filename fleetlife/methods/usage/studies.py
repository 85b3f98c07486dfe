"""The paper's supporting study of how alike its cumulative features are."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.usage.features import RecordedLives, cumulative_totals

_LEAST_CORRELATION_IN_A_CLUSTER = 0.8


@dataclass(frozen=True)
class Likeness:
    """Over the lives. Correlations are (features, features), and NaN for a feature that does not vary."""

    correlation: Floats
    hourly_correlation: Floats
    cluster: Ints  # from 1, in order of first appearance


def _correlation(values: Floats, weights: Floats) -> Floats:
    covariance = np.atleast_2d(np.cov(values, rowvar=False, aweights=weights))
    sd = np.sqrt(np.diag(covariance))
    sd = np.where(sd > 1e-9 * np.abs(values).mean(axis=0), sd, np.nan)
    return np.clip(covariance / np.outer(sd, sd), -1, 1)


def _clusters(correlation: Floats) -> Ints:
    if len(correlation) < 2:
        return np.ones(len(correlation), dtype=int)
    distances = 1 - np.abs(np.nan_to_num(correlation[np.triu_indices(len(correlation), 1)]))
    tree = scipy.cluster.hierarchy.linkage(distances, "average")
    labels = scipy.cluster.hierarchy.fcluster(tree, 1 - _LEAST_CORRELATION_IN_A_CLUSTER, "distance").tolist()
    in_order = list(dict.fromkeys(labels))
    return np.array([in_order.index(label) + 1 for label in labels])


def feature_likeness(recorded: RecordedLives, features: Ints) -> Likeness:
    """A short life says little about a feature's hourly rate, so lives weigh by their hours there."""
    totals = cumulative_totals(recorded.lives, recorded.flights, recorded.flights.increments(features))
    hourly = _correlation(totals / recorded.hours[:, None], recorded.hours)
    return Likeness(_correlation(totals, np.ones(len(totals))), hourly, _clusters(hourly))
