"""Gradient-boosted trees as plain arrays: scikit-learn grows them, and NumPy alone evaluates them."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints

_TREES, _DEPTH = 130, 5


@dataclass(frozen=True)
class BoostedTrees:
    """Nodes of all trees in one list. A leaf leads to itself."""

    base: float
    roots: Ints
    feature: Ints
    split: Floats
    children: Ints  # (nodes, 2): at or below the split, and above it
    value: Floats

    def predict(self, features: Floats) -> Floats:
        node, row = np.tile(self.roots, (len(features), 1)), np.arange(len(features))[:, None]
        for _ in range(_DEPTH):
            node = self.children[node, (features[row, self.feature[node]] > self.split[node]).astype(int)]
        return self.base + self.value[node].sum(axis=1)


def fit_boosted_trees(features: Floats, target: Floats, weight: Floats, rng: np.random.Generator) -> BoostedTrees:
    from sklearn.ensemble import HistGradientBoostingRegressor

    # Sampling by weight costs less than weighted bins, and thins rows that are nearly alike.
    rows = rng.choice(len(target), len(target), p=weight / weight.sum()) if np.ptp(weight) else slice(None)
    grown = HistGradientBoostingRegressor(
        max_iter=_TREES,
        learning_rate=0.06,
        max_depth=_DEPTH,
        max_leaf_nodes=16,
        min_samples_leaf=max(len(target) // 100, 5),
        max_features=0.2,
        max_bins=63,
        early_stopping=False,
        random_state=int(rng.integers(2**31)),
    ).fit(features[rows], target[rows])
    trees = [tree.nodes for (tree,) in grown._predictors]
    sizes, nodes = [len(each) for each in trees], np.concatenate(trees)
    roots = np.cumsum([0, *sizes[:-1]])
    children = np.c_[nodes["left"], nodes["right"]] + np.repeat(roots, sizes)[:, None]
    children = np.where(nodes["is_leaf"][:, None], np.arange(len(nodes))[:, None], children)
    base = float(grown._baseline_prediction.item())
    model = BoostedTrees(base, roots, nodes["feature_idx"], nodes["num_threshold"], children, nodes["value"])
    # scikit-learn has no public way to read its trees, so a change in them must fail here and not pass unseen.
    if not np.allclose(model.predict(features[:200]), grown.predict(features[:200])):
        raise RuntimeError("this version of scikit-learn stores its trees in a way that Fleetlife cannot read")
    return model
