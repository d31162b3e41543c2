// What a class is, in one line: "4 events of m2 twice: ML↔IL, a↔c".
#pragma once

#include "reports/detail.h"

namespace evtclone {

/// The first two members need their morphisms.
std::string headline_of(const ClassDetail& detail);

} // namespace evtclone
