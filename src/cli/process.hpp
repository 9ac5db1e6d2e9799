// What concerns the whole process: signals, and running out of memory.
#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <string>

namespace bicert::cli {

/// From here on, a lack of memory that no exception can report ends the process with a message and
/// the status of bad input.
void prepare_process();

/// The error for a person.
std::string message_of(const std::exception& error);

/// The process does not end for lack of memory while this is held, so what is written is whole.
/// The holder must not compute with GMP.
std::unique_lock<std::recursive_mutex> hold_output();

/// From here on the first SIGINT, SIGTERM or SIGHUP sets `stopping`, and a second SIGINT or SIGTERM
/// ends the process.
void stop_on_signals();
/// For a run that has files to write: a pipe without a reader is then an error, and not the end.
void outlive_closed_pipes();
std::atomic<bool>& stopping();
/// The exit status for the signal that came, or 0 if none did.
int signal_status();

}  // namespace bicert::cli
