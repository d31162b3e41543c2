// Reads a project's files and hashes them, without parsing its models, so that a scan can skip an unchanged project.
#pragma once

#include "base/hash.h"
#include "ingest/find/discover.h"
#include "ingest/read/rodin_xml.h"

namespace evtclone {

struct LoadedFile {
  std::string name;
  std::string bytes;
};

struct LoadedProject {
  std::vector<LoadedFile> models;
  SourceProject so_far; ///< the theories that the project uses, and what went wrong in loading
  Hash content;         ///< of all the above; says nothing about where the project is
};

/// Reads a file given relative to the project's folder. Nothing if it is absent; a diagnostic too if it is unreadable.
std::optional<std::string> read_beside(const ProjectFolder& folder, const std::string& relative, const Limits& limits,
                                       std::vector<Diagnostic>& diagnostics);

/// Theories are looked for in the project's folder and in the folders beside it, as in a Rodin workspace.
LoadedProject load_project(const ProjectFolder& folder, const Limits& limits);

/// The counts in the .bps file beside each model, by component name. These diagnostics have full paths.
std::map<std::string, ProofCounts> read_proofs(const ProjectFolder& folder, const Limits& limits,
                                               std::vector<Diagnostic>& diagnostics);

/// Reads each model in its notation. Of two components with one kind and name, XML counts before text.
SourceProject read_sources(LoadedProject loaded);

} // namespace evtclone
