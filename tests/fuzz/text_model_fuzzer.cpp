// Any bytes can be read as a text model and resolved, and the result translates to a text that flattens.
#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"
#include "ingest/find/load.h"
#include "ingest/read/file_kind.h"
#include "ingest/translate/semantics.h"
#include "ingest/translate/translate.h"
#include "tests/fuzz/target.h"

using namespace evtclone;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  is_as_named(FileKind::plain_text, {reinterpret_cast<const char*>(data), size});
  for (const char* file : {"m.eventb", "m.bumx"}) {
    Project project =
        resolve_project(read_sources({{{file, {reinterpret_cast<const char*>(data), size}}}}), default_max_nesting);
    presentations_of(project);
    Store store;
    flatten(store, parse_document(store, print_document(project.store, translate_project(project))));
  }
  return 0;
}
