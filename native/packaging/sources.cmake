# Finds the library's files, for target.cmake and for ESP-IDF.
get_filename_component(AIBONAV_ROOT "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
file(STRINGS "${AIBONAV_ROOT}/native/library.txt" AIBONAV_FOLDERS)
list(TRANSFORM AIBONAV_FOLDERS PREPEND "${AIBONAV_ROOT}/native/")
list(TRANSFORM AIBONAV_FOLDERS APPEND "/*.c" OUTPUT_VARIABLE AIBONAV_PATTERNS)

# ESP-IDF first reads a component as a script, where files cannot be watched.
if(CMAKE_SCRIPT_MODE_FILE)
    file(GLOB_RECURSE AIBONAV_SOURCES ${AIBONAV_PATTERNS})
else()
    file(GLOB_RECURSE AIBONAV_SOURCES CONFIGURE_DEPENDS ${AIBONAV_PATTERNS})
endif()

# These make every compiler round alike, so that all processors give the same bits.
if(MSVC)
    set(AIBONAV_FLAGS /std:c11 /fp:precise)
else()
    set(AIBONAV_FLAGS -ffp-contract=off -fno-math-errno)
endif()
