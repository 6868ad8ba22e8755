# The C library alone, as the target aibonav::aibonav. docs/firmware.md shows how to use it.
cmake_minimum_required(VERSION 3.16)
project(aibonav LANGUAGES C)
include(native/packaging/target.cmake)
