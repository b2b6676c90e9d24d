// A routing in integers, as one flow for each source, and the ways to mend it.
//
// Every demand is always carried in full, and only capacities may be exceeded. So the routing is a
// proof as soon as no resource is overloaded. Floats choose paths, and never decide anything.
#pragma once
#include <functional>

#include "layout.h"

namespace traffic {

enum Verdict { BREAKS, FITS, UNDECIDED };

struct Change {
  int origin, arc;
  Amount by;
};

class Routing {
 public:
  const Layout& net;
  Amounts capacity, amount, load;
  // 1 if the capacities were rounded down and the amounts up. A cut has to allow for that.
  Amount rounding = 0;
  std::vector<Change> log;
  Numbers cut;  // after BREAKS: the resources that cannot carry what has to cross them
  Crossings crossings;
  std::function<void()> poll;

  explicit Routing(const Layout& layout)
      : net(layout),
        capacity(layout.resource_count),
        amount(layout.demands.size()),
        load(layout.resource_count),
        crossings(layout),
        arc_count(layout.arcs.size()),
        flows(layout.sources.size() * arc_count),
        history(layout.resource_count),
        seen(layout.vertex_count),
        settled(layout.vertex_count),
        near(layout.vertex_count),
        hops(layout.vertex_count),
        via(layout.vertex_count),
        distance(layout.vertex_count),
        extra(layout.resource_count) {}

  Amount flow(int origin, int arc) const { return flows[origin * arc_count + arc]; }
  Amount spare(int resource) const { return capacity[resource] - load[resource]; }

  void push(int origin, int arc, Amount by) {
    add(origin, arc, by);
    log.push_back({origin, arc, by});
  }

  void undo(size_t mark) {
    for (; log.size() > mark; log.pop_back())
      add(log.back().origin, log.back().arc, -log.back().by);
  }

  // Without an entry in the log.
  void add(int origin, int arc, Amount by) {
    flows[origin * arc_count + arc] += by;
    load[net.arcs[arc].resource] += by;
  }

  void clear() {
    std::fill(flows.begin(), flows.end(), 0);
    std::fill(load.begin(), load.end(), 0);
    log.clear();
  }

  // Takes up to `most` of a demand off one of its paths, which is left in `path`.
  Amount lift(int demand, Amount most, Numbers& path) {
    const int origin = net.demands[demand].origin, sink = net.demands[demand].sink;
    const int source = net.sources[origin];
    start(sink);
    for (size_t next = 0; next < queue.size() && !seen.has(source); next++)
      for (int a : net.entering[queue[next]])
        if (flow(origin, a) > 0) reach(net.arcs[a].tail, a);
    if (!seen.has(source)) return 0;
    path.clear();
    for (int v = source; v != sink; v = net.arcs[via[v]].head) path.push_back(via[v]);
    for (int a : path) most = std::min(most, flow(origin, a));
    for (int a : path) push(origin, a, -most);
    return most;
  }

  // Whether the excess of these resources can go round them in spare capacity, whoever owns it.
  // Nothing is moved. This is the quickest proof, and needs all other resources to be in order.
  bool can_bypass(const Numbers& resources) {
    bool can = true;
    for (int resource : resources) {
      Amount excess = -spare(resource);
      for (int a : net.arcs_of[resource]) {
        if (!can || excess <= 0) break;
        Amount carried = 0;
        for (size_t origin = 0; origin < net.sources.size(); origin++) carried += flow(origin, a);
        can = bypass(net.arcs[a], std::min(excess, carried));
        excess -= carried;
      }
    }
    for (int a : bypassing) can &= extra[net.arcs[a].resource] <= room(net.arcs[a].resource);
    for (int a : bypassing) extra[net.arcs[a].resource] = 0;
    bypassing.clear();
    return can;
  }

  // Moves flow off overloaded resources, source by source. Where spare capacity runs out, either a
  // cut shows that it has to, or the excess is forced on to others, which the next round relieves.
  // A resource that was stuck before costs more, so the excess does not go round in circles.
  Verdict repair(int rounds) {
    std::fill(history.begin(), history.end(), 0.f);
    for (int round = 0; round < rounds; round++) {
      bool was_forced = false;
      for (int resource = 0; resource < net.resource_count; resource++) {
        if (spare(resource) >= 0) continue;
        poll();
        if (drain(resource, false, round)) continue;
        if (finds_cut(resource)) return BREAKS;
        history[resource]++;
        drain(resource, true, round);
        was_forced = true;
      }
      if (!was_forced && is_in_order()) return FITS;
    }
    return is_in_order() ? FITS : UNDECIDED;
  }

  // Evens out the spare capacity of a routing that fits, so that more failures find a way round.
  void spread() {
    const Amounts whole = capacity;
    const size_t mark = log.size();
    std::fill(history.begin(), history.end(), 0.f);
    for (int percent : {90, 75}) {
      for (int r = 0; r < net.resource_count; r++) capacity[r] = whole[r] / 100 * percent;
      for (int r = 0; r < net.resource_count; r++)
        if (spare(r) < 0) poll(), drain(r, false, 0);
    }
    capacity = whole;
    if (!is_in_order()) undo(mark);
  }

  // A first routing: each source in turn takes the cheapest tree, given what the others load.
  bool lay_trees() {
    clear();
    for (int pass = 0; pass < TREE_PASSES; pass++)
      for (int origin = 0; origin < int(net.sources.size()); origin++) {
        poll();
        for (size_t a = 0; a < arc_count; a++) add(origin, a, -flow(origin, a));
        cheapest(net.sources[origin], -1, [&](int vertex, auto relax) {
          for (int a : net.leaving[vertex]) {
            const int r = net.arcs[a].resource;
            const float used = capacity[r] ? std::min(4.f, float(load[r]) / capacity[r]) : 4.f;
            relax(net.arcs[a].head, a, 1 + 8 * used * used * used * used);
          }
        });
        for (int d : net.demands_of[origin]) {
          if (!seen.has(net.demands[d].sink)) return false;
          for (int v = net.demands[d].sink; v != net.sources[origin]; v = before(v))
            add(origin, via[v], amount[d]);
        }
      }
    return true;
  }

  // What has to cross a cut, at the least.
  Amount need_across(const Numbers& resources) {
    Amount need = 0;
    for (Crossing each : crossings.of(resources))
      need += std::max<Amount>(amount[each.demand] - rounding, 0) * each.times;
    return need;
  }

 private:
  friend class Balancer;
  static constexpr int TREE_PASSES = 4, MOST_SHIFTS = 20, HORIZON = 8;
  // Costs of a step, where an idle arc costs 1.
  static constexpr float CANCELLING = 0.01f, NEARLY_FULL = 30, FORCING = 60, LEANING = 3;
  static constexpr Amount HUGE_LOAD = Amount(1) << 60;  // forcing stops short of an overflow
  const size_t arc_count;
  Amounts flows;
  std::vector<float> history;
  Marks seen, settled, near;
  Numbers hops, gates;
  Numbers via, queue;  // `via` is the arc by which a vertex was reached, or ~arc if against it
  std::vector<float> distance;
  std::vector<std::pair<float, int>> heap;
  Amounts extra;  // by resource, during `can_bypass`
  Numbers bypassing;

  bool is_in_order() const {
    for (int r = 0; r < net.resource_count; r++)
      if (spare(r) < 0) return false;
    return true;
  }

  Amount room(int resource) const { return std::max<Amount>(spare(resource), 0); }
  int before(int v) const { return via[v] < 0 ? net.arcs[~via[v]].head : net.arcs[via[v]].tail; }
  void start(int vertex) { seen.clear(), seen.add(vertex), queue.assign(1, vertex); }
  void reach(int vertex, int arc) {
    if (seen.add(vertex)) via[vertex] = arc, queue.push_back(vertex);
  }

  // Shortest paths, without taking any back: a maximum flow would gain little here.
  bool bypass(const Arc& closed, Amount wanted) {
    auto left = [&](int a) { return spare(net.arcs[a].resource) - extra[net.arcs[a].resource]; };
    while (wanted > 0) {
      start(closed.tail);
      for (size_t next = 0; next < queue.size() && !seen.has(closed.head); next++)
        for (int a : net.leaving[queue[next]])
          if (left(a) > 0) reach(net.arcs[a].head, a);
      if (!seen.has(closed.head)) return false;
      Amount step = wanted;
      for (int v = closed.head; v != closed.tail; v = before(v))
        step = std::min(step, left(via[v]));
      for (int v = closed.head; v != closed.tail; v = before(v))
        extra[net.arcs[via[v]].resource] += step, bypassing.push_back(via[v]);
      wanted -= step;
    }
    return true;
  }

  // Dijkstra's method. `steps` calls `relax` for each way on from a vertex. With a target `to`, at
  // which it has to be aimed, it takes the first way that it finds, which is cheap if not cheapest.
  template <class Steps>
  bool cheapest(int from, int to, Steps steps) {
    start(from), settled.clear();
    distance[from] = 0;
    heap.assign(1, {0.f, from});
    while (!heap.empty()) {
      std::pop_heap(heap.begin(), heap.end(), is_further);
      const int vertex = heap.back().second;
      heap.pop_back();
      if (vertex == to) return true;
      if (!settled.add(vertex)) continue;
      const float so_far = distance[vertex];
      steps(vertex, [&](int next, int arc, float cost) {
        if (seen.add(next))
          queue.push_back(next);
        else if (so_far + cost >= distance[next] || settled.has(next))
          return;
        distance[next] = so_far + cost;
        via[next] = arc;
        const float ahead = to < 0 ? 0 : LEANING * (near.has(next) ? hops[next] : HORIZON);
        heap.push_back({distance[next] + ahead, next});
        std::push_heap(heap.begin(), heap.end(), is_further);
      });
    }
    return false;
  }
  static constexpr auto is_further = [](const auto& a, const auto& b) { return a.first > b.first; };

  bool drain(int resource, bool may_force, int round) {
    const int count = net.sources.size();
    const Numbers& arcs = net.arcs_of[resource];
    for (size_t way = 0; way < arcs.size(); way++) {
      const int a = arcs[(way + round) % arcs.size()];
      bool is_aimed = false, is_walled_in = false;
      for (int turn = 0; turn < count; turn++) {
        const int origin = (turn + 7 * round) % count;  // another source goes first each round
        if (!flow(origin, a)) continue;
        if (is_walled_in &&
            std::none_of(gates.begin(), gates.end(), [&](int g) { return flow(origin, g); }))
          continue;
        if (!is_aimed) aim_at(net.arcs[a].head), is_aimed = true;
        for (int tries = 0; tries < MOST_SHIFTS && flow(origin, a); tries++) {
          if ((is_walled_in = !shift(origin, a, may_force))) {
            find_gates();
            break;
          }
          if (spare(resource) >= 0) return true;
        }
      }
    }
    return false;
  }

  // After a search that found no way out: only a source that comes in by a gate can do better.
  void find_gates() {
    gates.clear();
    for (int vertex : queue)
      for (int a : net.entering[vertex])
        if (!seen.has(net.arcs[a].tail)) gates.push_back(a);
  }

  // Counts the arcs to a vertex from those near it. Searches lean that way, and so end sooner.
  void aim_at(int target) {
    near.clear(), near.add(target);
    hops[target] = 0;
    queue.assign(1, target);
    for (size_t next = 0; next < queue.size() && hops[queue[next]] < HORIZON; next++)
      for (int a : net.entering[queue[next]]) {
        const Arc& arc = net.arcs[a];
        if (spare(arc.resource) > 0 && near.add(arc.tail))
          hops[arc.tail] = hops[arc.head] + 1, queue.push_back(arc.tail);
      }
  }

  // Moves some of one source's flow off an arc. Going against its own flow takes that flow back,
  // so the new way can leave the old one long before the arc, and join it long after.
  bool shift(int origin, int closed, bool may_force) {
    const Arc& off = net.arcs[closed];
    const Amount* own = &flows[origin * arc_count];
    const bool is_found = cheapest(off.tail, off.head, [&](int vertex, auto relax) {
      for (int a : net.entering[vertex])
        if (own[a]) relax(net.arcs[a].tail, ~a, CANCELLING);
      for (int a : net.leaving[vertex]) {
        const int r = net.arcs[a].resource;
        if (spare(r) > 0)
          relax(net.arcs[a].head, a,
                std::min(NEARLY_FULL, float(capacity[r]) / spare(r)) + history[r]);
        else if (may_force && capacity[r] && r != off.resource && load[r] < HUGE_LOAD)
          relax(net.arcs[a].head, a, FORCING * (1 + history[r]));
      }
    });
    if (!is_found) return false;
    Amount step = std::min({own[closed], -spare(off.resource), HUGE_LOAD});
    for (int v = off.head; v != off.tail; v = before(v)) {
      const Amount most = via[v] < 0 ? own[~via[v]] : spare(net.arcs[via[v]].resource);
      if (most > 0) step = std::min(step, most);
    }
    for (int v = off.head; v != off.tail; v = before(v))
      via[v] < 0 ? push(origin, ~via[v], -step) : push(origin, via[v], step);
    push(origin, closed, -step);
    return true;
  }

  // Tries the borders of what spare capacity joins to either end of a stuck resource. With one-way
  // links that is too little, so the way back along the largest flow there is tried as well.
  bool finds_cut(int resource) {
    int largest = 0, stuck = net.arcs_of[resource][0];
    for (int origin = 0; origin < int(net.sources.size()); origin++)
      for (int a : net.arcs_of[resource])
        if (flow(origin, a) > flow(largest, stuck)) largest = origin, stuck = a;
    for (int origin : {-1, largest})
      for (bool is_forward : {true, false})
        if (is_short(border(net.arcs[stuck], is_forward, origin))) return true;
    return false;
  }

  const Numbers& border(const Arc& stuck, bool is_forward, int origin) {
    const auto& along = is_forward ? net.leaving : net.entering;
    const auto& against = is_forward ? net.entering : net.leaving;
    const int Arc::* ahead = is_forward ? &Arc::head : &Arc::tail;
    const int Arc::* behind = is_forward ? &Arc::tail : &Arc::head;
    start(stuck.*behind);
    for (size_t next = 0; next < queue.size(); next++) {
      for (int a : along[queue[next]])
        if (spare(net.arcs[a].resource) > 0) reach(net.arcs[a].*ahead, a);
      if (origin >= 0)
        for (int a : against[queue[next]])
          if (flow(origin, a)) reach(net.arcs[a].*behind, ~a);
    }
    cut.clear();
    if (seen.has(stuck.*ahead)) return cut;
    for (int vertex : queue)
      for (int a : along[vertex])
        if (!seen.has(net.arcs[a].*ahead)) cut.push_back(net.arcs[a].resource);
    std::sort(cut.begin(), cut.end());
    cut.erase(std::unique(cut.begin(), cut.end()), cut.end());
    return cut;
  }

  bool is_short(const Numbers& resources) {
    Amount left = 0;
    for (int r : resources) left += capacity[r] + rounding;
    return !resources.empty() && left < need_across(resources);
  }
};

}  // namespace traffic
