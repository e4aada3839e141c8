#include "results/result_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <thread>

#include "results/result_store.hpp"

namespace szego {
namespace {

namespace fs = std::filesystem;

// The ranks of a killed mpirun outlive it by a second or two.
constexpr std::chrono::seconds patience(8);

void remove_matching(const fs::path& folder, bool (*matches)(const std::string& name)) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (matches(entry.path().filename().string())) fs::remove(entry.path(), ignored);
  }
}

}  // namespace

ResultLock::ResultLock(const fs::path& result, const std::string& share)
    : folder_(parts_folder(result)), exclusive_(share.empty()) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  for (;;) {
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error) throw WriteError(result, error.message());
    if (try_lock(folder_ / "lock", exclusive_ ? LOCK_EX : LOCK_SH) &&
        (exclusive_ || try_lock(folder_ / ("lock-" + share), LOCK_EX)))
      return;
    release();
    if (std::chrono::steady_clock::now() > deadline) {
      throw InputError(result.string() +
                       ": another szego is writing this result; try again when it has ended");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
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
  for (const int descriptor : descriptors_) close(descriptor);
  descriptors_.clear();
}

void ResultLock::remove_temporaries() const {
  if (exclusive_)
    remove_matching(folder_, [](const std::string& name) { return name.ends_with(temporary_suffix); });
}

void ResultLock::clear() const {
  remove_temporaries();
  // The plan goes first: without it, parts that a kill leaves behind are never shown.
  remove_matching(folder_, [](const std::string& name) { return name == "plan"; });
  remove_matching(folder_, [](const std::string& name) {
    return name.starts_with("part-") || name.starts_with("lock-");
  });
}

ResultLock::~ResultLock() {
  std::error_code ignored;
  const fs::directory_iterator entries(folder_, ignored);
  const bool is_empty = exclusive_ && std::distance(fs::begin(entries), fs::end(entries)) <= 1;
  if (is_empty) fs::remove(folder_ / "lock", ignored);
  release();
  if (is_empty) fs::remove(folder_, ignored);
}

}  // namespace szego
