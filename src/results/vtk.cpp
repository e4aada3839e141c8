#include "results/vtk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>

#include "szego/general_solution.hpp"

namespace szego {
namespace {

double fraction(Index index, Index count) {
  return count == 1 ? 0.5 : static_cast<double>(index) / static_cast<double>(count - 1);
}

void put_big_endian(std::string& bytes, double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(bits >> shift);
}

}  // namespace

Complex PlaneGrid::point(Index index) const {
  return {std::lerp(low.real(), high.real(), fraction(index % nx, nx)),
          std::lerp(low.imag(), high.imag(), fraction(index / nx, ny))};
}

VtkWriter::VtkWriter(const std::filesystem::path& path, const PlaneGrid& grid, bool has_regions)
    : path_(path), file_(path, std::ios::binary), next_(has_regions ? 5 : 4) {
  const Index count = grid.nx * grid.ny;
  const auto spacing = [](double length, Index points) {
    return length / static_cast<double>(std::max<Index>(points - 1, 1));
  };
  file_ << fmt::format(
      "# vtk DataFile Version 3.0\nszego\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS {} {} 1\n"
      "ORIGIN {} {} 0\nSPACING {} {} 1\nPOINT_DATA {}",
      grid.nx, grid.ny, grid.point(0).real(), grid.point(0).imag(),
      spacing((grid.high - grid.low).real(), grid.nx), spacing((grid.high - grid.low).imag(), grid.ny),
      count);
  const std::array headers{"\nSCALARS u double 1\nLOOKUP_TABLE default\n",
                           "\nSCALARS v double 1\nLOOKUP_TABLE default\n", "\nVECTORS gradient double\n",
                           "\nSCALARS inside double 1\nLOOKUP_TABLE default\n",
                           "\nSCALARS region double 1\nLOOKUP_TABLE default\n"};
  for (std::size_t field = 0; field < next_.size(); ++field) {
    file_ << headers[field];
    next_[field] = file_.tellp();
    file_.seekp((field == 2 ? 24 : 8) * count, std::ios::cur);
  }
  file_ << '\n';
  append({});
}

void VtkWriter::append(std::span<const Value> values, std::span<const Index> regions) {
  std::array<std::string, 5> fields;
  for (const Index region : regions)
    put_big_endian(fields[4],
                   region == GeneralSolution::outside_domain ? not_a_number : static_cast<double>(region));
  for (const Value& value : values) {
    put_big_endian(fields[0], value.f.real());
    put_big_endian(fields[1], value.f.imag());
    for (const double part : {value.gradient().real(), value.gradient().imag(), 0.0})
      put_big_endian(fields[2], part);
    put_big_endian(fields[3], std::isnan(value.f.real()) ? 0 : 1);
  }
  for (std::size_t field = 0; field < next_.size(); ++field) {
    file_.seekp(next_[field]) << fields[field];
    next_[field] += std::ssize(fields[field]);
  }
  if (!file_.flush()) throw Error(fmt::format("{}: cannot write: {}", path_.string(), std::strerror(errno)));
}

}  // namespace szego
