#include "results/writer_mark.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <system_error>

#include "results/result_writer.hpp"
#include "text/hash.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

namespace fs = std::filesystem;

// A mark is named writer-HOST-PID-PLAN, and ends in -locked once its writer holds a lock on it.
enum NamePart : std::uint8_t { kind_part, host_part, pid_part, plan_part, locked_part };

/// The same for processes that can see each other's ids.
std::string this_host() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  std::error_code unknown;
  return hash_of(name.data() + fs::read_symlink("/proc/self/ns/pid", unknown).string());
}

bool has_ended(const fs::path& file, const std::vector<std::string>& name) {
  if (name[host_part] == this_host() &&
      kill(static_cast<pid_t>(std::strtol(name[pid_part].c_str(), nullptr, 10)), 0) != 0 && errno == ESRCH)
    return true;
  const int descriptor = name.size() > locked_part ? open(file.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  if (descriptor < 0) return false;
  const bool is_free = flock(descriptor, LOCK_SH | LOCK_NB) == 0;
  close(descriptor);
  return is_free;
}

}  // namespace

WriterMark::WriterMark(const fs::path& folder, const std::string& plan)
    : file_(folder / fmt::format("writer-{}-{}-{}", this_host(), getpid(), plan)),
      descriptor_(open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw WriteError(folder, std::strerror(errno));
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0) return;
  std::error_code error;
  fs::rename(file_, file_.string() + "-locked", error);
  if (!error) file_ += "-locked";
}

WriterMark::~WriterMark() {
  std::error_code ignored;
  fs::remove(file_, ignored);
  close(descriptor_);
}

std::vector<WriterMark::Other> WriterMark::others() const {
  std::vector<Other> found;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(file_.parent_path(), ignored)) {
    const std::vector<std::string> name = split(entry.path().filename().string(), '-');
    if (name.size() > plan_part && name[kind_part] == "writer" && entry.path() != file_)
      found.push_back({entry.path(), name[plan_part], has_ended(entry.path(), name)});
  }
  return found;
}

}  // namespace szego
