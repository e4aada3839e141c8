// A library to preload. It reports the CPU seconds that a rank spends outside MPI, which on oversubscribed
// ranks says more than the clock does. Each rank appends its figure to the file that SZEGO_CPU_FILE names.

#include <mpi.h>

#include <cstdlib>
#include <fstream>

namespace {

double seconds_inside = 0;

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

template <class Call, class... Arguments>
int timed(Call call, Arguments... arguments) {
  // MPI's own files are written through some of the same calls.
  const double before = seconds_inside;
  const double start = cpu_seconds();
  const int status = call(arguments...);
  seconds_inside = before + (cpu_seconds() - start);
  return status;
}

}  // namespace

// These are the calls in which szego, PETSc and HDF5 wait. MPI's libraries name their parameters differently.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Init_thread(int* count, char*** words, int required, int* provided) {
  const int status = PMPI_Init_thread(count, words, required, provided);
  seconds_inside = cpu_seconds();
  return status;
}

int MPI_Finalize() {
  if (const char* file = std::getenv("SZEGO_CPU_FILE"))
    std::ofstream(file, std::ios::app) << cpu_seconds() - seconds_inside << '\n';
  return PMPI_Finalize();
}

int MPI_Barrier(MPI_Comm comm) { return timed(PMPI_Barrier, comm); }

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  return timed(PMPI_Bcast, data, count, type, root, comm);
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  return timed(PMPI_Allreduce, in, out, count, type, op, comm);
}

int MPI_Scan(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  return timed(PMPI_Scan, in, out, count, type, op, comm);
}

int MPI_Allgather(const void* in, int count, MPI_Datatype type, void* out, int count_out,
                  MPI_Datatype type_out, MPI_Comm comm) {
  return timed(PMPI_Allgather, in, count, type, out, count_out, type_out, comm);
}

int MPI_Allgatherv(const void* in, int count, MPI_Datatype type, void* out, const int* counts,
                   const int* starts, MPI_Datatype type_out, MPI_Comm comm) {
  return timed(PMPI_Allgatherv, in, count, type, out, counts, starts, type_out, comm);
}

int MPI_Alltoall(const void* in, int count, MPI_Datatype type, void* out, int count_out,
                 MPI_Datatype type_out, MPI_Comm comm) {
  return timed(PMPI_Alltoall, in, count, type, out, count_out, type_out, comm);
}

int MPI_Wait(MPI_Request* request, MPI_Status* status) { return timed(PMPI_Wait, request, status); }

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  return timed(PMPI_Waitall, count, requests, statuses);
}

int MPI_File_open(MPI_Comm comm, const char* name, int mode, MPI_Info info, MPI_File* file) {
  return timed(PMPI_File_open, comm, name, mode, info, file);
}

int MPI_File_close(MPI_File* file) { return timed(PMPI_File_close, file); }
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
