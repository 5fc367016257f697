"""k-means clusters of scenarios."""

import warnings

import numpy as np

from frp_decomp._arrays import Floats, Ints


def cluster_features(system: Floats, hours: int) -> Floats:
    """What decides a commitment: each hour's level, peak and steepest ramps of system net load."""
    by_hour = system.reshape(len(system), hours, -1)
    steps = np.diff(system, prepend=system[:, :1]).reshape(by_hour.shape)
    return np.hstack([by_hour.mean(axis=2), by_hour.max(axis=2), steps.max(2), steps.min(2)])


def cluster_labels(features: Floats, probability: Floats, clusters: int) -> Ints:
    """Each scenario's cluster, numbered from 0 without gaps."""
    if clusters >= len(features):
        return np.arange(len(features))
    if clusters == 1:
        return np.zeros(len(features), dtype=np.int64)
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    # One thread, because the order of threads' sums can move a scenario to another cluster.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # identical scenarios: fewer clusters
        means = KMeans(clusters, n_init=4, random_state=0).fit(features, sample_weight=probability)
    return np.unique(means.labels_, return_inverse=True)[1]


def slices_by_level(system: Floats, count: int) -> Ints:
    """Each scenario's slice, of up to `count` equal ones by mean system net load."""
    rank = system.mean(axis=1).argsort(kind="stable").argsort()
    return rank * min(count, len(system)) // len(system)
