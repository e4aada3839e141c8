// A library to preload, which makes one call fail: SZEGO_FAULT names it, and SZEGO_FAULTY_RANK may name a
// rank.

#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>
#include <string_view>
#include <system_error>

#include "base/parallel/launcher.hpp"

namespace {

// PETSc's codes.
constexpr int out_of_memory = 55;
constexpr int error_in_library = 76;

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
  if (fails("granted_flock") || fails("other_host")) return 0;
  if (!fails("flock")) return call_next<int>("flock", descriptor, operation);
  errno = ENOLCK;
  return -1;
}

// With the locks above, this is a host whose file system keeps its locks to itself.
int faulty_hostname(char* name, size_t size) __asm__("gethostname");
int faulty_hostname(char* name, size_t size) {
  const int status = call_next<int>("gethostname", name, size);
  if (status == 0 && fails("other_host")) name[0] = name[0] == 'x' ? 'y' : 'x';
  return status;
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

// It says which of its layers Open MPI was held to.
int faulty_start(int* count, char*** words, int wanted, int* granted) __asm__("MPI_Init_thread");
int faulty_start(int* count, char*** words, int wanted, int* granted) {
  if (!fails("mpi_start")) return call_next<int>("MPI_Init_thread", count, words, wanted, granted);
  const char* layer = std::getenv("OMPI_MCA_pml");
  std::cerr << "pml " << (layer != nullptr ? layer : "any") << '\n';
  std::_Exit(1);
}

// A LAPACK with 64-bit integers.
void faulty_version(void* major, void* minor, void* patch) __asm__("ilaver_");
void faulty_version(void* major, void* minor, void* patch) {
  if (!fails("wide_lapack")) return call_next<void>("ilaver_", major, minor, patch);
  for (void* part : {major, minor, patch}) *static_cast<std::int64_t*>(part) = 3;
}

int faulty_forest(void* forest) __asm__("PetscSFSetUp");
int faulty_forest(void* forest) {
  return fails("star_forest") ? error_in_library : call_next<int>("PetscSFSetUp", forest);
}

int faulty_options(void* ksp) __asm__("KSPSetFromOptions");
int faulty_options(void* ksp) {
  if (fails("memory")) return out_of_memory;
  return fails("petsc") ? error_in_library : call_next<int>("KSPSetFromOptions", ksp);
}
}
