// Runs another program, with no shell in between.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace evtclone {

struct ProgramOutput {
  int code = 0; ///< as a shell gives it: 127 if the program was not found, and 128 + n after the signal n
  std::string out;
  std::string err;
};

inline constexpr int program_not_found = 127;

/// The first word is looked for on the path. Throws `Failure` if there is no room for it, its input or its output.
ProgramOutput run_program(std::vector<std::string> words, std::string_view input = "");

} // namespace evtclone
