#include "runner/task_board.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <random>
#include <string>
#include <system_error>

namespace szego {
namespace {

namespace fs = std::filesystem;

// In predicted seconds. An automatic N may cost far more than predicted, so a batch is also a small part of
// what is left for each group.
constexpr double longest_batch = 0.03;
constexpr double batches_left_per_group = 16;

/// Returns the error number.
int create(const fs::path& file) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  close(descriptor);
  return 0;
}

}  // namespace

TaskBoard::TaskBoard(const Comm& world, const fs::path& parts, bool has_several_groups) {
  if (!has_several_groups) return;
  folder_ = parts / fmt::format("claims-{:08x}{}", world.from_rank(std::random_device()()), temporary_suffix);
  world.on_root([&] {
    std::error_code error;
    fs::create_directory(folder_, error);
    if (error) throw WriteError(parts, error.message());
  });
}

bool TaskBoard::is_claimed(Index batch) const {
  return access((folder_ / std::to_string(batch)).c_str(), F_OK) == 0;
}

Index TaskBoard::claim(Index first, Index end) const {
  while (!folder_.empty() && first < end) {
    const int error = create(folder_ / std::to_string(first));
    if (error == 0) break;
    if (error != EEXIST) throw WriteError(folder_.parent_path(), std::strerror(error));
    // The claimed batches come first, so they can be passed in growing strides.
    for (Index stride = 1; first + stride < end && is_claimed(first + stride); stride *= 2) first += stride;
    ++first;
  }
  return std::min(first, end);
}

Index TaskBoard::count_finished(Index more) {
  finished_ += more;
  // The file has a byte for each case. A fault here only spoils a progress line.
  const int descriptor =
      folder_.empty() ? -1
                      : open((folder_ / "finished").c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor < 0) return finished_;
  const bool is_written = write(descriptor, std::string(more, '.').data(), more) == more;
  const Index count = lseek(descriptor, 0, more > 0 ? SEEK_CUR : SEEK_END);
  close(descriptor);
  return is_written ? count : finished_;
}

void TaskBoard::cancel() {
  is_cancelled_ = true;
  if (!folder_.empty()) static_cast<void>(create(folder_ / "cancelled"));
}

bool TaskBoard::is_cancelled() const {
  return is_cancelled_ || (!folder_.empty() && access((folder_ / "cancelled").c_str(), F_OK) == 0);
}

void TaskBoard::remove() const {
  std::error_code ignored;
  if (!folder_.empty()) fs::remove_all(folder_, ignored);
}

std::vector<Index> batch_starts(std::span<const Task> tasks, int groups) {
  std::vector<Index> starts;
  double cost = infinity;
  for (Index j = 0; j < std::ssize(tasks); cost += tasks[j++].cost) {
    const double most_cases = static_cast<double>(std::ssize(tasks) - j) / (batches_left_per_group * groups);
    if (cost < longest_batch && static_cast<double>(j - starts.back()) < most_cases) continue;
    starts.push_back(j);
    cost = 0;
  }
  starts.push_back(std::ssize(tasks));
  return starts;
}

}  // namespace szego
