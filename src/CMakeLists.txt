# What users touch: the library, the reports, the program and the Python module.
option(BICERT_PYTHON "Build the Python module" OFF)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The code here only passes results on, and most of the time to build it would go into its headers.
# So each target is one translation unit, lightly optimized.
function(bicert_glue target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE -Og)
endfunction()

bicert_layer(api ${src}/api PUBLIC bicert_solve PRIVATE nlohmann_json::nlohmann_json xlsxwriter)
target_include_directories(bicert_api PUBLIC ${src}/api/include)
target_compile_definitions(bicert_api PRIVATE BICERT_VERSION="${PROJECT_VERSION}")
bicert_glue(bicert_api)
set_source_files_properties(api/result_from_json.cpp cli/program.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
add_library(bicert::bicert ALIAS bicert_api)

bicert_layer(report ${src}/report PUBLIC bicert_api)
bicert_glue(bicert_report)

find_package(CLI11 REQUIRED)
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(bicert_program STATIC ${cli_sources})
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/layers/cli)
file(CREATE_LINK ${src}/cli ${PROJECT_BINARY_DIR}/layers/cli/cli SYMBOLIC)
target_include_directories(bicert_program PUBLIC ${PROJECT_BINARY_DIR}/layers/cli)
target_link_libraries(bicert_program PUBLIC bicert_report PRIVATE CLI11::CLI11)
bicert_glue(bicert_program)

if(BICERT_PYTHON)
  add_subdirectory(python)
endif()
set(second_checker ${PROJECT_SOURCE_DIR}/verify/second_checker.py)
if(SKBUILD) # A wheel holds the module, with the command inside it, and the second checker.
  install(FILES ${second_checker} DESTINATION bicert)
  install(PROGRAMS ${second_checker} DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME bicert-second-checker)
  return()
endif()

# The program links the layers statically, so it starts fast and runs from anywhere.
add_executable(bicert_cli cli/main.cpp)
target_link_libraries(bicert_cli PRIVATE bicert_program)
set_target_properties(bicert_cli PROPERTIES
                      OUTPUT_NAME bicert RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

configure_file(${second_checker} ${PROJECT_BINARY_DIR}/bicert-second-checker COPYONLY FILE_PERMISSIONS
               OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# The installed library is shared and hides the layers, so its users need none of their packages.
add_library(bicert_shared SHARED $<TARGET_OBJECTS:bicert_api>)
target_link_libraries(bicert_shared PRIVATE bicert_solve xlsxwriter)
target_link_options(bicert_shared PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(bicert_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(bicert_shared INTERFACE cxx_std_17)
set_target_properties(bicert_shared PROPERTIES OUTPUT_NAME bicert EXPORT_NAME bicert
                      VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
add_dependencies(bicert_cli bicert_shared) # Whoever has built the program can install.

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bicert)
install(TARGETS bicert_cli)
install(PROGRAMS ${second_checker} TYPE BIN RENAME bicert-second-checker)
install(FILES ${second_checker} DESTINATION ${CMAKE_INSTALL_DATADIR}/bicert)
install(TARGETS bicert_shared EXPORT bicert)
install(DIRECTORY api/include/bicert TYPE INCLUDE)
install(EXPORT bicert NAMESPACE bicert:: FILE bicertConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(bicertConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bicertConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/problems DESTINATION ${CMAKE_INSTALL_DATADIR}/bicert)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The bicert project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3) # for the second checker
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
