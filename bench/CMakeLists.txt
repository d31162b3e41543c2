# The mutations also serve the property tests.
add_library(evtclone_mutations STATIC mutations.cpp model_writer.cpp)
target_link_libraries(evtclone_mutations PUBLIC evtclone_ingest)

add_executable(bench-corpus corpus_tool.cpp planting.cpp)
target_link_libraries(bench-corpus PRIVATE evtclone_mutations)

add_executable(bench-floor floor.cpp)
target_link_libraries(bench-floor PRIVATE pugixml::pugixml TBB::tbb)

foreach(target evtclone_mutations bench-corpus bench-floor)
  target_compile_options(${target} PRIVATE ${EVTCLONE_WARNINGS})
endforeach()
