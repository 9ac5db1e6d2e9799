find_package(GTest REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

# Each folder unit/NAME or property/NAME is one program, unit_NAME or property_NAME. Tests run from
# the root of the checkout and include their shared helpers as "support/...".
function(bicert_test_program kind name library)
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/${name}/*.cpp)
  if(NOT sources)
    return()
  endif()
  set(target ${kind}_${name})
  add_executable(${target} ${sources})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE ${library} GTest::gtest_main nlohmann_json::nlohmann_json)
  if(kind STREQUAL "property")
    target_link_libraries(${target} PRIVATE rapidcheck rapidcheck_gtest)
  endif()
  if(NOT name STREQUAL "numeric") # The interval tests need the release flags; the rest build faster.
    target_compile_options(${target} PRIVATE -O0)
  endif()
  add_test(NAME ${target} COMMAND ${target} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${target} PROPERTIES
                       ENVIRONMENT_MODIFICATION "RC_PARAMS=string_prepend:seed=1 ")
endfunction()

foreach(kind unit property)
  bicert_test_program(${kind} numeric bicert_numeric)
  bicert_test_program(${kind} model bicert_model)
  bicert_test_program(${kind} newton bicert_solve)
  bicert_test_program(${kind} search bicert_solve)
  bicert_test_program(${kind} verdicts bicert_solve)
  bicert_test_program(${kind} api bicert::bicert)
endforeach()

foreach(folder cli benchmarks fuzz)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
