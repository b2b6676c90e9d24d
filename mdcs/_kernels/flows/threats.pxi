# What may still happen to a local flow.
#
# An owner is a component or a group. It has a chain of events from mild to severe, of which a set
# holds at most one. Each member of a minimal set lowers a half-arc that crosses the short cut, so
# the search decides on threats: "this owner is in the set, and this half-arc of its crosses the
# cut". A threat is open until it has been explored. A ban ends an owner's chain early.

from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check


cdef struct Owner:
    int first_event, end_event  # the events that are not banned
    int happened  # its event in the set, or NONE
    int first_threat, end_threat
    bint is_group  # of several components, so that several of its half-arcs can cross one cut


cdef struct Threat:
    int owner, half
    int is_open
    int way_back  # the component's other arc, where a node is split, or NONE
    int hub  # one end of the half-arc. A group's threats are sorted by it


@cython.final
cdef class Threats:
    cdef LocalFlow flow
    cdef vector[Owner] owners
    cdef vector[Threat] threats
    cdef vector[int] owner_of  # by event
    cdef vector[amount] level  # by event: the capacity that it leaves
    cdef vector[int] first_on, on  # the threats to half-arc h are on[first_on[h]:first_on[h + 1]]
    cdef bint has_groups

    def __init__(self, network, Flow whole, LocalFlow flow):
        cdef int component, half
        self.flow = flow
        if network.is_plain:
            for component in range(whole.component_count):
                self.add_owner()
                self.add_event(0)
                self.add_threats(whole, component)
        else:
            for chain in network.chains:
                self.add_owner()
                for event in chain:
                    self.add_event(to_amount(network.events[event].capacity))
                members = network.events[chain[0]].components
                for component in members:
                    self.add_threats(whole, component)
                if len(members) > 1:
                    self.make_group()
        self.index_by_half()
        for half in range(<int>flow.halves.size()):
            self.set_floor(half)

    cdef int add_owner(self) except -1:
        cdef int event = <int>self.level.size(), threat = <int>self.threats.size()
        self.owners.push_back(Owner(event, event, NONE, threat, threat, False))
        return 0

    cdef int add_event(self, amount level) except -1:
        self.level.push_back(level)
        self.owner_of.push_back(<int>self.owners.size() - 1)
        self.owners.back().end_event = <int>self.level.size()
        return 0

    cdef int add_threats(self, Flow whole, int component) except -1:
        cdef int half, other, way_back, owner = <int>self.owners.size() - 1
        for half in whole.halves_of[component]:
            way_back = NONE
            for other in whole.halves_of[component]:
                if other != half and other != whole.twin[half]:
                    way_back = self.flow.own[other]
            self.threats.push_back(Threat(owner, self.flow.own[half], True, way_back, NONE))
        self.owners.back().end_threat = <int>self.threats.size()
        return 0

    cdef int make_group(self) except -1:
        """Give each threat of the last owner the end that most of the others share as its hub."""
        cdef Owner* group = &self.owners.back()
        cdef int t
        group.is_group = self.has_groups = True
        numbers = range(group.first_threat, group.end_threat)
        ends, degree = {}, {}
        for t in numbers:
            half = self.threats[t].half
            ends[t] = self.flow.halves[half].tail, self.flow.head(half)
            for end in ends[t]:
                degree[end] = degree.get(end, 0) + 1
        by_hub = []
        for t in numbers:
            tail, head = ends[t]
            self.threats[t].hub = max((degree[tail], tail), (degree[head], head))[1]
            by_hub.append((self.threats[t].hub, t, self.threats[t]))
        for t, (_, _, threat) in zip(numbers, sorted(by_hub)):
            self.threats[t] = threat
        return 0

    cdef int index_by_half(self) except -1:
        cdef int t, half
        self.first_on.resize(self.flow.halves.size() + 1)
        for t in range(<int>self.threats.size()):
            self.first_on[self.threats[t].half] += 1
        for half in range(<int>self.flow.halves.size()):
            self.first_on[half + 1] += self.first_on[half]
        self.on.resize(self.threats.size())
        for t in range(<int>self.threats.size()):
            self.first_on[self.threats[t].half] -= 1
            self.on[self.first_on[self.threats[t].half]] = t
        return 0

    cdef inline amount loss(self, int t) noexcept nogil:
        """The most capacity that the threat can take from its half-arc: 0 unless it is live."""
        cdef const Threat* threat = &self.threats[t]
        cdef const Owner* owner = &self.owners[threat.owner]
        cdef amount capacity = self.flow.halves[threat.half].capacity, none = 0
        if not threat.is_open or owner.end_event == owner.first_event:
            return none
        if capacity == self.flow.unlimited:
            return none
        return max(capacity - self.level[owner.end_event - 1], none)

    cdef inline amount flow_at_risk(self, int t) noexcept nogil:
        cdef const Half* half = &self.flow.halves[self.threats[t].half]
        return max(self.loss(t) - (half.capacity - half.flow), <amount>0)

    cdef amount exposure(self, int t) noexcept nogil:
        """The most flow that the threat's owner can take from a cut, along with this threat."""
        cdef const Owner* owner = &self.owners[self.threats[t].owner]
        cdef amount own = self.flow_at_risk(t), total = 0, inward = 0, outward = 0
        if own == 0 or not owner.is_group:
            return own
        # A hub is on one side of a cut, which crosses arcs into it or arcs out of it, never both.
        for t in range(owner.first_threat, owner.end_threat):
            if self.flow.halves[self.threats[t].half].tail == self.threats[t].hub:
                outward += self.flow_at_risk(t)
            else:
                inward += self.flow_at_risk(t)
            if t + 1 == owner.end_threat or self.threats[t + 1].hub != self.threats[t].hub:
                total += max(inward, outward)
                inward = outward = 0
        return total

    cdef int set_floor(self, int half) except -1 nogil:
        cdef Half* arc = &self.flow.halves[half]
        cdef amount most = 0, floor = self.flow.unlimited
        cdef int i
        for i in range(self.first_on[half], self.first_on[half + 1]):
            most = max(most, self.loss(self.on[i]))
        if most > 0:
            floor = arc.capacity - most
        elif arc.capacity == self.flow.demand:  # it keeps the whole demand: no short cut crosses it
            self.flow.lift(half)
        if floor != arc.floor:
            self.flow.set_amount(&arc.floor, floor)
        return 0

    cdef inline int close(self, int t) except -1 nogil:
        self.flow.set_number(&self.threats[t].is_open, False)
        return self.set_floor(self.threats[t].half)

    cdef int ban(self, int event) except -1 nogil:
        """Rule out this event, and the more severe ones of its chain."""
        cdef Owner* owner = &self.owners[self.owner_of[event]]
        cdef int t
        if event < owner.end_event:
            self.flow.set_number(&owner.end_event, event)
            for t in range(owner.first_threat, owner.end_threat):
                self.set_floor(self.threats[t].half)
        return 0

    cdef bint put_across(self, int t) except -1 nogil:
        """Give the sides that the threat implies. False if they clash with those given before."""
        cdef const Threat* threat = &self.threats[t]
        if not self.flow.put_across(threat.half):
            return False
        # Each half of a split node goes with the half that the link touches, since parting them
        # gains nothing. So the link's other arc leaves the inside.
        if threat.way_back == NONE:
            return True
        return self.flow.put_across(self.flow.halves[threat.way_back].twin)

    cdef int happen(self, int event) except -1 nogil:
        """Lower all that the event caps, and end its chain."""
        cdef Owner* owner = &self.owners[self.owner_of[event]]
        cdef int t
        check(event < owner.end_event, "a banned event does not happen")
        self.flow.set_number(&owner.happened, event)
        self.flow.set_number(&owner.end_event, owner.first_event)
        for t in range(owner.first_threat, owner.end_threat):
            if self.threats[t].is_open:
                self.flow.lower(self.threats[t].half, self.level[event])
                self.set_floor(self.threats[t].half)
            else:  # the sets in which it crosses the cut have been explored
                self.flow.lift(self.threats[t].half)
        return 0

    cdef inline int mildest(self, int event) noexcept nogil:
        return self.owners[self.owner_of[event]].first_event

    cdef int mildest_to_break(self, int worst, amount slack) noexcept nogil:
        """The mildest event of the chain that breaks a cut which has this slack after `worst`."""
        cdef int event = self.mildest(worst)
        check(slack < 0, "a set breaks a cut")
        while slack + self.level[event] - self.level[worst] >= 0:
            event += 1
        return event

    cdef inline bint is_implied(self, int event) noexcept nogil:
        """Whether this event has happened, or a more severe one of its chain."""
        return self.owners[self.owner_of[event]].happened >= event

    cdef int do_worst(self) except -1 nogil:
        """Lower every half-arc to its floor, as if all that is open happened at once."""
        cdef int half
        for half in range(<int>self.flow.halves.size()):
            self.flow.lower(half, self.flow.halves[half].floor)
        return 0
