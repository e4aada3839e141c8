#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/parallel/comm.hpp"
#include "study/study.hpp"

namespace szego {

struct StudySource {
  std::filesystem::path file;
  std::vector<std::string> overrides{};
  /// Where `submit` keeps frozen copies of the tables. Empty means the paths that the study gives.
  std::filesystem::path frozen_tables{};

  [[nodiscard]] std::filesystem::path table_path(const std::string& name) const;
};

/// Needs no MPI.
Study load_study(const StudySource& source);
/// Collective. Rank 0 reads the files and every rank parses them, so all meet the same faults.
Study load_study(const Comm& comm, const StudySource& source);

}  // namespace szego
