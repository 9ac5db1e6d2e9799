# CMakeLists.txt
cmake_minimum_required(VERSION 3.16)
project(supply CXX)
find_package(bicert 0.1 REQUIRED)
add_executable(supply supply.cpp)
target_link_libraries(supply PRIVATE bicert::bicert)
