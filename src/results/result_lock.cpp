#include "results/result_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <iterator>
#include <random>
#include <system_error>
#include <thread>

#include "base/text/hash.hpp"
#include "base/text/strings.hpp"
#include "results/kept_files.hpp"
#include "results/result_store.hpp"

namespace szego {
namespace {

namespace fs = std::filesystem;

// The ranks of a killed mpirun outlive it by a second or two.
constexpr std::chrono::seconds patience(8);

std::vector<fs::path> files_in(const fs::path& folder, bool (*matches)(const std::string& name)) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (matches(entry.path().filename().string())) files.push_back(entry.path());
  }
  return files;
}

bool is_temporary(const std::string& name) { return name.ends_with(temporary_suffix); }

}  // namespace

ResultLock::ResultLock(const fs::path& result, const std::string& share, const std::vector<std::string>& ids)
    : folder_(parts_folder(result)), exclusive_(share.empty()) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  const std::string plan = hash_of(join(ids, ""));
  for (std::random_device random;;) {
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error) throw WriteError(result, error.message());
    const std::string obstacle = try_to_take(share, plan);
    if (obstacle.empty()) return;
    release();
    if (std::chrono::steady_clock::now() > deadline) throw InputError(result.string() + ": " + obstacle);
    // Two that gave way to each other must not come back together.
    std::this_thread::sleep_for(std::chrono::milliseconds(20 + random() % 60));
  }
}

std::string ResultLock::try_to_take(const std::string& share, const std::string& plan) {
  if (!try_lock(folder_ / "lock", exclusive_ ? LOCK_EX : LOCK_SH) ||
      !(exclusive_ || try_lock(folder_ / ("lock-" + share), LOCK_EX)))
    return "another szego is writing this result; try again when it has ended";
  for (const WriterMark::Other& other : mark_.emplace(folder_, plan).others()) {
    if (!exclusive_ && other.plan != plan && !mark_->has_ended(other, true))
      return "a shard of a different study is writing this result; all shards need the same study and --set "
             "values. If none is running, remove " +
             other.file.string();
  }
  return "";
}

bool ResultLock::try_lock(const fs::path& file, int mode) {
  const int descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0 && errno == ENOENT) return false;  // the last holder has just removed the folder
  if (descriptor < 0) throw WriteError(folder_, std::strerror(errno));
  descriptors_.push_back(descriptor);
  if (flock(descriptor, mode | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  struct stat held {};
  struct stat named {};
  return fstat(descriptor, &held) == 0 && stat(file.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

void ResultLock::release() {
  mark_.reset();
  for (const int descriptor : descriptors_) close(descriptor);
  descriptors_.clear();
}

void ResultLock::remove_if_alone(std::vector<fs::path> files, bool may_wait) const {
  if (!exclusive_) return;
  // A writer leaves its mark before any other file, so whoever made one of these shows among the marks.
  for (const WriterMark::Other& other : mark_->others()) {
    if (!mark_->has_ended(other, may_wait)) return;
    files.push_back(other.file);
  }
  std::error_code ignored;
  for (const fs::path& file : files) fs::remove_all(file, ignored);
}

void ResultLock::remove_temporaries() const { remove_if_alone(files_in(folder_, is_temporary), false); }

void ResultLock::clear() const {
  // The plan goes first: without it, parts that a kill leaves behind are never shown.
  std::error_code ignored;
  fs::remove(folder_ / "plan", ignored);
  const auto is_left_over = [](const std::string& name) {
    return is_temporary(name) || name.starts_with("part-") || name.starts_with("lock-") ||
           name.starts_with(kept_prefix);
  };
  remove_if_alone(files_in(folder_, is_left_over), true);
}

ResultLock::~ResultLock() {
  mark_.reset();
  std::error_code ignored;
  const fs::directory_iterator entries(folder_, ignored);
  const bool is_empty = exclusive_ && std::distance(fs::begin(entries), fs::end(entries)) <= 1;
  if (is_empty) fs::remove(folder_ / "lock", ignored);
  release();
  if (is_empty) fs::remove(folder_, ignored);
}

}  // namespace szego
