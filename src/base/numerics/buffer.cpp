#include "base/numerics/buffer.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace szego {
namespace {

constexpr std::size_t alignment = 64;

// Page faults cost more than the arithmetic on arrays that are touched only a few times.
void ask_for_huge_pages([[maybe_unused]] char* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  constexpr std::size_t worthwhile = std::size_t{4} << 20;
  if (bytes < worthwhile) return;
  const std::size_t skip = page - reinterpret_cast<std::uintptr_t>(memory) % page;
  madvise(memory + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
#endif
}

}  // namespace

void* allocate_aligned(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  // Aligning by hand keeps freed blocks reusable: aligned_alloc splits them and fragments the heap.
  auto* block = static_cast<char*>(std::malloc(bytes + alignment));
  if (block == nullptr) throw std::bad_alloc();
  const std::size_t shift = alignment - reinterpret_cast<std::uintptr_t>(block) % alignment;
  char* memory = block + shift;
  memory[-1] = static_cast<char>(shift);
  ask_for_huge_pages(memory, bytes);
  return memory;
}

void free_aligned(void* memory) {
  auto* bytes = static_cast<char*>(memory);
  if (bytes != nullptr) std::free(bytes - bytes[-1]);
}

}  // namespace szego
