// The sets of one order that break the traffic.
//
// The search goes depth first, and keeps a routing for the events chosen so far. Two events before
// the end it finds a patch for each event: the change of flows that mends that event alone. Two
// patches that do not compete for the same capacity or the same flow mend both events, which
// settles most pairs in a few comparisons. For the rest it tries, in turn: a bypass in spare
// capacity, the cuts that it has met, what still applies of the patch, a repair, a balancing of all
// the loads, and at last a linear program.
#pragma once
#include "balancer.h"
#include "plan.h"

namespace traffic {

// Events come in the order of the search, with each owner's together and its mildest first.
struct Event {
  int owner;
  Amount capacity;
  Numbers resources, skipped;
};

struct Abandoned {};  // the caller has an exception waiting

// Each returns -1 if it has raised.
struct Caller {
  void* context;
  const volatile unsigned char* signal;
  int (*checkpoint)(void* context);
  // 1 if the traffic fits, and then it may have put flows into `Search::proposal`.
  int (*consult)(void* context);
};

class Search {
 public:
  Routing routing;
  std::vector<Event> events;
  Numbers chosen, found;         // `found` holds rows of event numbers
  std::vector<double> proposal;  // by source and then by arc, as parts of all the traffic
  bool has_survivors = false;    // whether some set of this order fits

  Search(const Layout& layout, Caller caller_)
      : routing(layout),
        net(layout),
        caller(caller_),
        balancer(routing),
        cuts_on(layout.resource_count),
        disturbed(layout.resource_count),
        place(layout.resource_count) {
    routing.poll = [this] { poll(); };
  }

  // Makes the plan that all later routings start from. False if some demand has no path.
  bool prepare() {
    if (!routing.lay_trees()) return false;
    if (relieve() == FITS) routing.spread();
    plan.take(routing, plan);
    return true;
  }

  // Routes the present amounts within the present capacities, from the plan or the proposal.
  Verdict route() {
    const Plan proposed = proposal.empty() ? Plan() : proposed_plan();
    routing.clear();
    (proposed.is_empty() ? plan : proposed).lay(routing, [&](int origin, int arc, Amount by) {
      routing.add(origin, arc, by);
    });
    return relieve(PATIENT);
  }

  // The present capacities and amounts are those of the intact network from now on.
  void settle() {
    intact = routing.capacity, whole = routing.amount;
    Verdict verdict = route();
    if (verdict == UNDECIDED && consult() && !proposal.empty()) verdict = route();
    if ((is_routed = verdict == FITS)) routing.spread();
    routing.log.clear();
    barred.assign(events.size(), 0);
    by_last_but_one.resize(events.size());
    patches.resize(events.size());
  }

  // Any set at all, without a linear program.
  Verdict decide(const Numbers& members) {
    const State intact_state = state();
    Numbers resources;
    for (int event : members) choose(event);
    for (const Lowered& each : lowered) resources.push_back(each.resource);
    std::sort(resources.begin(), resources.end());
    resources.erase(std::unique(resources.begin(), resources.end()), resources.end());
    const Verdict verdict = judge(resources, is_routed, nullptr);
    restore(intact_state);
    return verdict;
  }

  // No later set may hold this one, or the same components at lower levels.
  void learn(const Numbers& members) {
    if (members.size() == 1)
      bar(members[0], 1);
    else
      by_last_but_one[members[members.size() - 2]].push_back(members);
  }

  // The sets whose first event this is.
  void search(int order, int first) {
    if (barred[first]) return;
    if (order != last_order) generation++, last_order = order;
    if (order == 1)
      finish(first, is_routed, nullptr);
    else
      descend(order, first, is_routed);
  }

 private:
  static constexpr int HASTY = 2, PATIENT = 16;  // rounds of repair
  static constexpr int FEW_PASSES = 12, MANY_PASSES = 100;  // of the balancer
  struct Lowered {
    int resource;
    Amount from;
  };
  struct State {
    size_t chosen, lowered, skipped, changes;
  };
  struct Cut {
    std::vector<bool> holds;
    Amount slack;
  };
  struct Patch {
    uint64_t generation = 0;
    bool fits = false;
    std::vector<Change> changes;                // one for each source and arc
    std::vector<std::pair<int, Amount>> loads;  // one for each resource that they touch
  };

  const Layout& net;
  const Caller caller;
  Balancer balancer;
  Plan plan;
  Amounts intact, whole;
  bool is_routed = false;  // at a tie, the intact network may fit with fractions only
  std::vector<Lowered> lowered;
  Numbers skipped, barred, scratch;
  std::vector<std::vector<Numbers>> by_last_but_one;
  std::vector<Cut> cuts;
  std::vector<Numbers> cuts_on;
  std::vector<Patch> patches;
  uint64_t generation = 1;  // of the routing that the patches belong to
  int last_order = 0;
  Marks disturbed;            // the resources that the last patch has touched
  Numbers place, overloaded;  // `place` is a resource's in the patch that is being made

  void poll() {
    if (*caller.signal && caller.checkpoint(caller.context) < 0) throw Abandoned();
  }

  // Balancing is quick where there is a little room, but only a repair ever settles a tie.
  Verdict relieve(int rounds = HASTY) {
    Verdict verdict = routing.repair(rounds);
    for (int passes : {FEW_PASSES, MANY_PASSES})
      if (verdict == UNDECIDED) verdict = balancer.balance(passes) ? FITS : routing.repair(PATIENT);
    return verdict;
  }

  bool consult() {
    proposal.clear();
    const int answer = caller.consult(caller.context);
    if (answer < 0) throw Abandoned();
    return answer;
  }

  Plan proposed_plan() {
    Routing rough(net);
    rough.amount = routing.amount;
    double total = 0;
    for (Amount each : routing.amount) total += each;
    const int arc_count = net.arcs.size();
    for (size_t cell = 0; cell < proposal.size(); cell++)
      if (proposal[cell] > 0)
        rough.add(cell / arc_count, cell % arc_count,
                  Amount(std::min(proposal[cell], 1.0) * total + 0.5));
    proposal.clear();
    Plan proposed;
    proposed.take(rough, plan);
    return proposed;
  }

  State state() const {
    return {chosen.size(), lowered.size(), skipped.size(), routing.log.size()};
  }

  void restore(const State& to) {
    chosen.resize(to.chosen);
    for (; lowered.size() > to.lowered; lowered.pop_back())
      routing.capacity[lowered.back().resource] = lowered.back().from;
    for (; skipped.size() > to.skipped; skipped.pop_back())
      routing.amount[skipped.back()] = whole[skipped.back()];
    routing.undo(to.changes);
  }

  // A patch takes the skipped demands off their paths by itself.
  void choose(int number, bool lifts_skipped = true) {
    const Event& event = events[number];
    chosen.push_back(number);
    for (int r : event.resources)
      if (event.capacity < routing.capacity[r]) {
        lowered.push_back({r, routing.capacity[r]});
        routing.capacity[r] = event.capacity;
      }
    for (int d : event.skipped) {
      Amount& left = routing.amount[d];
      if (left) skipped.push_back(d);
      while (left) left -= lifts_skipped ? routing.lift(d, left, scratch) : left;
    }
  }

  int next_owner(int event) const {
    const int owner = events[event].owner;
    while (event < int(events.size()) && events[event].owner == owner) event++;
    return event;
  }

  void bar(int event, int by) {
    for (const int end = next_owner(event); event < end; event++) barred[event] += by;
  }

  bool is_implied(int event) const {
    for (int each : chosen)
      if (each >= event && events[each].owner == events[event].owner) return true;
    return false;
  }

  // Bars the events that would complete a known set, now that this one has been chosen.
  void bar_completions(int last, int by) {
    for (int event = last; event >= 0 && events[event].owner == events[last].owner; event--)
      for (const Numbers& known : by_last_but_one[event])
        if (std::all_of(known.begin(), known.end() - 2, [&](int e) { return is_implied(e); }))
          bar(known.back(), by);
  }

  // The chosen events and this one are known to fit, since the lower orders are complete.
  void descend(int order, int event, bool was_routed) {
    poll();
    const State before = state();
    const int left = order - int(chosen.size()) - 1, end = events.size();
    const int first = next_owner(event);
    if (end - first < left) return;
    if (left == 1) return finish_all(event, was_routed);
    choose(event);
    bar_completions(event, 1);
    const bool fits = mend();
    if (fits && routing.log.size() > before.changes) routing.spread();
    generation++;
    for (int next = first; next < end; next++)
      if (!barred[next]) descend(order, next, fits);
    bar_completions(event, -1);
    restore(before);
  }

  // A routing for events that are known to fit. Without one the search goes on, only more slowly.
  bool mend() {
    if (relieve() == FITS) return true;
    if (!consult() || proposal.empty()) return false;
    const Plan proposed = proposed_plan();
    for (int origin = 0; origin < int(net.sources.size()); origin++)
      for (int a = 0; a < int(net.arcs.size()); a++)
        if (routing.flow(origin, a)) routing.push(origin, a, -routing.flow(origin, a));
    proposed.lay(routing, [&](int origin, int arc, Amount by) { routing.push(origin, arc, by); });
    return routing.repair(PATIENT) == FITS;
  }

  void make_patch(int event) {
    Patch& patch = patches[event];
    if (patch.generation == generation) return;
    const State before = state();
    choose(event);
    patch.fits = mend();
    patch.generation = generation;
    std::vector<Change> all(routing.log.begin() + before.changes, routing.log.end());
    restore(before);
    std::sort(all.begin(), all.end(), [&](const Change& a, const Change& b) {
      return a.origin != b.origin ? a.origin < b.origin : a.arc < b.arc;
    });
    patch.changes.clear(), patch.loads.clear(), disturbed.clear();
    for (const Change& each : all) {
      Change* last = patch.changes.empty() ? nullptr : &patch.changes.back();
      if (last && last->arc == each.arc && last->origin == each.origin)
        last->by += each.by;
      else
        patch.changes.push_back(each);
      const int resource = net.arcs[each.arc].resource;
      if (disturbed.add(resource))
        place[resource] = patch.loads.size(), patch.loads.push_back({resource, 0});
      patch.loads[place[resource]].second += each.by;
    }
  }

  // All the sets that end in this event and one more.
  void finish_all(int event, bool was_routed) {
    const State before = state();
    const int first = next_owner(event), end = events.size();
    bar_completions(event, 1);
    make_patch(event);
    for (int last = first; last < end && was_routed; last++)
      if (!barred[last]) make_patch(last);
    const Patch& own = patches[event];
    choose(event, false);
    for (const Change& each : own.changes) routing.push(each.origin, each.arc, each.by);
    disturbed.clear();
    for (const auto& each : own.loads) disturbed.add(each.first);
    for (int last = first; last < end; last++) {
      if (barred[last]) continue;
      // Two patches might both take the same demand off its paths.
      const bool may_add =
          was_routed && (events[event].skipped.empty() || events[last].skipped.empty());
      finish(last, own.fits, may_add ? &patches[last] : nullptr);
    }
    restore(before);
    bar_completions(event, -1);
  }

  void finish(int event, bool was_routed, const Patch* patch) {
    if (was_routed && (is_idle(events[event]) || (patch && still_mends(*patch, events[event])))) {
      has_survivors = true;
      return;
    }
    poll();
    const State before = state();
    choose(event);
    const Verdict verdict =
        judge(events[event].resources, was_routed, events[event].skipped.empty() ? patch : nullptr);
    if (verdict == UNDECIDED ? consult() : verdict == FITS)
      has_survivors = true;
    else
      found.insert(found.end(), chosen.begin(), chosen.end());
    proposal.clear();
    restore(before);
  }

  bool is_idle(const Event& event) const {
    for (int r : event.resources)
      if (routing.load[r] > event.capacity) return false;
    return true;
  }

  // Whether a patch that was made before the last event can be laid over that event's own.
  bool still_mends(const Patch& patch, const Event& event) const {
    if (!patch.fits) return false;
    bool overlaps = false;
    for (const auto& each : patch.loads) {
      if (each.second > routing.spare(each.first)) return false;
      overlaps |= disturbed.has(each.first);
    }
    for (int r : event.resources) {
      if (!disturbed.has(r)) continue;
      Amount load = routing.load[r];
      for (const auto& each : patch.loads) load += each.first == r ? each.second : 0;
      if (load > event.capacity) return false;
    }
    if (overlaps)
      for (const Change& each : patch.changes)
        if (each.by < 0 && routing.flow(each.origin, each.arc) < -each.by) return false;
    return true;
  }

  // If `was_routed`, no other resources than these are overloaded.
  Verdict judge(const Numbers& resources, bool was_routed, const Patch* patch) {
    if (was_routed && routing.can_bypass(resources)) return FITS;
    if (skipped.empty() && meets_known_cut(resources)) return BREAKS;
    if (patch && patch->fits && lay_what_applies(*patch)) return FITS;
    const Verdict verdict = relieve();
    if (verdict == BREAKS && skipped.empty()) keep_cut();
    return verdict;
  }

  // Each source's part of a patch stands alone. Those that still can be laid do most of a repair.
  bool lay_what_applies(const Patch& patch) {
    for (auto first = patch.changes.begin(), end = first; first != patch.changes.end();
         first = end) {
      bool applies = true;
      for (; end != patch.changes.end() && end->origin == first->origin; ++end)
        applies &= end->by > 0 ? routing.capacity[net.arcs[end->arc].resource] > 0
                               : routing.flow(end->origin, end->arc) >= -end->by;
      for (; applies && first != end; ++first) routing.push(first->origin, first->arc, first->by);
    }
    overloaded.clear();
    for (int r = 0; r < net.resource_count; r++)
      if (routing.spare(r) < 0) overloaded.push_back(r);
    return routing.can_bypass(overloaded);
  }

  bool meets_known_cut(const Numbers& resources) {
    // A resource may have been lowered twice, and only its first entry is from the intact capacity.
    scratch.clear();
    for (const Lowered& each : lowered)
      if (each.from == intact[each.resource]) scratch.push_back(each.resource);
    for (int resource : resources)
      for (int number : cuts_on[resource]) {
        Amount lost = 0;
        for (int r : scratch) lost += cuts[number].holds[r] ? intact[r] - routing.capacity[r] : 0;
        if (lost > cuts[number].slack) return true;
      }
    return false;
  }

  void keep_cut() {
    Cut cut{std::vector<bool>(net.resource_count), -routing.need_across(routing.cut)};
    for (int r : routing.cut) {
      cut.holds[r] = true;
      cut.slack += intact[r] + routing.rounding;
      cuts_on[r].push_back(cuts.size());
    }
    cuts.push_back(std::move(cut));
  }
};

}  // namespace traffic
