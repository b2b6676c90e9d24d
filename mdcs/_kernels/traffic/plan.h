// What a routing is rebuilt from when the amounts change.
#pragma once
#include "routing.h"

namespace traffic {

// A routing as shares of each demand, from which one for any amounts can be laid.
class Plan {
 public:
  bool is_empty() const { return paths.empty(); }

  // Takes the routing apart. Flows that do not quite add up, as rounded ones do not, will serve.
  // A demand that is not found in them keeps the paths of the other plan.
  void take(Routing& routing, const Plan& other) {
    std::vector<std::vector<Path>> taken(routing.amount.size());
    Numbers arcs;
    for (size_t d = 0; d < taken.size(); d++) {
      const Amount whole = routing.amount[d];
      for (Amount left = whole, part; left && (part = routing.lift(d, left, arcs)); left -= part)
        taken[d].push_back({double(part) / whole, arcs});
      if (taken[d].empty()) taken[d] = other.paths[d];
      auto is_smaller = [](const Path& a, const Path& b) { return a.share < b.share; };
      std::stable_sort(taken[d].begin(), taken[d].end(), is_smaller);
    }
    paths.swap(taken);
    routing.clear();
  }

  // The largest path takes what rounding leaves.
  template <class Put>
  void lay(const Routing& routing, Put put) const {
    for (size_t d = 0; d < paths.size(); d++) {
      Amount left = routing.amount[d];
      for (const Path& path : paths[d]) {
        const Amount share = std::min(left, Amount(path.share * routing.amount[d] + 0.5));
        const Amount part = &path == &paths[d].back() ? left : share;
        for (int a : path.arcs) put(routing.net.demands[d].origin, a, part);
        left -= part;
      }
    }
  }

 private:
  struct Path {
    double share;
    Numbers arcs;
  };
  std::vector<std::vector<Path>> paths;  // by demand
};

}  // namespace traffic
