#include "results/merger.hpp"

#include <map>
#include <stdexcept>

namespace szego {

Merger::Merger(ResultStore& store) : store_(store), writer_(parts_folder(store.path())) {
  const std::vector<std::string>& ids = store.plan().ids();
  for (Index number = 0; number < std::ssize(ids); ++number) pending_.emplace(ids[number], number);
}

void Merger::copy(const std::vector<std::string>& ids, bool with_failures) {
  std::map<const ResultFile*, std::map<Index, Index>> by_file;
  for (const std::string& id : ids) {
    const ResultStore::Holding* holding = store_.find(id);
    const auto wanted = pending_.find(id);
    if (wanted == pending_.end() || holding == nullptr || !(holding->ok || with_failures)) continue;
    by_file[holding->file][holding->row] = wanted->second;
    pending_.erase(wanted);
  }
  for (const auto& [file, rows] : by_file) {
    for (const auto& [row, number] : rows) writer_.copy_case(*file, row, number);
    file->close();
  }
}

void Merger::catch_up() { copy(store_.refresh(), false); }

Table Merger::finish() {
  copy(store_.plan().ids(), true);
  if (!pending_.empty()) throw std::logic_error("a merge is missing cases");
  Table summary = store_.summary();
  writer_.finish(summary, store_.plan().provenance);
  writer_.publish(store_.path());
  return summary;
}

}  // namespace szego
