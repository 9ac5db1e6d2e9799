# The native part of the Python package. After a build, PYTHONPATH=build/python imports bicert.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(bicert_python MODULE NO_EXTRAS native.cpp)
target_link_libraries(bicert_python PRIVATE bicert_program)
target_compile_options(bicert_python PRIVATE -Og) # It only passes calls on.
target_link_options(bicert_python PRIVATE LINKER:--exclude-libs,ALL)

set(package ${PROJECT_BINARY_DIR}/python/bicert)
set_target_properties(bicert_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
if(SKBUILD)
  install(TARGETS bicert_python DESTINATION bicert)
  return()
endif()

file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/bicert bicert/*.py)
foreach(module ${modules})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/bicert/${module} ${package}/${module} SYMBOLIC)
endforeach()
