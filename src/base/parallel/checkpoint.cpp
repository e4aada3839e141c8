#include "base/parallel/checkpoint.hpp"

#include <utility>

namespace szego {
namespace {

std::function<void(const Comm&)>& installed_hook() {
  static std::function<void(const Comm&)> hook;
  return hook;
}

}  // namespace

void checkpoint(const Comm& comm) {
  if (installed_hook()) installed_hook()(comm);
}

Headway& headway() {
  static Headway current;
  return current;
}

CheckpointHook::CheckpointHook(std::function<void(const Comm&)> hook) { installed_hook() = std::move(hook); }

CheckpointHook::~CheckpointHook() { installed_hook() = nullptr; }

}  // namespace szego
