"""Degree and closeness, which ignore when and for how long people met."""

import numpy as np

from crosspath.adjacency import components_of
from crosspath.network import ContactNetwork
from crosspath.progress import Progress
from crosspath.risk.effort import block_size, blocks, sample_size, sampled, shuffled
from crosspath.risk.graph import add_distances, graph_of, search_cost_s
from crosspath.risk.scores import Scores


def degree(network: ContactNetwork, progress: Progress | None) -> Scores:
    """The number of others whom a person ever met (Winsley 2025, eq. 2)."""
    pairs, people = network.coded_pairs, len(network.people)
    partners = np.bincount(pairs.i, minlength=people) + np.bincount(pairs.j, minlength=people)
    return Scores(partners[network.has_contact].astype(np.float64))


def closeness(
    network: ContactNetwork, progress: Progress | None, *, samples: int | None = None, seed: int = 0
) -> Scores:
    """One over the mean number of hops to others (Bavelas 1950; Winsley 2025, eq. 3).

    The paper assumes that a path joins every pair. We take the mean over those who can be reached,
    and multiply by their share of all others, as NetworkX does.
    """
    graph = graph_of(network)
    people, cost_each_s = graph.shape[0], search_cost_s(graph)
    component = components_of(graph)
    sizes = np.bincount(component)
    count = sample_size(int(sizes.max()), cost_each_s=cost_each_s, samples=samples)

    # Taking `count` people from every component costs no more than from one of them all.
    order = shuffled(np.arange(people), seed)
    order = order[np.argsort(component[order], kind="stable")]
    turn = np.arange(people) - (sizes.cumsum() - sizes)[component[order]]
    totals = np.zeros((people, 3))
    for block in blocks(count, block_size(cost_each_s), progress):
        sources = order[(block.start <= turn) & (turn < block.stop)]
        add_distances(graph.indptr, graph.indices, sources, totals)

    measured, hops, squares = totals.T
    others, mean = sizes[component] - 1, hops / measured
    score = others / (people - 1) / mean
    if count == sizes.max():
        return Scores(score)
    variance = np.maximum(squares - hops * mean, 0.0) / np.maximum(measured - 1, 1)
    error = score / mean * np.sqrt(variance / measured * (1 - measured / others))
    return sampled(score, error, count=count, sources=int(sizes.max()), seed=seed)
