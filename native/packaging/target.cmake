# Defines aibonav::aibonav and, unless another project includes this one, how to install it.
include("${CMAKE_CURRENT_LIST_DIR}/sources.cmake")
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" AIBONAV_IS_TOP)
option(AIBONAV_INSTALL "Install the library, its headers and its CMake package" ${AIBONAV_IS_TOP})
if(AIBONAV_IS_TOP AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
endif()

add_library(aibonav STATIC ${AIBONAV_SOURCES})
add_library(aibonav::aibonav ALIAS aibonav)
target_compile_features(aibonav PUBLIC c_std_99)
target_compile_options(aibonav PRIVATE ${AIBONAV_FLAGS})
target_include_directories(aibonav PUBLIC
    "$<BUILD_INTERFACE:${AIBONAV_ROOT}>"
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/aibonav>")
# On a PC it may end up in a shared library, such as a ROS component.
if(NOT CMAKE_CROSSCOMPILING)
    set_target_properties(aibonav PROPERTIES POSITION_INDEPENDENT_CODE ON)
endif()

if(AIBONAV_INSTALL)
    set(headers "${CMAKE_INSTALL_INCLUDEDIR}/aibonav")
    set(package "${CMAKE_INSTALL_LIBDIR}/cmake/aibonav")
    install(TARGETS aibonav EXPORT aibonav)
    install(DIRECTORY ${AIBONAV_FOLDERS} DESTINATION "${headers}/native"
            FILES_MATCHING PATTERN "*.h" PATTERN "*.def" PATTERN "__pycache__" EXCLUDE)
    install(FILES "${AIBONAV_ROOT}/native/aibonav.h" DESTINATION "${headers}/native")
    install(FILES "${CMAKE_CURRENT_LIST_DIR}/include/aibonav.h" DESTINATION "${headers}")
    install(EXPORT aibonav NAMESPACE aibonav:: FILE aibonav-config.cmake DESTINATION "${package}")

    # A program written for one release works with every later one.
    file(STRINGS "${AIBONAV_ROOT}/native/base/version.h" version REGEX "define AN_VERSION")
    string(REGEX MATCH "[0-9.]+" version "${version}")
    write_basic_package_version_file(aibonav-config-version.cmake
                                     VERSION "${version}" COMPATIBILITY AnyNewerVersion)
    install(FILES "${PROJECT_BINARY_DIR}/aibonav-config-version.cmake" DESTINATION "${package}")
endif()
