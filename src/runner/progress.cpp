#include "runner/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>

namespace szego {
namespace {

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void put(const std::string& text) { static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr)); }

}  // namespace

void say(const std::string& line) { put(line + "\n"); }

Progress::Progress(Index total, bool on_terminal, bool is_rank_zero)
    : total_(total),
      on_terminal_(on_terminal),
      is_rank_zero_(is_rank_zero),
      start_(now()),
      last_update_(on_terminal ? 0 : start_) {}

Progress::~Progress() {
  if (drawn_) put("\r\033[K");
}

bool Progress::is_watched() {
  if (isatty(STDERR_FILENO) != 0) return true;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return false;
  std::error_code unknown;
  return std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), unknown)
      .string()
      .starts_with("/dev/pts/");
}

bool Progress::lists_cases() const { return !on_terminal_ && total_ <= 200; }

void Progress::report_case(Index number, Index done, const std::string& digest) const {
  if (lists_cases()) say(fmt::format("[{}/{}] case {}: {}", done, total_, number, digest));
}

bool Progress::wants_update() const {
  return is_rank_zero_ && !lists_cases() && now() - last_update_ > (on_terminal_ ? 0.1 : 10);
}

void Progress::update(Index done) {
  last_update_ = now();
  const std::string count = fmt::format("{}/{} cases, {:.0f} s", done, total_, last_update_ - start_);
  if (!on_terminal_) return say(count);
  constexpr Index width = 30;
  const Index filled = std::min(width, width * done / std::max<Index>(total_, 1));
  put(fmt::format("\r\033[K[{}{}] {}", std::string(filled, '#'), std::string(width - filled, '.'), count));
  drawn_ = true;
}

}  // namespace szego
