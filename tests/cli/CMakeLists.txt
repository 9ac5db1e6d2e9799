# The program as its users meet it, through pytest: each file test_TOPIC.py is the test cli_TOPIC.
# BICERT names the program under test.
find_program(BICERT_PYTEST NAMES pytest-3 pytest REQUIRED)
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file ${files})
  string(REGEX REPLACE "^test_(.*)\\.py$" "cli_\\1" test ${file})
  add_test(NAME ${test} COMMAND ${BICERT_PYTEST} -q -rs -p no:cacheprovider tests/cli/${file}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${test} PROPERTIES ENVIRONMENT BICERT=$<TARGET_FILE:bicert_cli>)
endforeach()

if(BICERT_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider tests/python
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
