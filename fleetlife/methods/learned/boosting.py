"""Gradient-boosted trees as plain arrays: scikit-learn grows them, and NumPy alone evaluates them.

The splits are drawn at random and the best is taken (Geurts et al. 2006). That needs no sorting, so it is quick, and
the sum of such trees is smoother than that of trees with the best splits.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints

_TREES, _DEPTH = 12, 5
_LEARNING_RATE = 0.35
_SHARE_OF_FEATURES = 0.5
_MOST_ROWS = 2500
_NO_CHILD = -1  # as scikit-learn marks a leaf


@dataclass(frozen=True)
class BoostedTrees:
    """Nodes of all trees in one list. A leaf leads to itself."""

    base: float
    roots: Ints
    feature: Ints
    split: Floats
    children: Ints  # (nodes, 2): at or below the split, and above it
    value: Floats

    @classmethod
    def mean_of(cls, fits: Sequence["BoostedTrees"]) -> "BoostedTrees":
        starts = np.cumsum([0, *(len(fit.value) for fit in fits[:-1])])
        return cls(
            float(np.mean([fit.base for fit in fits])),
            roots=np.concatenate([fit.roots + start for fit, start in zip(fits, starts, strict=True)]),
            feature=np.concatenate([fit.feature for fit in fits]),
            split=np.concatenate([fit.split for fit in fits]),
            children=np.concatenate([fit.children + start for fit, start in zip(fits, starts, strict=True)]),
            value=np.concatenate([fit.value for fit in fits]) / len(fits),
        )

    def predict(self, features: Floats) -> Floats:
        node = np.tile(self.roots, (len(features), 1))
        row_start = features.shape[1] * np.arange(len(features))[:, None]
        cells, children = features.ravel(), self.children.ravel()
        for _ in range(_DEPTH):
            above = cells[row_start + self.feature[node]] > self.split[node]
            node = children[2 * node + above]
        return self.base + self.value[node].sum(axis=1)


def fit_boosted_trees(features: Floats, target: Floats, weight: Floats, rng: np.random.Generator) -> BoostedTrees:
    """By squared error, on a sample of the rows."""
    from sklearn.tree import ExtraTreeRegressor

    rows = rng.permutation(len(target))[:_MOST_ROWS]
    features, weight = features[rows].astype(np.float32), weight[rows]
    base = float(np.average(target[rows], weights=weight))
    residual, trees = target[rows] - base, []
    learner = ExtraTreeRegressor(
        max_depth=_DEPTH,
        max_features=_SHARE_OF_FEATURES,
        min_samples_leaf=max(len(rows) // 100, 5),
        random_state=np.random.RandomState(rng.integers(2**31)),
    )
    for _ in range(_TREES):
        learner.fit(features, residual, sample_weight=weight, check_input=False)
        residual -= _LEARNING_RATE * learner.predict(features, check_input=False)
        trees.append(learner.tree_)
    sizes = [tree.node_count for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    children = np.concatenate([np.column_stack([tree.children_left, tree.children_right]) for tree in trees])
    leaf = children[:, 0] == _NO_CHILD
    return BoostedTrees(
        base,
        roots,
        feature=np.where(leaf, 0, np.concatenate([tree.feature for tree in trees])),
        split=np.concatenate([tree.threshold for tree in trees]),
        children=np.where(leaf[:, None], np.arange(len(leaf))[:, None], children + np.repeat(roots, sizes)[:, None]),
        value=_LEARNING_RATE * np.concatenate([tree.value.ravel() for tree in trees]),
    )
