# The value of one maximum flow in a large network, by Goldberg and Tarjan's push and relabel.
#
# Augmenting paths search the whole network for each few units. Here the demand starts at the
# source and runs downhill, where a vertex's height is at most its distance to the sink. What cannot
# get there is left where it is, since only the value is wanted.

from cpython.exc cimport PyErr_CheckSignals
from libcpp.deque cimport deque
from libcpp.vector cimport vector


@cython.final
cdef class Preflow:
    cdef Flow network
    cdef vector[amount] room, excess
    cdef vector[int] height
    cdef vector[int] next_half  # by vertex: its half-arcs before this one do not lead downhill
    cdef deque[int] active  # the vertices that have an excess
    cdef int cut_off  # the height of a vertex that has no path to the sink
    cdef size_t work  # half-arcs looked at for relabelling, since the heights were exact

    def __init__(self, Flow network):
        self.network, self.cut_off = network, network.vertex_count
        self.room = network.halves.capacity
        self.excess.resize(network.vertex_count, <amount>0)

    cdef amount value(self) except? -1:
        self.excess[SOURCE] = self.network.demand
        self.active.push_back(SOURCE)
        self.measure_heights()
        while not self.active.empty():
            self.discharge(self.active.front())
            self.active.pop_front()
            # Heights rise one step at a time, so a trapped excess would go to and fro for long.
            if self.work > self.room.size():
                PyErr_CheckSignals()
                self.measure_heights()
        return self.excess[SINK]

    cdef int measure_heights(self) except -1:
        cdef Arcs halves = self.network.halves
        cdef vector[int] queue
        cdef size_t done = 0
        cdef int vertex, half, other
        self.height.assign(self.cut_off, self.cut_off)
        self.next_half, self.work = halves.first, 0
        self.height[SINK] = 0
        queue.push_back(SINK)
        while done < queue.size():
            vertex = queue[done]
            done += 1
            for half in range(halves.first[vertex], halves.first[vertex + 1]):
                other = halves.head[half]
                if self.height[other] == self.cut_off and self.room[self.network.twin[half]] > 0:
                    self.height[other] = self.height[vertex] + 1
                    queue.push_back(other)
        return 0

    cdef int discharge(self, int vertex) except -1:
        cdef int half, head, end = self.network.halves.first[vertex + 1]
        while self.height[vertex] < self.cut_off:
            for half in range(self.next_half[vertex], end):
                head = self.network.halves.head[half]
                if self.room[half] > 0 and self.height[head] < self.height[vertex]:
                    self.push(vertex, half, head)
                    if self.excess[vertex] == 0:
                        self.next_half[vertex] = half
                        return 0
            self.relabel(vertex)
        return 0

    cdef inline int push(self, int tail, int half, int head) except -1:
        cdef amount step = min(self.excess[tail], self.room[half])
        cdef int twin = self.network.twin[half]
        if self.excess[head] == 0 and head != SINK:
            self.active.push_back(head)
        self.room[half], self.room[twin] = self.room[half] - step, self.room[twin] + step
        self.excess[tail], self.excess[head] = self.excess[tail] - step, self.excess[head] + step
        return 0

    cdef inline void relabel(self, int vertex) noexcept:
        cdef int half, head, lowest = self.cut_off
        cdef int start = self.network.halves.first[vertex]
        cdef int end = self.network.halves.first[vertex + 1]
        for half in range(start, end):
            head = self.network.halves.head[half]
            if self.room[half] > 0 and head != vertex:
                lowest = min(lowest, self.height[head] + 1)
        self.height[vertex], self.next_half[vertex] = lowest, start
        self.work += end - start
