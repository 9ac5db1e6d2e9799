cmake_minimum_required(VERSION 3.25)
project(bicert VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Solves nonlinear bilevel problems and proves what its answers are")

option(BICERT_TESTS "Build the tests" ON)
option(BICERT_UNITY "Compile the sources of each folder together, which halves a clean build" ON)
option(BICERT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS ON) # Boost's float128 needs -std=gnu++20.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A fused multiply-add that the source does not ask for would break the error-free transforms
# under the intervals, and make results differ between processors.
add_compile_options(-Wall -Wextra -Werror -ffp-contract=off -fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang") # It finds GCC's libquadmath, but not the header beside it.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libquadmath.so
                  OUTPUT_VARIABLE quadmath OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET quadmath PARENT_PATH quadmath_folder)
  add_compile_options(-idirafter${quadmath_folder}/include -Wno-unknown-warning-option)
endif()
if(BICERT_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -Wno-maybe-uninitialized)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)

# Parsing headers is most of the work of compiling a small file, so the files of a folder share it.
set(CMAKE_UNITY_BUILD ${BICERT_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
function(bicert_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# bicert_layer(NAME FOLDER [PUBLIC lib...] [PRIVATE lib...]) makes the library bicert_NAME from the
# sources under FOLDER. Its headers are "NAME/...", visible only to the targets that link it, so an
# include that points the wrong way does not build.
function(bicert_layer name folder)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${folder} ${root}/${name} SYMBOLIC)
  add_library(bicert_${name} STATIC ${sources})
  bicert_group_by_folder(bicert_${name})
  target_include_directories(bicert_${name} PUBLIC $<BUILD_INTERFACE:${root}>)
  target_link_libraries(bicert_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

set(src ${PROJECT_SOURCE_DIR}/src)
bicert_layer(numeric ${src}/numeric
             PUBLIC mpfi mpfr gmpxx gmp quadmath fmt::fmt Boost::headers Eigen3::Eigen)
bicert_layer(model ${src}/model PUBLIC bicert_numeric PRIVATE ZLIB::ZLIB zip pugixml::pugixml)
bicert_layer(verify ${PROJECT_SOURCE_DIR}/verify
             PUBLIC bicert_model PRIVATE nlohmann_json::nlohmann_json)
bicert_layer(solve ${src}/solve PUBLIC bicert_verify TBB::tbb klu)
if(EXISTS ${src}/CMakeLists.txt)
  add_subdirectory(src)
endif()

if(BICERT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
