/* Lets a program write #include <aibonav.h>, as Arduino requires of a library. */
#include "native/aibonav.h"
