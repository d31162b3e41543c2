#include "ingest/find/load.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/read/encoding.h"
#include "ingest/read/file_kind.h"
#include "ingest/read/inclusion.h"
#include "ingest/read/text_model.h"

#include <algorithm>
#include <cstring>
#include <fmt/core.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

/// Other facts may precede the project's.
bool is_prob_export(std::string_view text) {
  const std::size_t fact = text.find("package(load_event_b_project(");
  if (fact == std::string_view::npos) return false;
  const std::string_view before = trim(text.substr(0, fact));
  return before.empty() || !starts_like_model(before);
}

/// A file of another kind is the source or an export of the one that counts. One of the same kind is another model.
Diagnostic note_on_namesake(const SourceComponent& lost, const std::string& holder) {
  const bool is_another = classify(holder) == classify(lost.file);
  return {.file = lost.file,
          .label = lost.name,
          .code = is_another ? Code::namesake : Code::shadowed,
          .message = is_another
                         ? fmt::format("an earlier {} in {} is called {} too, so this one is not read",
                                       to_string(lost.kind), holder, lost.name)
                         : fmt::format("{} holds this {} too, and counts instead", holder, to_string(lost.kind))};
}

/// XML is full of '=', at each of which `find` would stop. Two of any seven in a row start at a multiple of six.
bool has_conflict_divider(std::string_view text) {
  for (std::size_t at = 0; at + 1 < text.size(); at += 6)
    if (std::memcmp(&text[at], "==", 2) == 0) return text.find("=======") != std::string_view::npos;
  return false;
}

/// Makes the file UTF-8. False, with a diagnostic, for what only has a model's extension.
bool prepare(LoadedFile& file, std::vector<Diagnostic>& diagnostics) {
  const auto report = [&](u32 line, Code code, std::string message) {
    diagnostics.push_back({.file = file.name, .line = line, .code = code, .message = std::move(message)});
    return false;
  };
  if (std::optional<std::string> warning = convert_to_utf8(file.bytes)) report(0, Code::encoding, std::move(*warning));
  const std::string_view text = file.bytes;
  if (text.starts_with("version https://git-lfs"))
    return report(0, Code::lfs_pointer, "this is a Git LFS pointer, not the model; run 'git lfs pull'");
  if (classify(file.name) != FileKind::rodin_xml && is_prob_export(text))
    return report(0, Code::prob_export,
                  "this is a Prolog export for ProB, not a model in text; scan the Rodin project that it came from");
  const std::size_t start = has_conflict_divider(text) ? text.find("<<<<<<< ") : std::string_view::npos;
  if (start != std::string_view::npos && (start == 0 || text[start - 1] == '\n' || text[start - 1] == '\r'))
    return report(LineIndex(text).line_of(start), Code::merge_conflict,
                  "the file has merge conflict markers; resolve the conflict");
  return true;
}

class TheoryLoader {
public:
  TheoryLoader(const ProjectFolder& folder, const Limits& limits, SourceProject& project)
      : folder_(folder), limits_(limits), project_(project) {}

  /// Loads a theory or theory path after what it imports. False if there is no such file.
  bool load(const std::string& relative) {
    if (loaded_.contains(relative)) return true;
    std::optional<std::string> bytes = read_beside(folder_, relative, limits_, project_.diagnostics);
    if (!bytes) return false;
    loaded_.insert(relative);
    LoadedFile file{repair_utf8(relative), std::move(*bytes)};
    if (!prepare(file, project_.diagnostics)) return true;
    std::optional<TheoryFile> read = read_theory_xml(file.bytes, file.name, project_.diagnostics);
    if (!read) return true;
    for (const TheoryReference& import : read->imports)
      if (!find_and_load(import) && missing_.insert(import.theory).second)
        project_.diagnostics.push_back({.file = file.name,
                                        .label = import.theory,
                                        .code = Code::absent_theory,
                                        .message = fmt::format("{}/{}.tuf is neither in this project nor beside it",
                                                               import.project, import.theory)});
    if (!read->theory.elements.empty()) project_.components.push_back(std::move(read->theory));
    return true;
  }

private:
  /// A folder is often named differently from its Rodin project, so the project's own folder is tried too.
  bool find_and_load(const TheoryReference& import) {
    const std::string file = import.theory + ".tuf";
    const bool is_sibling =
        import.project != name_of(folder_.path) && !import.project.empty() && !import.project.starts_with('.');
    return (is_sibling && load(fmt::format("../{}/{}", import.project, file))) || load(file);
  }

  const ProjectFolder& folder_;
  const Limits& limits_;
  SourceProject& project_;
  std::set<std::string> loaded_;
  std::set<std::string> missing_;
};

void load_theories(const ProjectFolder& folder, const Limits& limits, SourceProject& project) {
  // Before theory paths existed, a project simply used the theories in its own folder.
  const bool has_path = std::ranges::count(folder.files, FileKind::theory_path, classify) > 0;
  TheoryLoader loader(folder, limits, project);
  for (const std::string& name : folder.files)
    if (classify(name) == (has_path ? FileKind::theory_path : FileKind::theory)) loader.load(name);
}

} // namespace

std::optional<std::string> read_beside(const ProjectFolder& folder, const std::string& relative, const Limits& limits,
                                       std::vector<Diagnostic>& diagnostics) {
  if (folder.archive) {
    const bool is_beside = relative.starts_with("../");
    const auto member = folder.archive->members.find(
        is_beside ? join_path(folder.path == "." ? ".." : folder_of(folder.path), relative.substr(3))
                  : join_path(folder.path, relative));
    return member == folder.archive->members.end() ? std::nullopt : std::optional(member->second);
  }
  const std::string path = join_path(folder.disk_path, relative);
  const auto report = [&](Code code, std::string message) {
    diagnostics.push_back({.file = repair_utf8(relative), .code = code, .message = std::move(message)});
  };
  try {
    if (std::optional<std::string> bytes = read_file(path, limits.max_file_size)) return bytes;
    report(Code::limit, file_size_refusal(limits));
  } catch (const Failure& failure) {
    std::error_code ignored;
    if (fs::exists(path, ignored) || std::ranges::binary_search(folder.files, relative))
      report(Code::unreadable, fmt::format("cannot read the file: {}", failure.what()));
  }
  return std::nullopt;
}

LoadedProject load_project(const ProjectFolder& folder, const Limits& limits) {
  LoadedProject loaded;
  Hasher content;
  for (const std::string& name : folder.files) {
    if (!holds_components(classify(name))) continue;
    if (std::optional<std::string> bytes = read_beside(folder, name, limits, loaded.so_far.diagnostics)) {
      content.add(name).add(*bytes);
      loaded.models.push_back({repair_utf8(name), std::move(*bytes)});
    }
  }
  load_theories(folder, limits, loaded.so_far);
  content.add(encode_components(loaded.so_far.components));
  for (const Diagnostic& diagnostic : loaded.so_far.diagnostics) content.add(format_diagnostic(diagnostic));
  loaded.content = content.finish();
  return loaded;
}

std::map<std::string, ProofCounts> read_proofs(const ProjectFolder& folder, const Limits& limits,
                                               std::vector<Diagnostic>& diagnostics) {
  std::map<std::string, ProofCounts> proofs;
  std::vector<Diagnostic> faults;
  for (const std::string& name : folder.files) {
    if (classify(name) != FileKind::rodin_xml) continue;
    const std::string status = std::string(stem_of(name)) + ".bps";
    std::optional<std::string> bytes = read_beside(folder, status, limits, faults);
    LoadedFile file{repair_utf8(status), bytes.value_or("")};
    if (!bytes || !prepare(file, faults)) continue;
    if (const std::optional<ProofCounts> counts = read_proof_status(file.bytes, file.name, faults))
      proofs[std::string(stem_of(file.name))] = *counts;
  }
  std::ranges::move(located_diagnostics(folder, std::move(faults)), std::back_inserter(diagnostics));
  return proofs;
}

SourceProject read_sources(LoadedProject loaded) {
  SourceProject project = std::move(loaded.so_far);
  const auto theory_count = static_cast<std::ptrdiff_t>(project.components.size());
  std::map<std::pair<ComponentKind, std::string>, std::string> file_of;
  // XML goes first. A file whose components all stand elsewhere is passed over whole, its faults included.
  for (const FileKind kind : {FileKind::rodin_xml, FileKind::text_model, FileKind::plain_text}) {
    for (LoadedFile& file : loaded.models) {
      if (classify(file.name) != kind || !prepare(file, project.diagnostics)) continue;
      std::vector<Diagnostic> faults;
      std::vector<SourceComponent> read;
      if (kind != FileKind::rodin_xml)
        read = read_text_model(file.bytes, file.name, faults);
      else if (std::optional<SourceComponent> component = read_rodin_xml(file.bytes, file.name, faults))
        read.push_back(std::move(*component));
      bool counts = read.empty();
      for (SourceComponent& component : read) {
        const auto [holder, is_new] = file_of.try_emplace({component.kind, component.name}, file.name);
        counts = counts || is_new;
        if (is_new)
          project.components.push_back(std::move(component));
        else
          project.diagnostics.push_back(note_on_namesake(component, holder->second));
      }
      if (counts) project.diagnostics.insert(project.diagnostics.end(), faults.begin(), faults.end());
    }
  }
  std::ranges::stable_sort(project.components.begin() + theory_count, project.components.end(), {},
                           &SourceComponent::file);
  join_spaced_references(project.components);
  expand_inclusions(project);
  return project;
}

} // namespace evtclone
