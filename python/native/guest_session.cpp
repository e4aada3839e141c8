#include "native/guest_session.hpp"

#include <dlfcn.h>
#include <unistd.h>
#include <cstring>
#include <map>
#include <string>
#include <utility>

#include "parallel/launcher.hpp"
#include "szego/session.hpp"

namespace szego {
namespace {

struct Started {
  Session* session = nullptr;
  pid_t process = 0;
};

Started& started() {
  static Started once;
  return once;
}

std::map<std::string, std::string> environment() {
  std::map<std::string, std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (const char* equals = std::strchr(*entry, '='))
      variables.emplace(std::string(*entry, equals - *entry), equals + 1);
  }
  return variables;
}

/// What MPI puts there would break an mpiexec that the host starts later.
void restore_environment(const std::map<std::string, std::string>& before) {
  for (const auto& [name, value] : environment()) {
    if (!before.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : before) setenv(name.c_str(), value.c_str(), 1);
}

void set_blas_threads(int count) {
  if (void* set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(set)(count);
}

}  // namespace

GuestSession::GuestSession() {
  if (void* get = dlsym(RTLD_DEFAULT, "openblas_get_num_threads"))
    blas_threads_ = reinterpret_cast<int (*)()>(get)();
  if (started().session == nullptr) {
    const std::map<std::string, std::string> before = environment();
    skip_network_search();
    started() = {new Session(), getpid()};
    restore_environment(before);
  }
  if (blas_threads_ > 1) set_blas_threads(1);
}

GuestSession::~GuestSession() {
  if (blas_threads_ > 1) set_blas_threads(blas_threads_);
}

void GuestSession::finish() {
  if (started().process == getpid()) delete std::exchange(started().session, nullptr);
}

}  // namespace szego
