idf_component_register(SRCS main.c ../compass.c INCLUDE_DIRS ..)
