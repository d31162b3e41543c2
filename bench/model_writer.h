// Writes components as Rodin would.
#pragma once

#include "ingest/source.h"

#include <filesystem>

namespace evtclone {

std::string to_rodin_xml(const SourceComponent& component);
/// One file for each context and machine.
void write_rodin_project(const std::filesystem::path& folder, std::span<const SourceComponent> components);

} // namespace evtclone
