// The fixed parts of a traffic problem, and the distances of its demands across a cut.
#pragma once
#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

namespace traffic {

typedef int64_t Amount;
typedef std::vector<int> Numbers;
typedef std::vector<Amount> Amounts;

struct Arc {
  int tail, head, resource;
};
struct Demand {
  int origin, sink;
};  // `origin` is a place in `Layout::sources`

struct Layout {
  int vertex_count = 0, resource_count = 0;
  std::vector<Arc> arcs;
  std::vector<Demand> demands;
  Numbers sources;
  std::vector<Numbers> leaving, entering, arcs_of, demands_of;

  void index() {
    leaving.resize(vertex_count);
    entering.resize(vertex_count);
    arcs_of.resize(resource_count);
    demands_of.resize(sources.size());
    for (int a = 0; a < int(arcs.size()); a++) {
      leaving[arcs[a].tail].push_back(a);
      entering[arcs[a].head].push_back(a);
      arcs_of[arcs[a].resource].push_back(a);
    }
    for (int d = 0; d < int(demands.size()); d++) demands_of[demands[d].origin].push_back(d);
  }
};

// A set that is emptied in constant time.
class Marks {
 public:
  explicit Marks(size_t size) : stamps(size) {}
  void clear() { now++; }
  bool has(int item) const { return stamps[item] == now; }
  bool add(int item) { return has(item) ? false : (stamps[item] = now, true); }

 private:
  std::vector<uint64_t> stamps;
  uint64_t now = 1;
};

struct Crossing {
  int demand, times;
};

// How often each demand has to use the resources of a cut, whichever path it takes.
class Crossings {
 public:
  explicit Crossings(const Layout& layout)
      : net(layout),
        in_cut(layout.resource_count),
        reached(layout.vertex_count),
        times(layout.vertex_count) {}

  // The same few cuts come up again and again, so the answers are kept.
  const std::vector<Crossing>& of(const Numbers& cut) {
    auto found = known.find(cut);
    if (found != known.end()) return found->second;
    if (kept > MOST_KEPT) known.clear(), kept = 0;
    std::vector<Crossing>& result = known[cut];
    in_cut.clear();
    for (int resource : cut) in_cut.add(resource);
    for (size_t origin = 0; origin < net.sources.size(); origin++) {
      measure_from(net.sources[origin]);
      for (int d : net.demands_of[origin]) {
        int sink = net.demands[d].sink;
        // A demand that has no path at all exceeds any cut.
        int count = reached.has(sink) ? times[sink] : 1;
        if (count) result.push_back({d, count});
      }
    }
    kept += result.size() + cut.size() + 16;
    return result;
  }

 private:
  static const size_t MOST_KEPT = size_t(1) << 21;
  const Layout& net;
  std::map<Numbers, std::vector<Crossing>> known;
  size_t kept = 0;
  Marks in_cut, reached;
  Numbers times, layer, beyond;

  void measure_from(int source) {
    reached.clear();
    beyond.assign(1, source);
    for (int count = 0; !beyond.empty(); count++) {
      layer.clear();
      for (int vertex : beyond)
        if (reached.add(vertex)) layer.push_back(vertex);
      beyond.clear();
      for (size_t next = 0; next < layer.size(); next++) {
        times[layer[next]] = count;
        for (int a : net.leaving[layer[next]]) {
          const Arc& arc = net.arcs[a];
          if (in_cut.has(arc.resource))
            beyond.push_back(arc.head);
          else if (reached.add(arc.head))
            layer.push_back(arc.head);
        }
      }
    }
  }
};

}  // namespace traffic
