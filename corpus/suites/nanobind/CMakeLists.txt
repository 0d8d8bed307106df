# Builds nanobind's own tests and their stubs, from its sources in $CORPUS_SOURCES.
cmake_minimum_required(VERSION 3.26)
project(suite CXX)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
set(CMAKE_INSTALL_RPATH "$ORIGIN")
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(NB_TEST ON CACHE BOOL "" FORCE)
set(NB_CREATE_INSTALL_RULES OFF CACHE BOOL "" FORCE)
# The build writes stubs beside the sources, so it gets a copy.
file(COPY "$ENV{CORPUS_SOURCES}/" DESTINATION "${CMAKE_BINARY_DIR}/sources")
add_subdirectory("${CMAKE_BINARY_DIR}/sources" nanobind)

install(
  DIRECTORY "${CMAKE_BINARY_DIR}/nanobind/tests/" DESTINATION .
  FILES_MATCHING REGEX "\\.(so|py|pyi|ref)$" PATTERN CMakeFiles EXCLUDE)
