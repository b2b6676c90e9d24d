// For a network that is nearly full everywhere, where a repair's detours waste what room there is.
//
// Each resource has a price that grows exponentially with its load, and each source moves flow from
// dear paths to its cheapest ones by Newton steps. A resource that stays fuller than others keeps
// part of its rise, as in the method of multipliers, so the highest load falls towards its minimum.
#pragma once
#include <cmath>

#include "routing.h"

namespace traffic {

class Balancer {
 public:
  explicit Balancer(Routing& routing_)
      : routing(routing_),
        net(routing_.net),
        base(net.resource_count),
        price(net.resource_count),
        on_tree_path(net.vertex_count),
        walked(net.vertex_count) {}

  // True as soon as nothing is overloaded. Gives up when the prices suggest that nothing can fit.
  bool balance(int passes) {
    std::fill(base.begin(), base.end(), 1.0);
    for (int pass = 0; pass < passes; pass++) {
      routing.poll();
      for (int r = 0; r < net.resource_count; r++) reprice(r);
      for (int origin = 0; origin < int(net.sources.size()); origin++) improve(origin);
      if (routing.is_in_order()) return true;
      if (pass % 8 == 7 && seems_hopeless()) return false;
      double highest = 0;
      for (int r = 0; r < net.resource_count; r++) {
        if (!routing.capacity[r]) continue;
        base[r] *= std::exp(KEPT * std::clamp(STEEPNESS * excess(r), -1.0, 1.0));
        highest = std::max(highest, base[r]);
      }
      for (double& each : base) each = std::clamp(each / highest, LOWEST, 1.0);
    }
    return false;
  }

 private:
  static constexpr double STEEPNESS = 10, KEPT = 0.5, LOWEST = 1e-4, CLOSED = 1e12;
  Routing& routing;
  const Layout& net;
  std::vector<double> base, price;
  Marks on_tree_path, walked;
  Numbers dear, cheap;

  double excess(int r) const { return double(routing.load[r]) / routing.capacity[r] - 1; }

  void reprice(int r) {
    if (!routing.capacity[r])
      price[r] = CLOSED;
    else
      price[r] = base[r] * std::exp(std::min(STEEPNESS * excess(r), 15.0));
  }

  void find_tree(int origin) {
    routing.cheapest(net.sources[origin], -1, [&](int vertex, auto relax) {
      for (int a : net.leaving[vertex])
        relax(net.arcs[a].head, a, float(price[net.arcs[a].resource]));
    });
  }

  bool seems_hopeless() {
    double room = 0;
    for (int r = 0; r < net.resource_count; r++) room += price[r] * routing.capacity[r];
    for (int origin = 0; origin < int(net.sources.size()); origin++) {
      find_tree(origin);
      for (int d : net.demands_of[origin])
        room -= double(routing.amount[d]) * routing.distance[net.demands[d].sink];
    }
    return room < 0;
  }

  void improve(int origin) {
    find_tree(origin);
    for (int a = 0; a < int(net.arcs.size()); a++)
      if (routing.flow(origin, a) && find_ways(origin, a)) move(origin);
  }

  // A used way that ends in this arc, and the tree's way between the same two vertices. If the
  // used way runs in a circle, that circle is to be given up for nothing.
  bool find_ways(int origin, int last) {
    const int source = net.sources[origin], end = net.arcs[last].head;
    if (!routing.seen.has(end) || (end != source && routing.via[end] == last)) return false;
    on_tree_path.clear(), on_tree_path.add(source), walked.clear();
    for (int v = end; v != source; v = routing.before(v)) on_tree_path.add(v);
    dear.assign(1, last);
    int fork = net.arcs[last].tail;
    for (; !on_tree_path.has(fork); fork = net.arcs[dear.back()].tail) {
      if (!walked.add(fork)) return false;
      int widest = net.entering[fork][0];
      for (int a : net.entering[fork])
        if (routing.flow(origin, a) > routing.flow(origin, widest)) widest = a;
      dear.push_back(widest);
    }
    cheap.clear();
    for (int v = end; v != fork; v = routing.before(v)) cheap.push_back(routing.via[v]);
    return true;
  }

  void move(int origin) {
    double gap = 0, slope = 0;
    Amount step = Routing::HUGE_LOAD;
    for (const Numbers* way : {&dear, &cheap})
      for (int a : *way) {
        const int r = net.arcs[a].resource;
        if (way == &cheap && (!routing.capacity[r] || routing.load[r] >= Routing::HUGE_LOAD))
          return;
        gap += way == &dear ? price[r] : -price[r];
        if (routing.capacity[r]) slope += price[r] * STEEPNESS / routing.capacity[r];
        if (way == &dear) step = std::min(step, routing.flow(origin, a));
        // A Newton step overshoots where prices are still low.
        else
          step =
              std::min(step, std::max(routing.spare(r), Amount(routing.capacity[r] / STEEPNESS)));
      }
    if (gap <= 0) return;
    if (gap < slope * step) step = std::min(step, Amount(gap / slope));
    if (!step) return;
    for (int a : dear) routing.push(origin, a, -step), reprice(net.arcs[a].resource);
    for (int a : cheap) routing.push(origin, a, step), reprice(net.arcs[a].resource);
  }
};

}  // namespace traffic
