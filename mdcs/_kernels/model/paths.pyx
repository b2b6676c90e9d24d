"""Which arcs lie between the source and the sink. `_model/shrinking.py` has the plain twins."""

from libcpp.vector cimport vector

cdef enum:
    SOURCE = 0
    SINK = 1
    UNSEEN = -1


cdef class Incidence:
    """Arc i has the ends 2i, its tail, and 2i + 1, its head. Here they are sorted by vertex."""

    cdef int vertex_count
    cdef vector[int] vertex_at  # by end
    cdef vector[int] first, ends

    def __init__(self, tails, heads):
        cdef int vertex, end, highest = SINK
        for tail, head in zip(tails, heads):
            self.vertex_at.push_back(tail)
            self.vertex_at.push_back(head)
        for vertex in self.vertex_at:
            highest = max(highest, vertex)
        self.vertex_count = highest + 1
        for end in range(<int>self.vertex_at.size()):
            if self.vertex_at[end] < 0:  # a split node's outlet
                self.vertex_at[end] = highest - self.vertex_at[end]
                self.vertex_count = max(self.vertex_count, self.vertex_at[end] + 1)
        self.first.resize(self.vertex_count + 1)
        for vertex in self.vertex_at:
            self.first[vertex + 1] += 1
        for vertex in range(self.vertex_count):
            self.first[vertex + 1] += self.first[vertex]
        cdef vector[int] free = self.first
        self.ends.resize(self.vertex_at.size())
        for end in range(<int>self.vertex_at.size()):
            self.ends[free[self.vertex_at[end]]] = end
            free[self.vertex_at[end]] += 1

    cdef vector[char] reachable(self, int start, int side, vector[char]& two_way) except *:
        """By vertex. A one-way arc is taken from its tail if `side` is 0, or else from its head."""
        cdef vector[char] reached = vector[char](self.vertex_count)
        cdef vector[int] pending
        cdef int vertex, place, end, other
        reached[start] = True
        pending.push_back(start)
        while not pending.empty():
            vertex = pending.back()
            pending.pop_back()
            for place in range(self.first[vertex], self.first[vertex + 1]):
                end = self.ends[place]
                other = self.vertex_at[end ^ 1]
                if not reached[other] and (end & 1 == side or two_way[end >> 1]):
                    reached[other] = True
                    pending.push_back(other)
        return reached


def between(tails, heads, two_way):
    """By arc: whether both its ends are reached from the source, and reach the sink."""
    cdef Incidence graph = Incidence(tails, heads)
    cdef vector[char] both_ways = two_way
    cdef vector[char] fed = graph.reachable(SOURCE, 0, both_ways)
    cdef vector[char] drained = graph.reachable(SINK, 1, both_ways)
    cdef int arc, tail, head
    flags = []
    for arc in range(<int>graph.vertex_at.size() // 2):
        tail, head = graph.vertex_at[2 * arc], graph.vertex_at[2 * arc + 1]
        flags.append(<bint>(fed[tail] and fed[head] and drained[tail] and drained[head]))
    return flags


cdef struct Visit:
    int vertex
    int entered_by  # an arc
    int first_arc  # where its subtree's arcs begin among those seen
    int place  # the next of its ends to look at


def blocks(tails, heads):
    """The biconnected blocks from source to sink: entry and exit, and arc indices."""
    cdef Incidence graph = Incidence(tails, heads)
    cdef vector[int] depth = vector[int](graph.vertex_count, UNSEEN)
    cdef vector[int] low = depth, seen
    cdef vector[int] block_of = vector[int](graph.vertex_at.size() // 2, UNSEEN)
    cdef vector[char] on_path = vector[char](graph.vertex_count)
    cdef vector[Visit] stack
    cdef Visit top
    cdef int end, arc, other, parent, place
    cdef list found = []
    exit_vertex = <int>SINK
    depth[SOURCE] = low[SOURCE] = 0
    on_path[SINK] = True
    stack.push_back(Visit(SOURCE, UNSEEN, 0, graph.first[SOURCE]))
    while True:
        top = stack.back()
        if top.place < graph.first[top.vertex + 1]:
            stack[stack.size() - 1].place += 1
            end = graph.ends[top.place]
            arc, other = end >> 1, graph.vertex_at[end ^ 1]
            if depth[other] == UNSEEN:
                depth[other] = low[other] = <int>stack.size()
                stack.push_back(Visit(other, arc, <int>seen.size(), graph.first[other]))
                seen.push_back(arc)
            elif arc != top.entered_by and depth[other] < depth[top.vertex]:
                seen.push_back(arc)
                low[top.vertex] = min(low[top.vertex], depth[other])
            continue
        stack.pop_back()
        if stack.empty():
            break
        parent = stack.back().vertex
        low[parent] = min(low[parent], low[top.vertex])
        on_path[parent] |= on_path[top.vertex]
        if low[top.vertex] < depth[parent]:
            continue
        if on_path[top.vertex]:
            for place in range(top.first_arc, <int>seen.size()):
                block_of[seen[place]] = len(found)
            arc = top.entered_by
            entry = tails[arc] if graph.vertex_at[2 * arc] == parent else heads[arc]
            found.append(((entry, exit_vertex), []))
            exit_vertex = entry
        seen.resize(top.first_arc)
    for arc in range(<int>block_of.size()):
        if block_of[arc] != UNSEEN:
            found[block_of[arc]][1].append(arc)
    found.reverse()
    return found
