#include "results/kept_files.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "results/format.hpp"
#include "results/hdf5.hpp"
#include "results/result_writer.hpp"
#include "study/slabs.hpp"

namespace szego {
namespace {

// A double holds such a checksum exactly, and so does an Index the sum of a million ranks'.
constexpr std::uint64_t checksum_mask = (std::uint64_t{1} << 40) - 1;

std::string table_name(std::size_t number) { return "table" + std::to_string(number); }

/// Collective. It does not depend on which rank has which rows.
double checksum_of(const Comm& comm, const KeptState& state) {
  std::uint64_t sum = 0;
  const auto add = [&](std::span<const double> values, Index place) {
    for (const double value : values) {
      // The finaliser of Steele, Lea and Flood's SplitMix.
      std::uint64_t bits =
          std::bit_cast<std::uint64_t>(value) + 0x9e3779b97f4a7c15 * static_cast<std::uint64_t>(++place);
      bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
      bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
      sum += bits ^ (bits >> 31);
    }
  };
  if (comm.is_root()) add(state.numbers, 0);
  for (const KeptState::Table& table : state.tables) add(table.rows, comm.before(std::ssize(table.rows)));
  return static_cast<double>(comm.total(static_cast<Index>(sum & checksum_mask)) & checksum_mask);
}

}  // namespace

void write_kept_state(const Comm& comm, const std::filesystem::path& file, const std::string& origin,
                      const KeptState& state) {
  CaseRecord record{origin};
  // The checksum, the number of tables with the width and the size of each, and then the numbers.
  std::vector<double> header{checksum_of(comm, state), static_cast<double>(state.tables.size())};
  for (const auto& [width, rows] : state.tables) {
    const Index first = comm.before(std::ssize(rows));
    const Index size = comm.total(std::ssize(rows));
    header.insert(header.end(), {static_cast<double>(width), static_cast<double>(size)});
    StoredArray& array = record.solution.arrays.emplace_back(
        StoredArray{table_name(record.solution.arrays.size()), "rows of an unfinished solve", rows});
    put_in_order(comm, std::array{Range{first, first + std::ssize(rows)}}, needs_slabs(comm, size), array);
  }
  header.insert(header.end(), state.numbers.begin(), state.numbers.end());
  record.solution.arrays.push_back({"header", "what the tables hold", std::move(header)});
  std::optional<ResultWriter> writer;
  add_case(comm, file.parent_path(), 0, record, writer);
  comm.on_root([&] {
    writer.value().finish({}, {});
    writer->publish(file);
  });
}

std::optional<KeptState> read_kept_state(const Comm& comm, const std::filesystem::path& file,
                                         const std::string& origin) {
  KeptState state;
  double checksum = 0;
  bool is_ours = false;
  comm.agree([&] {
    h5::start();
    const h5::Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, h5::file_access()));
    const h5::Handle group = h5::open_object(handle, case_group(0));
    is_ours = h5::read_text_attribute(group, "settings") == origin;
    if (!is_ours) return;
    const std::vector<double> header =
        h5::read_array<double>(h5::open_object(group, "header"), H5T_NATIVE_DOUBLE);
    checksum = header.at(0);
    std::size_t at = 2;
    for (; static_cast<double>(state.tables.size()) < header.at(1); at += 2) {
      const std::string name = table_name(state.tables.size());
      if (!(header.at(at) >= 1 && header[at] < static_cast<double>(checksum_mask)))
        throw Error("a table has no width");
      KeptState::Table& table = state.tables.emplace_back(KeptState::Table{static_cast<Index>(header[at])});
      if (header.at(at + 1) == 0) continue;
      const h5::Handle dataset = h5::open_object(group, name);
      const Index rows = h5::length_of(dataset) / table.width;
      const Index first = rows * comm.rank() / comm.size();
      table.rows.resize((rows * (comm.rank() + 1) / comm.size() - first) * table.width);
      h5::read_slab(dataset, H5T_NATIVE_DOUBLE, table.rows.data(), first * table.width,
                    std::ssize(table.rows));
    }
    state.numbers.assign(header.begin() + static_cast<Index>(at), header.end());
  });
  // A rank's file system may still show an earlier file.
  const auto tables = static_cast<double>(state.tables.size());
  if (comm.any(!is_ours) || comm.max(tables) != comm.min(tables)) return std::nullopt;
  if (comm.any(checksum_of(comm, state) != checksum)) throw Error("its checksum is wrong");
  return state;
}

}  // namespace szego
