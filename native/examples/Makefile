# The compass as a library, and the example for a Cortex-M4F.
#   make                            with arm-none-eabi-gcc
#   make ZIG="python -m ziglang"    with the compiler of the extra `mips`
#   make library CC=cc AR=ar CPU=   for another processor
HERE := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
ROOT := $(abspath $(HERE)../..)
OUT ?= $(ROOT)/build/firmware

ifdef ZIG
CC := $(ZIG) cc
AR := $(ZIG) ar
CPU := -target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp
else
CC := arm-none-eabi-gcc
AR := arm-none-eabi-ar
CPU := -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
LINK := -nostartfiles -Wl,--print-memory-usage
endif

FLAGS := $(CPU) -std=c99 -ffreestanding -Os -ffp-contract=off -fno-math-errno \
	-ffunction-sections -fdata-sections -I$(ROOT)
STAGES := $(addprefix $(ROOT)/native/,$(shell cat $(ROOT)/native/library.txt))
FOLDERS := $(STAGES) $(patsubst %/,%,$(filter %/,$(wildcard $(STAGES:=/*/))))
SOURCES := $(wildcard $(FOLDERS:=/*.c))
HEADERS := $(wildcard $(FOLDERS:=/*.h) $(FOLDERS:=/*.def) $(HERE)*.h $(ROOT)/native/*.h)
objects = $(patsubst $(ROOT)/native/%.c,$(OUT)/%.o,$(1))

.PHONY: example library always
example: $(OUT)/firmware.elf
library: $(OUT)/libaibonav.a

$(OUT)/firmware.elf: $(call objects,$(wildcard $(HERE)*.c)) $(OUT)/libaibonav.a $(HERE)cortex_m4.ld
	$(CC) $(CPU) $(LINK) -Wl,--gc-sections,--entry=reset -T $(HERE)cortex_m4.ld $(filter-out %.ld,$^) -o $@

$(OUT)/libaibonav.a: $(call objects,$(SOURCES))
	rm -f $@
	$(AR) qcs $@ $^

# Changes with the compiler or its flags, so that no object of another target is kept.
$(OUT)/command: always
	@mkdir -p $(@D)
	@echo '$(CC) $(FLAGS)' | cmp -s - $@ || echo '$(CC) $(FLAGS)' > $@

$(OUT)/%.o: $(ROOT)/native/%.c $(HEADERS) $(OUT)/command
	@mkdir -p $(@D)
	$(CC) $(FLAGS) -c $< -o $@
