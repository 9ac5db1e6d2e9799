# The program as its users meet it, through pytest. BICERT names the program under test.
find_program(BICERT_PYTEST NAMES pytest-3 pytest REQUIRED)
foreach(topic solve certificates batch report manual libraries global claims applications
              second_checker)
  add_test(NAME cli_${topic}
           COMMAND ${BICERT_PYTEST} -q -rs -p no:cacheprovider tests/cli/test_${topic}.py
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(cli_${topic} PROPERTIES ENVIRONMENT BICERT=$<TARGET_FILE:bicert_cli>)
endforeach()

if(BICERT_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider tests/python
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
