"""Each method written plainly from its definition, as the oracle for the fast kernels."""

import math
from statistics import mean, stdev

import networkx as nx
import numpy as np
import shapely
from scipy import stats


def xlog(x, y):
    return x * math.log(x / y) if x > 1e-12 else 0.0


def poisson_llr(cases, expected, total):
    return xlog(cases, expected) + xlog(total - cases, total - expected)


def raw_llr(study, cases, zone):
    total, c = cases.sum(), cases[list(zone)].sum()
    people, n = study.measure.sum(), study.measure[list(zone)].sum()
    e = total * n / people
    if n == 0 or n >= people * (1 - 1e-12):
        return 0.0, 0.0
    if study.model == "poisson":
        return xlog(c, e) + xlog(total - c, total - e), c - e
    inside = xlog(c, n) + xlog(n - c, n)
    outside = xlog(total - c, people - n) + xlog(people - n - total + c, people - n)
    return inside + outside - xlog(total, people) - xlog(people - total, people), c - e


def llr(study, cases, zone, direction):
    value, excess = raw_llr(study, cases, zone)
    high = excess > 1e-9 and cases[list(zone)].sum() >= 2 and direction != "low"
    return value if high or (excess < -1e-9 and direction != "high") else 0.0


def distances(study, centre, ratio=1, angle=0):
    dx, dy = (study.areas.centres - study.areas.centres[centre]).T
    along, across = dx * math.cos(angle) + dy * math.sin(angle), dy * math.cos(angle) - dx * math.sin(angle)
    return np.round(np.hypot(along / ratio, across), 7)


def nested(reach, among=None):
    among = np.arange(len(reach)) if among is None else np.array(among)
    return [(frozenset(among[reach[among] <= radius].tolist()), radius) for radius in np.unique(reach[among])]


def windows(study, centre, caps, ratio=1, angle=0, among=None):
    return [
        zone
        for zone, radius in nested(distances(study, centre, ratio, angle), among)
        if study.measure[list(zone)].sum() <= study.measure.sum() * caps.population / 100 * (1 + 1e-12)
        and len(zone) <= (caps.areas or math.inf)
        and radius <= (caps.radius or math.inf)
    ]


def all_windows(study, caps, ratios=(), angles=(), penalty=0):
    """Per centre: (zone, weight)."""
    shapes = [(1, 0)] + [(s, j * math.pi / count) for s, count in zip(ratios, angles) for j in range(count)]
    return [
        [
            (zone, (4 * s / (s + 1) ** 2) ** penalty)
            for s, angle in shapes
            for zone in windows(study, centre, caps, s, angle)
        ]
        for centre in range(len(study))
    ]


def window_clusters(study, cases, direction, per_centre):
    """(statistic, zone), best first and apart."""

    def merit(pair):
        return round(pair[0], 8), -len(pair[1])

    best = [
        max(((llr(study, cases, z, direction) * w, z) for z, w in zones), key=merit)
        for zones in per_centre
        if zones
    ]
    taken = []
    for statistic, zone in sorted(best, key=merit, reverse=True):
        if statistic > 0 and not any(zone & other for _, other in taken):
            taken.append((statistic, zone))
    return taken


def occupation(study, zone):
    def cover(member):
        reach = distances(study, member)
        return study.weights[reach <= reach[list(zone)].max()].sum()

    return study.weights[list(zone)].sum() / min(map(cover, zone))


def pareto(points):
    front = []
    for x, y in sorted({(round(x, 9), round(y, 9)) for x, y in points if x > 0}, reverse=True):
        if not front or y > front[-1][1]:
            front.append((x, y))
    return front


def selective_front(study, cases, direction, caps, sizes):
    signed = [
        np.sign(excess) * value for value, excess in (raw_llr(study, cases, [at]) for at in range(len(study)))
    ]
    ranked = sorted(
        range(len(study)), key=lambda at: round(signed[at], 10) * (-1 if direction == "high" else 1)
    )
    zones = {
        z
        for size in sizes
        for centre in ranked[:size]
        for z in windows(study, centre, caps, among=ranked[:size])
    }
    return pareto((value, occupation(study, z)) for z in zones if (value := llr(study, cases, z, direction)))


def network(graph):
    result = nx.empty_graph(graph.size)
    result.add_edges_from(graph.pairs.tolist())
    return result


def regularity(study, graph, zone):
    inner, union = network(graph).subgraph(zone), shapely.union_all(study.areas.flat[list(zone)])
    cuts = set(nx.articulation_points(inner))
    pieces = sorted(
        (study.weights[list(p)].sum() for p in nx.connected_components(inner.subgraph(set(zone) - cuts))),
        reverse=True,
    )
    cohesion = math.prod(1 - math.exp(-study.expected[at]) for at in cuts)
    cohesion *= math.prod(people / sum(pieces[at:]) for at, people in enumerate(pieces) if people)
    return {
        "compact": 4 * math.pi * union.area / union.convex_hull.length**2,
        "connect": min(inner.number_of_edges() / (3 * (len(zone) - 2)), 1) if len(zone) > 2 else 1,
        "cohesion": cohesion if nx.is_connected(inner) else math.nan,
        "pieces": nx.number_connected_components(inner),
    }, cuts


def besag_newell_p(study, cases, reach, k):
    for zone, _ in nested(reach):
        if cases[list(zone)].sum() >= k:
            return stats.poisson.sf(
                k - 1, cases.sum() * study.measure[list(zone)].sum() / study.measure.sum()
            )
    return 1.0


def cuzick_edwards(study, cases, k):
    total = 0.0
    for centre in np.flatnonzero(cases):
        zone = next(
            z for z, _ in nested(distances(study, centre)) if study.expected[list(z)].sum() >= k - 1e-9
        )
        total += cases[list(zone)].sum() - k
    return total


def stone(study, cases, reach):
    zones = [list(zone) for zone, _ in nested(reach)]
    return max(cases[zone].sum() / study.expected[zone].sum() for zone in zones if study.expected[zone].sum())


def reach_of(front, level, by_ray):
    if by_ray:
        return max(min(x / (1 - level), y / level) for x, y in front)
    return max((x for x, y in front if y >= level), default=0.0)


def front_score(point, fronts, by_ray=False):
    """The Gumbel z of a point among these null fronts."""
    reach, level = (sum(point), point[1] / sum(point)) if by_ray else point
    reaches = [reach_of(front, level, by_ray) for front in fronts]
    scale = max(stdev(reaches) * math.sqrt(6) / math.pi, 0.1 if by_ray else 1.0)
    return (reach - mean(reaches)) / scale + np.euler_gamma


def complete_clusters(study, cases, direction, per_centre, critical):
    """(statistic, zone): the significant ones of `window_clusters`, then the best windows outside them."""
    taken = [pair for pair in window_clusters(study, cases, direction, per_centre) if pair[0] > critical]
    every = [(llr(study, cases, z, direction) * w, z) for zones in per_centre for z, w in zones]
    for statistic, zone in sorted(every, key=lambda pair: (-round(pair[0], 8), len(pair[1]))):
        if statistic > 0 and not any(zone & other for _, other in taken):
            taken.append((statistic, zone))
    return sorted(taken, key=lambda pair: -pair[0])
