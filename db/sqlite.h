// A thin owner of SQLite's handles. Every error becomes a `Failure` that names the file.
#pragma once

#include "base/error.h"
#include "base/handle.h"

#include <memory>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace evtclone {

struct Blob {
  std::string_view bytes;
};

class DamagedDatabase : public Failure {
public:
  using Failure::Failure;
};

class Connection {
public:
  /// `shown` is the name that messages use. The file must exist; an empty path makes a private, temporary database.
  Connection(const std::string& path, std::string shown);
  /// A private copy of one consistent state.
  Connection snapshot() const;
  /// Empties the database, however damaged it is, in a way that its other clients notice.
  void reset() const;
  void execute(const std::string& sql) const;
  i64 number(const std::string& query) const;
  const std::string& shown() const { return shown_; }
  sqlite3* handle() const { return handle_.get(); }
  [[noreturn]] void fail() const;
  [[noreturn]] void fail_as_damaged() const;

private:
  std::string shown_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

class Statement {
public:
  Statement(const Connection& connection, const std::string& sql);

  /// Binds the values in order. Text and blobs must live until the statement has run.
  template <class... Values> Statement& with(const Values&... values) {
    reset();
    int position = 0;
    (bind(++position, values), ...);
    return *this;
  }
  /// Moves to the next row; false at the end.
  bool step();
  template <class... Values> void run(const Values&... values) { with(values...).step(); }

  i64 integer(int column) const;
  u32 count(int column) const { return static_cast<u32>(integer(column)); }
  /// Text or a blob, valid until the next step.
  std::string_view bytes(int column) const;
  std::string text(int column) const { return std::string(bytes(column)); }
  u64 hash_of_row() const;

private:
  void reset();
  void bind(int position, i64 value);
  void bind(int position, std::string_view text);
  void bind(int position, Blob blob);
  template <Handle Enum> void bind(int position, Enum value) { bind(position, static_cast<i64>(value)); }

  const Connection* connection_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

} // namespace evtclone
