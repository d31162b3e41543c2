// Where the classes' clauses are in the page's texts, and which of them correspond.
#pragma once

#include "reports/page/library.h"

namespace evtclone {

/// Offers every component, with room for its marks: first those that show each class beside one copy, by rank, then
/// those of further copies, then the rest.
void offer_texts(Workspace& workspace, std::span<const StoredClass> classes, TextLibrary& library);

/// For each class, a list of `Copy` (web/types.d.ts). It starts with the `leading` members that `describe_classes`
/// gives; further members are there if the library has their text.
std::vector<std::string> copies_json(Workspace& workspace, std::span<const StoredClass> classes,
                                     const TextLibrary& library, u32 leading);

} // namespace evtclone
