cmake_minimum_required(VERSION 3.22)
project(example LANGUAGES CXX)

if(SZEGO_URL)
  include(FetchContent)
  FetchContent_Declare(szego GIT_REPOSITORY ${SZEGO_URL} GIT_TAG main)
  FetchContent_MakeAvailable(szego)
else()
  find_package(szego REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE szego::szego)
