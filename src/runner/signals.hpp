#pragma once

namespace szego {

/// From here on SIGUSR1, SIGTERM and SIGINT only ask the run to stop. A second SIGINT ends it at once.
void catch_stop_signals();
bool stop_requested();

}  // namespace szego
