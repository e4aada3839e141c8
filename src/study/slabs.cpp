#include "study/slabs.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/parallel/parcel.hpp"

namespace szego {

void put_in_order(const Comm& comm, std::span<const Range> places, bool in_slabs, StoredArray& array) {
  if (comm.size() == 1 && std::ranges::is_sorted(places, {}, &Range::first)) return;
  const Index width = array.width();
  std::span<const double> rest = array.doubles();
  const Index whole_size = comm.total(std::ssize(rest) / width);
  const Index in_slab = in_slabs ? (whole_size + comm.size() - 1) / comm.size() : whole_size;
  // Each stretch travels after its first row's place.
  std::vector<std::vector<double>> parcels(comm.size());
  for (const Range& place : places) {
    for (Index first = place.first; first < place.last;) {
      const Index rank = first / in_slab;
      const Index last = std::min(place.last, (rank + 1) * in_slab);
      parcels[rank].push_back(static_cast<double>(first));
      pack(rest.first((last - first) * width), parcels[rank]);
      rest = rest.subspan((last - std::exchange(first, last)) * width);
    }
  }
  array.assign({});
  const std::vector<double> received = comm.delivered(std::move(parcels));
  const Index start = std::min(whole_size, comm.rank() * in_slab);
  std::vector<double> values(std::min(in_slab, whole_size - start) * width);
  for (rest = received; !rest.empty();) {
    const auto first = static_cast<Index>(rest[0]);
    rest = rest.subspan(1);
    std::ranges::copy(unpack<double>(rest), &values[(first - start) * width]);
  }
  array.assign(values);
  if (in_slabs && whole_size > 0) array.slab = {start, whole_size};
}

}  // namespace szego
