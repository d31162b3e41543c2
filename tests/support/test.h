// What every test needs: Catch2 in either of its versions, and files.
#pragma once

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <filesystem>
#include <string>
#include <vector>

namespace evtclone::test {

inline const std::string source_dir = SOURCE_DIR;
inline const std::string shared_dir = SOURCE_DIR "/../shared";

std::string contents_of(const std::filesystem::path& file);
std::vector<std::string> split(const std::string& text, char separator);
/// The rows after the header, with the oracle's escapes undone.
std::vector<std::vector<std::string>> read_table(const std::string& file);
/// Replaces every `from`, of which there must be one.
std::string replaced(std::string text, const std::string& from, const std::string& to);
std::string repeated(const std::string& text, int count);
inline bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

} // namespace evtclone::test

#define CHECK_HAS(text, part)                                                                                          \
  do {                                                                                                                 \
    const std::string& whole = (text);                                                                                 \
    INFO(whole.substr(0, 3000));                                                                                       \
    CHECK(has(whole, part));                                                                                           \
  } while (false)
