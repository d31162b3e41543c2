// The floor: the least that any tool must do. It walks the folders and loads each Rodin file with pugixml, on all
// cores.
#include <atomic>
#include <filesystem>
#include <iostream>
#include <pugixml.hpp>
#include <tbb/parallel_for_each.h>
#include <vector>

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: bench-floor FOLDER");
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(argv[1]))
    if (entry.path().extension() == ".bum" || entry.path().extension() == ".buc") files.push_back(entry.path());
  std::atomic<std::size_t> loaded = 0;
  tbb::parallel_for_each(files, [&](const std::filesystem::path& file) {
    pugi::xml_document document;
    if (document.load_file(file.c_str())) ++loaded;
  });
  std::cout << loaded << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
