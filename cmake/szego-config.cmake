if(NOT TARGET szego::szego)
  include(${CMAKE_CURRENT_LIST_DIR}/LibraryDependencies.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/szego-targets.cmake)
endif()
