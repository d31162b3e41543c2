#include "tests/fuzz/target.h"

#include <fstream>
#include <iterator>
#include <vector>

// NOLINTNEXTLINE(bugprone-exception-escape): an exception that escapes a target is a finding, as under libFuzzer
int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    std::ifstream file(argv[i], std::ios::binary);
    const std::vector<std::uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
  }
  return argc > 1 ? 0 : 1;
}
