add_subdirectory(fuzz)
if(EVTCLONE_FUZZ)
  return()
endif()

find_package(Catch2 REQUIRED)
include(Catch)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS support/*.cpp *_test.cpp)
add_executable(evtclone-tests ${sources})
add_dependencies(evtclone-tests evtclone)
target_link_libraries(evtclone-tests PRIVATE evtclone_rodin evtclone_mutations nlohmann_json::nlohmann_json
                                             Catch2::Catch2WithMain)
# Optimising the assertions takes far longer than running them.
target_compile_options(evtclone-tests PRIVATE -O0)
target_compile_definitions(evtclone-tests PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${PROJECT_BINARY_DIR}"
                                                  SANITIZED=$<BOOL:${EVTCLONE_SANITIZE}>)
catch_discover_tests(evtclone-tests TEST_SPEC "~[corpus]")
if(EXISTS ${PROJECT_SOURCE_DIR}/../shared/corpus)
  catch_discover_tests(evtclone-tests TEST_SPEC "[corpus]" PROPERTIES LABELS corpus)
endif()
