"""The compass's parameters, from the one table that the C code has too."""

from aibonav.native.base.parameters import read_table

TABLE = read_table("native/parameters/compass.def")
