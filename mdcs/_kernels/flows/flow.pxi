# Maximum flows by augmenting paths, between any sets of sources and sinks.

from libcpp.vector cimport vector

cdef enum:
    HALVES_FOR_REROUTING = 256  # with fewer, it is quicker to start each flow from nothing

cdef enum Side:
    INNER
    SOURCE_SIDE
    SINK_SIDE


cdef struct Cap:  # what an event leaves of a half-arc
    int half
    amount capacity


cdef class Flow:
    """A residual network. Each arc is two half-arcs, one at each of its ends."""

    cdef int vertex_count, component_count
    cdef amount demand
    cdef Arcs halves
    cdef vector[int] twin
    cdef vector[vector[int]] halves_of  # by component: its half-arcs that have capacity
    cdef vector[vector[Cap]] caps_of  # by event
    cdef vector[amount] room  # by half-arc: what it can still take
    cdef vector[char] side
    cdef vector[int] sources
    # The last search: the first `reached` vertices of `queue` are marked with `visit`.
    cdef vector[int] queue, entered_by
    cdef vector[size_t] visited
    cdef size_t visit
    cdef int reached
    cdef Rerouter rerouter

    def __init__(self, network):
        self.vertex_count = network.vertex_count
        self.component_count = network.component_count
        self.demand = to_amount(network.demand)
        self.lay_out(network.arcs)
        self.caps_of.resize(network.event_count)
        if network.is_plain:
            for component in range(self.component_count):
                self.add_caps(component, component, 0)
        else:
            for event, (_, capacity, components) in enumerate(network.events):
                for component in components:
                    self.add_caps(event, component, to_amount(capacity))
        self.room = self.halves.capacity
        self.side.resize(self.vertex_count, INNER)
        self.side[SOURCE], self.side[SINK] = SOURCE_SIDE, SINK_SIDE
        self.sources.push_back(SOURCE)
        self.queue.resize(self.vertex_count)
        self.entered_by.resize(self.vertex_count)
        self.visited.resize(self.vertex_count)

    cdef int lay_out(self, arcs) except -1:
        """Sort the half-arcs by their tails, by counting."""
        cdef vector[int] tails, components, free, place
        cdef vector[amount] capacities
        cdef int half, vertex
        cdef amount forward
        for tail, head, capacity, two_way, component in arcs:
            forward = to_amount(capacity)
            tails.push_back(tail)
            tails.push_back(head)
            capacities.push_back(forward)
            capacities.push_back(forward if two_way else <amount>0)
            components.push_back(component)
        cdef Arcs halves = Arcs(self.vertex_count, ())
        cdef int count = <int>tails.size()
        for vertex in tails:
            halves.first[vertex + 1] += 1
        for vertex in range(self.vertex_count):
            halves.first[vertex + 1] += halves.first[vertex]
        free = halves.first
        for vertex in tails:
            place.push_back(free[vertex])
            free[vertex] += 1
        halves.head.resize(count)
        halves.capacity.resize(count)
        halves.component.resize(count)
        self.twin.resize(count)
        for half in range(count):
            halves.head[place[half]] = tails[half ^ 1]
            halves.capacity[place[half]] = capacities[half]
            halves.component[place[half]] = components[half // 2]
            self.twin[place[half]] = place[half ^ 1]
        self.halves_of.resize(self.component_count)
        for half in range(count):
            if halves.capacity[half] > 0 and 0 <= halves.component[half] < self.component_count:
                self.halves_of[halves.component[half]].push_back(half)
        self.halves = halves
        return 0

    cdef int add_caps(self, int event, int component, amount capacity) except -1:
        cdef Cap cap
        cdef int half
        for half in self.halves_of[component]:
            cap.half, cap.capacity = half, capacity
            self.caps_of[event].push_back(cap)
        return 0

    def intact(self):
        """The maximum flow, up to the demand, when nothing has failed."""
        return from_amount(Preflow(self).value())

    def residual_flows(self, const int[::1] rows, int order):
        """The maximum flow, up to the demand, after each row of events."""
        if self.room.size() < HALVES_FOR_REROUTING:
            return [
                from_amount(self.without(&rows[start], order))
                for start in range(0, rows.shape[0], order)
            ]
        if self.rerouter is None:
            self.rerouter = Rerouter(self)
        return self.rerouter.flows(rows, order)

    def bottleneck(self, vector[int] failed):
        """The components that cross a minimum cut after these events, if d is not carried."""
        self.without(failed.data(), <int>failed.size())
        cdef int i, vertex, half
        crossing = set()
        for i in range(self.reached):
            vertex = self.queue[i]
            for half in range(self.halves.first[vertex], self.halves.first[vertex + 1]):
                if self.halves.capacity[half] > 0:
                    if self.visited[self.halves.head[half]] != self.visit:
                        crossing.add(self.halves.component[half])
        return crossing

    cdef amount without(self, const int* failed, int count) noexcept nogil:
        cdef int i
        cdef Cap cap
        for i in range(<int>self.room.size()):
            self.room[i] = self.halves.capacity[i]
        for i in range(count):
            for cap in self.caps_of[failed[i]]:
                self.room[cap.half] = min(self.room[cap.half], cap.capacity)
        return self.augment(self.demand)

    @cython.final
    cdef amount augment(self, amount wanted) noexcept nogil:
        """Add up to `wanted`. If less is added, the visited vertices are a minimum cut's side."""
        cdef amount added = 0, before = -1
        while added < wanted and added != before:
            before = added
            added += self.sweep(wanted - added)
        return added

    cdef inline amount sweep(self, amount wanted) noexcept nogil:
        """One breadth-first search, which pushes flow wherever it meets a sink."""
        cdef const int* first = self.halves.first.data()
        cdef const int* heads = self.halves.head.data()
        cdef const amount* room = self.room.data()
        cdef size_t* visited = self.visited.data()
        cdef int* queue = self.queue.data()
        cdef int vertex, half, head, done = 0, reached = 0
        cdef amount added = 0
        self.visit += 1
        cdef size_t visit = self.visit
        for vertex in self.sources:
            visited[vertex], queue[reached] = visit, vertex
            reached += 1
        while done < reached:
            vertex = queue[done]
            done += 1
            for half in range(first[vertex], first[vertex + 1]):
                head = heads[half]
                if visited[head] == visit or room[half] == 0:
                    continue
                self.entered_by[head] = half
                if self.side[head] != SINK_SIDE:
                    visited[head], queue[reached] = visit, head
                    reached += 1
                    continue
                added += self.push_to(head, wanted - added)
                if added == wanted:
                    return added
        self.reached = reached
        return added

    cdef inline amount push_to(self, int sink, amount step) noexcept nogil:
        cdef int half, vertex = sink
        while self.side[vertex] != SOURCE_SIDE:
            half = self.entered_by[vertex]
            if self.room[half] < step:
                step = self.room[half]
                if step == 0:
                    return step
            vertex = self.halves.head[self.twin[half]]
        vertex = sink
        while self.side[vertex] != SOURCE_SIDE:
            half = self.entered_by[vertex]
            self.room[half] -= step
            self.room[self.twin[half]] += step
            vertex = self.halves.head[self.twin[half]]
        return step
