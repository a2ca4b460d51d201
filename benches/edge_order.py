"""An edge order with a small frontier, without which a frontier method such as Graphillion's is far slower."""

from collections import defaultdict
from typing import NamedTuple

Edge = tuple[int, int]
Neighbours = dict[int, set[int]]

# A frontier method's states grow about this much with each vertex of the frontier.
GROWTH = 3.0


class Prefix(NamedTuple):
    """The first vertices of an order."""

    cost: float
    placed: int
    frontier: tuple[int, ...]
    order: tuple[int, ...]


def frontiers(order: list[Edge]) -> list[int]:
    """After each edge: how many vertices have edges both before and after that point."""
    last = {vertex: at for at, edge in enumerate(order) for vertex in edge}
    open_vertices: set[int] = set()
    sizes = []
    for at, edge in enumerate(order):
        open_vertices = {vertex for vertex in (*open_vertices, *edge) if last[vertex] > at}
        sizes.append(len(open_vertices))
    return sizes


def cost(order: list[Edge]) -> float:
    return sum(GROWTH**size for size in frontiers(order))


def skeleton(edges: list[Edge]) -> Neighbours:
    """The junctions alone: dead ends are dropped, and chains become single edges."""
    around: Neighbours = defaultdict(set)
    for a, b in edges:
        around[a].add(b)
        around[b].add(a)
    while (vertex := next((v for v, others in around.items() if len(others) <= 2), None)) is not None:
        others = around.pop(vertex)
        for other in others:
            around[other] = (around[other] | others) - {vertex, other}
    return around


def beam_search(around: Neighbours, width: int) -> list[tuple[int, ...]]:
    """Orders of the vertices, grown one vertex at a time, of which the cheapest are kept."""
    masks = {vertex: sum(1 << other for other in others) for vertex, others in around.items()}
    prefixes = [Prefix(0.0, 1 << vertex, (vertex,), (vertex,)) for vertex in around]
    for _ in range(len(around) - 1):
        grown: dict[int, Prefix] = {}
        for so_far, placed, frontier, order in prefixes:
            for vertex in {other for inner in frontier for other in around[inner] if not placed >> other & 1}:
                now = placed | 1 << vertex
                left = tuple(other for other in (*frontier, vertex) if masks[other] & ~now)
                total = so_far + GROWTH ** len(left)
                if now not in grown or total < grown[now].cost:
                    grown[now] = Prefix(total, now, left, (*order, vertex))
        prefixes = sorted(grown.values(), key=lambda p: p.cost + 20 * GROWTH ** len(p.frontier))[:width]
    return [prefix.order for prefix in prefixes]


def edges_along(edges: list[Edge], junctions: tuple[int, ...]) -> list[Edge]:
    """Takes each stretch between junctions whole, once all the junctions that it touches are placed."""
    place = {vertex: at for at, vertex in enumerate(junctions)}
    at_vertex: dict[int, list[Edge]] = defaultdict(list)
    for edge in edges:
        for vertex in edge:
            at_vertex[vertex].append(edge)
    taken: set[Edge] = set()

    def walk(edge: Edge, start: int) -> list[Edge]:
        taken.add(edge)
        end = sum(edge) - start
        onward = [] if end in place else at_vertex[end]
        branches = [walk(other, end) for other in onward if other not in taken]
        return [edge, *(e for branch in sorted(branches, key=len) for e in branch)]

    stretches = [walk(edge, vertex) for vertex in junctions for edge in at_vertex[vertex] if edge not in taken]
    stretches.sort(key=lambda s: sorted({place[v] for edge in s for v in edge if v in place}, reverse=True))
    return [edge for stretch in stretches for edge in stretch]


def improve(order: list[Edge]) -> list[Edge]:
    """Moves short runs of edges to wherever they cost least, until none gains."""
    best, improved = cost(order), True
    while improved:
        improved = False
        for start in range(len(order)):
            if GROWTH ** frontiers(order)[start] < best / 300:
                continue
            for length in (1, 2, 3, 4):
                run, rest = order[start : start + length], order[:start] + order[start + length :]
                touched = {vertex for edge in run for vertex in edge}
                for spot in {at + side for at, edge in enumerate(rest) if touched & set(edge) for side in (0, 1)}:
                    moved = rest[:spot] + run + rest[spot:]
                    if (found := cost(moved)) < 0.999 * best:
                        order, best, improved = moved, found, True
    return order


def narrow_order(edges: list[Edge], width: int = 3000) -> list[Edge]:
    """`edges` must be distinct and connected."""
    junctions = beam_search(skeleton(edges), width)[0]
    return improve(edges_along(edges, junctions))
