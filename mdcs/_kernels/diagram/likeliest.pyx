"""The most probable sets of a diagram, without listing the others."""

from libc.stdint cimport uint32_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mdcs._kernels.diagram.zdd cimport EMPTY_SET, TERMINALS, Node, Zdd

cdef struct Path:
    uint32_t node
    int size  # how many more members it may take
    double probability
    size_t last  # the path that took the latest member in
    size_t before  # and, for such a path, the one that took the member before
    int event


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
                         paths.size(), path.last, zdd.event_of[node.level])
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
            members.append(paths[n].event)
            n = paths[n].before
        found.append(sorted(members))
    return found
