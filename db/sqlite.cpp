#include "db/sqlite.h"

#include "base/hash.h"

#include <fmt/core.h>
#include <sqlite3.h>

namespace evtclone {

Connection::Connection(const std::string& path, std::string shown)
    : shown_(std::move(shown)), handle_(nullptr, sqlite3_close_v2) {
  constexpr int patience_ms = 10000;
  sqlite3* opened = nullptr;
  // The leading "./" keeps a name such as ":memory:" or "file:x" a plain file name.
  const std::string plain = path.empty() || path.starts_with('/') ? path : "./" + path;
  // A reader must write too, to roll back what a killed writer left. A protected file is opened for reading.
  const int outcome = sqlite3_open_v2(plain.c_str(), &opened, SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_READWRITE, nullptr);
  handle_.reset(opened);
  if (outcome != SQLITE_OK) fail();
  sqlite3_busy_timeout(handle(), patience_ms);
}

Connection Connection::snapshot() const {
  Connection copy("", shown_);
  copy.execute("PRAGMA cache_size = -524288"); // in KiB; the rest goes to a temporary file
  if (sqlite3_backup* backup = sqlite3_backup_init(copy.handle(), "main", handle(), "main")) {
    sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
  }
  if (sqlite3_errcode(copy.handle()) != SQLITE_OK) copy.fail();
  return copy;
}

void Connection::reset() const {
  sqlite3_db_config(handle(), SQLITE_DBCONFIG_RESET_DATABASE, 1, nullptr);
  execute("VACUUM");
  sqlite3_db_config(handle(), SQLITE_DBCONFIG_RESET_DATABASE, 0, nullptr);
}

void Connection::fail_as_damaged() const {
  throw DamagedDatabase(fmt::format("{} is damaged; scan again to replace it", shown_));
}

void Connection::fail() const {
  // A header can say that the file is read-only. The other causes of that error have codes of their own.
  if (sqlite3_extended_errcode(handle()) == SQLITE_READONLY) fail_as_damaged();
  switch (sqlite3_errcode(handle())) {
  case SQLITE_NOMEM: throw std::bad_alloc();
  case SQLITE_BUSY:
    throw Failure(fmt::format("{} is locked: another program is using it; try again when it is done", shown_));
  case SQLITE_ERROR: // the statements are fixed, so it is the schema that has changed
  case SQLITE_NOTADB:
  case SQLITE_CORRUPT: fail_as_damaged();
  case SQLITE_FULL:
  case SQLITE_IOERR:
    throw Failure(
        fmt::format("{}: {} (is the disk full?); any earlier results are unchanged", shown_, sqlite3_errmsg(handle())));
  default: throw Failure(fmt::format("{}: {}", shown_, sqlite3_errmsg(handle())));
  }
}

void Connection::execute(const std::string& sql) const {
  if (sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

i64 Connection::number(const std::string& query) const {
  Statement statement(*this, query);
  return statement.step() ? statement.integer(0) : 0;
}

Statement::Statement(const Connection& connection, const std::string& sql)
    : connection_(&connection), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(connection.handle(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK) connection.fail();
  handle_.reset(prepared);
}

void Statement::reset() { sqlite3_reset(handle_.get()); }

void Statement::bind(int position, i64 value) { sqlite3_bind_int64(handle_.get(), position, value); }

void Statement::bind(int position, std::string_view text) {
  if (sqlite3_bind_text64(handle_.get(), position, text.empty() ? "" : text.data(), text.size(), SQLITE_STATIC,
                          SQLITE_UTF8) != SQLITE_OK)
    connection_->fail();
}

void Statement::bind(int position, Blob blob) {
  if (sqlite3_bind_blob64(handle_.get(), position, blob.bytes.empty() ? "" : blob.bytes.data(), blob.bytes.size(),
                          SQLITE_STATIC) != SQLITE_OK)
    connection_->fail();
}

bool Statement::step() {
  const int outcome = sqlite3_step(handle_.get());
  if (outcome != SQLITE_ROW && outcome != SQLITE_DONE) connection_->fail();
  return outcome == SQLITE_ROW;
}

i64 Statement::integer(int column) const { return sqlite3_column_int64(handle_.get(), column); }

std::string_view Statement::bytes(int column) const {
  const void* data = sqlite3_column_blob(handle_.get(), column);
  return {data == nullptr ? "" : static_cast<const char*>(data),
          static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

u64 Statement::hash_of_row() const {
  u64 hash = 0;
  for (int column = 0, columns = sqlite3_column_count(handle_.get()); column < columns; ++column) {
    const int type = sqlite3_column_type(handle_.get(), column);
    hash = mix(mix(hash, static_cast<u64>(type)),
               type == SQLITE_INTEGER ? static_cast<u64>(integer(column)) : hash_short(bytes(column)));
  }
  return hash;
}

} // namespace evtclone
