// Makes the benchmarks' inputs from any corpus.
//
//   bench-corpus unzip CORPUS OUT              every project as a plain folder
//   bench-corpus text  CORPUS OUT              the formulas as text for jscpd, with an index of each event's lines
//   bench-corpus grow  CORPUS OUT COUNT SEED   COUNT projects, none a byte copy or an exact clone
//   bench-corpus plant CORPUS OUT COUNT SEED   COUNT mutated copies of each kind, listed in OUT/plants.tsv
#include "base/files.h"
#include "base/output.h"
#include "base/parallel.h"
#include "base/text.h"
#include "bench/model_writer.h"
#include "bench/planting.h"
#include "ingest/find/load.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

std::vector<ReadProject> read_corpus(const std::string& path) {
  const Discovery found = discover({path}, {});
  std::vector<ReadProject> corpus(found.projects.size());
  run_parallel(size32(corpus), [&](u32 i, u32) {
    corpus[i] = {found.projects[i].path,
                 resolve_project(read_sources(load_project(found.projects[i], {})), default_max_nesting)};
  });
  return corpus;
}

/// Theory folders come along, since they stand beside the projects that use them.
void unzip(const std::string& corpus, const fs::path& out) {
  for (const auto& entry : fs::recursive_directory_iterator(corpus)) {
    const std::string path = entry.path().string();
    const fs::path target = out / entry.path().lexically_relative(corpus);
    if (!entry.is_regular_file() || classify(path) == FileKind::other) continue;
    if (classify(path) != FileKind::archive) {
      write_new_file(target, read_file(path, Limits().max_file_size).value_or(""));
      continue;
    }
    const Archive archive = read_archive(path, target.string(), {}, [](const std::string& name) {
      return classify(name) == FileKind::other ? Wish::none : Wish::if_as_named;
    });
    for (const auto& [member, bytes] : archive.members) {
      std::string unpacked = member;
      std::ranges::replace(unpacked, '!', '_');
      if (classify(member) != FileKind::archive) write_new_file(unpacked, bytes);
    }
  }
}

void write_text(const std::string& corpus, const fs::path& out) {
  const Discovery found = discover({corpus}, {});
  std::vector<std::string> indexes(found.projects.size());
  run_parallel(size32(indexes), [&](u32 i, u32) {
    u32 number = 0;
    const SourceProject project = read_sources(load_project(found.projects[i], {}));
    for (const SourceComponent& component : project.components) {
      const std::string name = fmt::format("{}/{}_{}.c", i / 100, i, number++);
      std::string text;
      std::string event;
      u32 line = 0;
      for (const Element& element : component.elements) {
        if (!is_inside_event(element.kind)) event = element.kind == ElementKind::event ? element.label : "";
        if (!has_formula(element)) continue;
        text += printable(element.formula) + "\n";
        indexes[i] += fmt::format("{}\t{}\t{}\t{}\n", join_path(found.projects[i].path, component.file),
                                  printable(event), name, ++line);
      }
      if (!text.empty()) write_new_file(out / "text" / name, text);
    }
  });
  std::string index;
  for (const std::string& part : indexes) index += part;
  write_new_file(out / "lines.tsv", index);
}

/// Changes a guard in nine of ten events that have one: it gains an alternative with a random literal, so that it stays
/// one well-typed clause and no two projects agree on it.
void change_guards(Components& components, Random& random) {
  for (SourceComponent& component : components) {
    std::vector<std::vector<Element*>> guards_of_events;
    for (Element& element : component.elements) {
      if (element.kind == ElementKind::event) guards_of_events.emplace_back();
      if (element.kind == ElementKind::guard && !element.theorem) guards_of_events.back().push_back(&element);
    }
    for (std::vector<Element*>& guards : guards_of_events)
      if (!guards.empty() && random.chance(90)) {
        Element& guard = *random.pick(guards);
        guard.formula = fmt::format("({}) ∨ {} < {}", guard.formula, random.below(1000), random.below(1000));
      }
  }
}

void grow(const std::string& corpus_path, const fs::path& out, u32 count, u64 seed) {
  std::vector<ReadProject> corpus = read_corpus(corpus_path);
  std::erase_if(corpus, [](const ReadProject& read) { return read.project.components.empty(); });
  run_parallel(count, [&](u32 i, u32) {
    Random random(mix(seed, i));
    Components components = corpus[i % corpus.size()].project.sources;
    rename(components, random);
    change_guards(components, random);
    reorder(components, random);
    write_rodin_project(out / fmt::format("{:03}/{:05}", i / 100, i), components);
  });
}

void run(const std::vector<std::string>& words) {
  const std::string verb = words.size() == 3 || words.size() == 5 ? words[0] : "";
  if (verb == "unzip") return unzip(words[1], words[2]);
  if (verb == "text") return write_text(words[1], words[2]);
  if ((verb != "grow" && verb != "plant") || words.size() != 5)
    throw std::invalid_argument("usage: bench-corpus unzip|text|grow|plant CORPUS OUT [COUNT SEED]");
  const auto count = static_cast<u32>(std::stoul(words[3]));
  if (verb == "grow") return grow(words[1], words[2], count, std::stoull(words[4]));
  write_new_file(fs::path(words[2]) / "plants.tsv",
                 plant(read_corpus(words[1]), words[2], count, std::stoull(words[4])));
}

} // namespace
} // namespace evtclone

int main(int argc, char** argv) try { evtclone::run({argv + 1, argv + argc}); } catch (const std::exception& error) {
  fmt::print(stderr, "bench-corpus: {}\n", error.what());
  return 2;
}
