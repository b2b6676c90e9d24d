"""The compiled routing and search, on 64-bit integers. The caller scales its amounts to fit."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Tickets, Worker, draw

cdef extern from *:
    """
    #include <new>
    static void raise_from_kernel() {
      try { throw; }
      catch (const std::bad_alloc&) { PyErr_NoMemory(); }
      catch (...) { if (!PyErr_Occurred()) PyErr_SetString(PyExc_SystemError, "kernel failed"); }
    }
    """
    void raise_from_kernel()

cdef extern from "search.h" namespace "traffic" nogil:
    struct Arc:
        int tail, head, resource

    struct Demand:
        int origin, sink

    struct Crossing:
        int demand, times

    struct Caller:
        void* context
        const volatile unsigned char* signal
        int (*checkpoint)(void*) noexcept nogil
        int (*consult)(void*) noexcept nogil

    cppclass Event:
        int owner
        int64_t capacity
        vector[int] resources, skipped

    cppclass Layout:
        int vertex_count, resource_count
        vector[Arc] arcs
        vector[Demand] demands
        vector[int] sources
        void index() except +

    cppclass Crossings:
        vector[Crossing] of(const vector[int]&) except +

    cppclass Routing:
        vector[int64_t] capacity, amount, load
        int64_t rounding
        vector[int] cut
        Crossings crossings
        int64_t flow(int, int)

    cppclass Search:
        Routing routing
        vector[Event] events
        vector[int] chosen, found
        vector[double] proposal
        bint has_survivors
        Search(const Layout&, Caller) except +
        bint prepare() except +raise_from_kernel
        int route() except +raise_from_kernel
        void settle() except +raise_from_kernel
        int decide(const vector[int]&) except +raise_from_kernel
        void learn(const vector[int]&) except +
        void search(int, int) except +raise_from_kernel


@cython.final
cdef class Carrier(Worker):
    """One routing. It serves one thread, and is of no more use once a call has raised."""

    cdef Layout layout
    cdef Search* core
    cdef object consult, error

    def __init__(self, network, run):
        cdef Caller caller
        Worker.__init__(self, run)
        self.layout.vertex_count = network.vertex_count
        self.layout.resource_count = len(network.capacities)
        origins = {source: place for place, source in enumerate(network.demands_from)}
        self.layout.sources = list(origins)
        for tail, head, resource in network.arcs:
            self.layout.arcs.push_back(Arc(tail, head, resource))
        for source, sink, _ in network.demands:
            self.layout.demands.push_back(Demand(origins[source], sink))
        self.layout.index()
        caller.context, caller.signal = <void*>self, self.signal
        caller.checkpoint, caller.consult = call_checkpoint, call_consult
        self.core = new Search(self.layout, caller)

    def __dealloc__(self):
        del self.core

    def pose(self, capacities, amounts, bint is_rounded):
        self.core.routing.capacity = capacities
        self.core.routing.amount = amounts
        self.core.routing.rounding = is_rounded

    def prepare(self):
        """Plan the routing that later ones start from. False if some demand has no path."""
        cdef bint is_joined = False
        try:
            with nogil:
                is_joined = self.core.prepare()
        except SystemError:
            self.raise_own()
        return is_joined

    def route(self, proposal=()):
        """A verdict on what was posed. `proposal` is a linear program's flows, to start from."""
        cdef int verdict = 0
        self.core.proposal = proposal
        try:
            with nogil:
                verdict = self.core.route()
        except SystemError:
            self.raise_own()
        return verdict

    def cut(self):
        """After `route` has said BREAKS: the resources that show it."""
        return tuple(self.core.routing.cut)

    def crossings(self, cut):
        """The demands that have to use these resources, and how often."""
        cdef vector[Crossing] found = self.core.routing.crossings.of(cut)
        return [(each.demand, each.times) for each in found]

    def loads(self):
        return self.core.routing.load

    def flows(self):
        """By source, the flow on each arc that has some."""
        cdef int origin, arc, arc_count = self.layout.arcs.size()
        return {
            self.layout.sources[origin]: {
                arc: self.core.routing.flow(origin, arc)
                for arc in range(arc_count)
                if self.core.routing.flow(origin, arc)
            }
            for origin in range(<int>self.layout.sources.size())
        }

    def settle(self, events, consult):
        """Take what was posed as the intact network, for `decide` and `search`.

        `consult` takes event numbers, and returns whether they fit and a proposal or ().
        """
        self.consult = consult
        self.core.events.resize(len(events))
        for number, (owner, capacity, resources, skipped) in enumerate(events):
            self.core.events[number].owner = owner
            self.core.events[number].capacity = capacity
            self.core.events[number].resources = resources
            self.core.events[number].skipped = skipped
        try:
            with nogil:
                self.core.settle()
        except SystemError:
            self.raise_own()

    def decide(self, vector[int] members):
        cdef int verdict = 0
        try:
            with nogil:
                verdict = self.core.decide(members)
        except SystemError:
            self.raise_own()
        return verdict

    def learn(self, sets):
        """Minimal sets, each in increasing order."""
        for members in sets:
            self.core.learn(members)

    def search(self, int order, Tickets tickets):
        cdef size_t first
        self.core.found.clear()
        self.core.has_survivors = False
        try:
            with nogil:
                first = draw(tickets)
                while first < self.core.events.size():
                    self.core.search(order, first)
                    first = draw(tickets)
        except SystemError:
            self.raise_own()

    def found(self):
        """The last search's sets, one after the other."""
        return self.core.found

    @property
    def has_survivors(self):
        return self.core.has_survivors

    cdef int raise_own(self) except -1:
        """Python's exceptions cannot pass through the C++ code, and so wait in `error`."""
        error, self.error = self.error, None
        raise error or SystemError("The traffic kernel failed.") from None


cdef int call_checkpoint(void* context) noexcept with gil:
    cdef Carrier carrier = <Carrier>context
    try:
        carrier.run.checkpoint()
        return 0
    except BaseException as error:
        carrier.error = error
        return -1


cdef int call_consult(void* context) noexcept with gil:
    cdef Carrier carrier = <Carrier>context
    try:
        fits, proposal = carrier.consult(carrier.core.chosen)
        carrier.core.proposal = proposal
        return fits
    except BaseException as error:
        carrier.error = error
        return -1
