// The two ways in which a job stops. Faults inside a model never throw: they become diagnostics.
#pragma once

#include <stdexcept>

namespace evtclone {

/// The job could not be done: no model found, unreadable database, full disk.
class Failure : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The request itself is wrong: a bad flag, or a name that the user mistyped.
class UsageError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace evtclone
