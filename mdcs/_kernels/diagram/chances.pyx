"""Probabilities from the diagrams. Only positive terms are summed, so tiny results keep digits."""

from libc.stdint cimport uint32_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mdcs._kernels.diagram.bdd cimport CARRIES, FAILS, TERMINALS, Bdd, Node
from mdcs._kernels.diagram.zdd cimport EMPTY_SET, Zdd

cdef struct Path:
    uint32_t node
    int size  # how many more members it may take
    double probability
    size_t last  # the path that took the latest member in
    size_t before  # and, for such a path, the one that took the member before
    int component


def failure_probability(Bdd bdd, vector[double] q):
    """The probability of failure, and three lists by level, from one pass up and one down.

    They are that probability given that the level's component works, given that it has failed, and
    the difference, which is summed by itself to keep its digits.
    """
    cdef size_t n, levels = bdd.level_count
    cdef vector[double] fails, carries, reached, given_up, given_down, difference, skipping
    cdef Node node
    cdef double weight
    with nogil:
        fails.resize(bdd.nodes.size())
        carries.resize(bdd.nodes.size())
        fails[FAILS] = carries[CARRIES] = 1
        for n in range(TERMINALS, bdd.nodes.size()):
            node = bdd.nodes[n]
            weight = q[node.level]
            fails[n] = (1 - weight) * fails[node.low] + weight * fails[node.high]
            carries[n] = (1 - weight) * carries[node.low] + weight * carries[node.high]

        reached.resize(bdd.nodes.size())
        given_up.resize(levels)
        given_down.resize(levels)
        difference.resize(levels)
        skipping.resize(2 * levels)
        reached[bdd.root] = 1
        add_to_range(skipping, 0, bdd.nodes[bdd.root].level, fails[bdd.root])
        for n in reversed(range(<size_t>TERMINALS, bdd.nodes.size())):
            node = bdd.nodes[n]
            given_up[node.level] += reached[n] * fails[node.low]
            given_down[node.level] += reached[n] * fails[node.high]
            if fails[node.low] < 0.5:
                difference[node.level] += reached[n] * max(fails[node.high] - fails[node.low], 0.0)
            else:
                difference[node.level] += reached[n] * max(
                    carries[node.low] - carries[node.high], 0.0)
            weight = reached[n] * (1 - q[node.level])
            reached[node.low] += weight
            add_to_range(skipping, node.level + 1, bdd.nodes[node.low].level,
                         weight * fails[node.low])
            weight = reached[n] * q[node.level]
            reached[node.high] += weight
            add_to_range(skipping, node.level + 1, bdd.nodes[node.high].level,
                         weight * fails[node.high])
        for n in range(2, 2 * levels):
            skipping[n] += skipping[n // 2]
        for n in range(levels):
            given_up[n] += skipping[levels + n]
            given_down[n] += skipping[levels + n]
    return fails[bdd.root], given_up, given_down, difference


cdef inline void add_to_range(vector[double]& tree, size_t start, size_t end,
                              double value) noexcept nogil:
    """A segment tree, because a running sum would have to subtract."""
    start += tree.size() // 2
    end += tree.size() // 2
    while start < end:
        if start & 1:
            tree[start] += value
            start += 1
        if end & 1:
            end -= 1
            tree[end] += value
        start, end = start // 2, end // 2


def most_probable(Zdd zdd, vector[double] q, size_t count, int max_order):
    """Up to `count` sets by decreasing probability, by best-first search. `q` is by level."""
    # For each node and each number of members still allowed: the best probability, or -1.
    cdef size_t n, k, sizes = 1 if max_order >= zdd.largest_order() else max_order + 1
    cdef size_t cost = sizes > 1
    cdef vector[double] best
    cdef Node node
    with nogil:
        best.resize(zdd.nodes.size() * sizes, -1)
        for k in range(sizes):
            best[EMPTY_SET * sizes + k] = 1
        for n in range(TERMINALS, zdd.nodes.size()):
            node = zdd.nodes[n]
            for k in range(sizes):
                best[n * sizes + k] = best[node.low * sizes + k]
                if k >= cost and best[node.high * sizes + k - cost] >= 0:
                    best[n * sizes + k] = max(
                        best[n * sizes + k], q[node.level] * best[node.high * sizes + k - cost])

    # Each path is followed to its best end. What it passes by waits in the queue.
    cdef vector[Path] paths
    cdef priority_queue[pair[double, size_t]] waiting
    cdef Path path, other
    cdef double with_it, without
    paths.push_back(Path(zdd.root, <int>sizes - 1, 1, 0, 0, -1))
    if best[zdd.root * sizes + sizes - 1] >= 0:
        waiting.push(pair[double, size_t](1, 0))
    found = []
    while not waiting.empty() and <size_t>len(found) < count:
        path = paths[waiting.top().second]
        waiting.pop()
        while path.node != EMPTY_SET:
            node = zdd.nodes[path.node]
            without, with_it = best[node.low * sizes + path.size], -1
            if <size_t>path.size >= cost and best[node.high * sizes + path.size - cost] >= 0:
                with_it = q[node.level] * best[node.high * sizes + path.size - cost]
            other = Path(node.high, path.size - <int>cost, path.probability * q[node.level],
                         paths.size(), path.last, zdd.component_of[node.level])
            paths.push_back(other)
            path.node = node.low
            paths.push_back(path)
            if min(with_it, without) >= 0:
                waiting.push(pair[double, size_t](path.probability * min(with_it, without),
                                                  paths.size() - 1 - (with_it < without)))
            if with_it >= without:
                path = other
        members, n = [], path.last
        while n:
            members.append(paths[n].component)
            n = paths[n].before
        found.append(sorted(members))
    return found
