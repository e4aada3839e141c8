// A library to preload, which makes one call fail: SZEGO_FAULT names it, and SZEGO_FAULTY_RANK may name a
// rank.

#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "parallel/launcher.hpp"

namespace {

bool fails(std::string_view call) {
  const char* fault = std::getenv("SZEGO_FAULT");
  const char* rank = std::getenv("SZEGO_FAULTY_RANK");
  return fault != nullptr && fault == call && (rank == nullptr || szego::launcher_rank() == rank);
}

template <class Result, class... Arguments>
Result call_next(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

}  // namespace

extern "C" {

int faulty_flock(int descriptor, int operation) __asm__("flock");
int faulty_flock(int descriptor, int operation) {
  if (!fails("flock")) return call_next<int>("flock", descriptor, operation);
  errno = ENOLCK;
  return -1;
}

ssize_t faulty_read(int descriptor, void* bytes, size_t count) __asm__("read");
ssize_t faulty_read(int descriptor, void* bytes, size_t count) {
  std::error_code unknown;
  if (!fails("read") || !std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), unknown)
                             .filename()
                             .string()
                             .starts_with("part-"))
    return call_next<ssize_t>("read", descriptor, bytes, count);
  errno = EIO;
  return -1;
}

void* faulty_plan(int rank, void* sizes, int many, void* many_sizes, void* in, void* out,
                  unsigned flags) __asm__("fftw_plan_guru64_dft_c2r");
void* faulty_plan(int rank, void* sizes, int many, void* many_sizes, void* in, void* out, unsigned flags) {
  return fails("fftw")
             ? nullptr
             : call_next<void*>("fftw_plan_guru64_dft_c2r", rank, sizes, many, many_sizes, in, out, flags);
}

int faulty_options(void* ksp) __asm__("KSPSetFromOptions");
int faulty_options(void* ksp) {
  constexpr int out_of_memory = 55;
  constexpr int error_in_library = 76;
  if (fails("memory")) return out_of_memory;
  return fails("petsc") ? error_in_library : call_next<int>("KSPSetFromOptions", ksp);
}
}
