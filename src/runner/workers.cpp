#include "runner/workers.hpp"

#include <list>

#include "parallel/checkpoint.hpp"
#include "runner/committer.hpp"
#include "runner/progress.hpp"
#include "runner/shared_counters.hpp"
#include "runner/signals.hpp"

namespace szego {
namespace {

// Finished cases do not wait in a batch behind one that may take this long.
constexpr double long_case_seconds = 0.2;

/// Thrown from a checkpoint. It is no Error, so that it is not taken for the failure of a case.
struct Abandon : std::exception {};

/// The tasks that take groups of one size.
struct Phase {
  std::span<const Task> tasks;
  int groups, group;
  SubComm ranks;

  /// Ranks that are left over join the last group.
  Phase(const Comm& world, std::span<const Task> of_one_size)
      : tasks(of_one_size),
        groups(world.size() / tasks[0].ranks),
        group(std::min(world.rank() / tasks[0].ranks, groups - 1)),
        ranks(world, group) {}
};

std::list<Phase> split_into_phases(const Comm& world, std::span<const Task> tasks) {
  std::list<Phase> phases;
  while (!tasks.empty()) {
    const auto end = std::find_if(tasks.begin(), tasks.end(),
                                  [&](const Task& task) { return task.ranks != tasks[0].ranks; });
    phases.emplace_back(world, std::span(tasks.begin(), end));
    tasks = {end, tasks.end()};
  }
  return phases;
}

class Worker {
 public:
  Worker(const Comm& world, const Assignment& assignment)
      : world_(world),
        assignment_(assignment),
        phases_(split_into_phases(world, assignment.tasks)),
        counters_(has_several_groups() ? world : Comm::self(),
                  first_phase + static_cast<int>(phases_.size())),
        committer_(assignment.result, assignment.sole_case),
        progress_(std::ssize(assignment.tasks), world.from_rank(Progress::is_watched()), world.is_root()),
        hook_([this](const Comm& comm) { attend(comm); }) {}

  WorkDone run() {
    map_shared_curves();
    int counter = first_phase;
    for (const Phase& phase : phases_) work(phase, counter++);
    std::array totals{static_cast<double>(done_.solved), static_cast<double>(done_.bad_inputs)};
    world_.sum_each(totals);
    world_.agree([&] {
      if (!write_failure_.empty()) throw Error(write_failure_);
    });
    return {static_cast<Index>(totals[0]), static_cast<Index>(totals[1]), world_.any(stop_requested()),
            done_.refusal};
  }

  [[noreturn]] void save_and_abort(const std::string& cause) {
    commit(false);
    abort_all(world_, cause + ". Committed cases are kept");
  }

 private:
  enum Counter : int { finished, cancelled, first_phase };

  [[nodiscard]] bool has_several_groups() const { return !phases_.empty() && phases_.back().groups > 1; }

  void map_shared_curves() {
    const FaultGuard guard(world_);
    for (const Index position : assignment_.shared_curves) {
      try {
        const Case item(assignment_.study, position);
        guard.run([&] {
          if (item.method() == Method::conformal ||
              domains_.shape_error(world_, item) <= item.options().tolerance)
            domains_.get(world_, item);
        });
      } catch (const Abandon&) {
        return;
      } catch (const std::runtime_error&) {
        continue;  // the cache hands the error to each case
      }
    }
  }

  [[nodiscard]] bool must_stop() const { return stop_requested() || !write_failure_.empty(); }

  void commit(bool run_goes_on) {
    try {
      if (committer_.commit() && run_goes_on && assignment_.after_commit && !must_stop())
        assignment_.after_commit();
    } catch (const std::runtime_error& error) {
      write_failure_ = error.what();
    }
  }

  /// Runs between the steps of a long case.
  void attend(const Comm& comm) {
    progress_.report_running_case();
    if (committer_.is_due()) commit(false);
    if (progress_.wants_update()) progress_.update(counters_.add(finished, 0));
    // Some MPI libraries serve one-sided requests only inside a call.
    int pending = 0;
    if (counters_.are_shared())
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, world_.handle(), &pending, MPI_STATUS_IGNORE);
    if (comm.any(must_stop())) throw Abandon();
  }

  /// The index of the group's next task; one beyond the last when there is none, or the run is to stop.
  Index claim(const Phase& phase, int counter) {
    const Comm comm = phase.ranks.comm();
    if (comm.any(must_stop())) counters_.add(cancelled, 1);
    Index index = std::ssize(phase.tasks);
    if (comm.is_root() && counters_.add(cancelled, 0) == 0) {
      index = counters_.add(counter, 1);
      if (!counters_.are_shared()) index = index * phase.groups + phase.group;
    }
    return comm.from_rank(index);
  }

  void work(const Phase& phase, int counter) {
    const Comm comm = phase.ranks.comm();
    CaseSolver solver(comm, assignment_.bytes_per_rank, domains_);
    for (Index index = claim(phase, counter); index < std::ssize(phase.tasks);
         index = claim(phase, counter)) {
      const Task& task = phase.tasks[index];
      if (committer_.is_due() || task.cost > long_case_seconds) commit(comm.size() == 1);
      try {
        progress_.begin_case(comm.is_root() ? task.number : -1);
        finish(comm, task, solver.solve(Case(assignment_.study, task.position)));
      } catch (const Abandon&) {
        continue;
      } catch (const Error& error) {
        write_failure_ = error.what();
      }
    }
    commit(false);
  }

  void finish(const Comm& comm, const Task& task, SolvedCase solved) {
    const bool ok = solved.ok;
    const std::string digest = solved.digest;
    if (comm.is_root()) done_.bad_inputs += solved.bad_input ? 1 : 0;
    if (solved.bad_input && comm.from_rank(assignment_.sole_case != nullptr)) {
      done_.refusal = std::get<std::string>(solved.row[1].second);
      return;
    }
    committer_.add(comm, task.id.data(), std::move(solved));
    if (!comm.is_root()) return;
    ++done_.solved;
    const Index count = counters_.add(finished, 1) + 1;
    if (ok) progress_.report_case(task.number, count, digest);
    if (progress_.wants_update()) progress_.update(count);
    if (!ok && assignment_.fail_fast) counters_.add(cancelled, 1);
  }

  Comm world_;
  const Assignment& assignment_;
  std::list<Phase> phases_;
  SharedCounters counters_;
  Committer committer_;
  Progress progress_;
  CheckpointHook hook_;
  DomainCache domains_;
  WorkDone done_;
  std::string write_failure_;
};

}  // namespace

WorkDone work_through(const Comm& world, const Assignment& assignment) {
  Worker worker(world, assignment);
  try {
    return worker.run();
  } catch (const LoneFault& fault) {
    worker.save_and_abort(fault.what());
  } catch (const std::bad_alloc&) {
    worker.save_and_abort("out of memory; use more ranks or nodes");
  } catch (const std::logic_error& error) {
    worker.save_and_abort(std::string("internal error: ") + error.what());
  }
}

}  // namespace szego
