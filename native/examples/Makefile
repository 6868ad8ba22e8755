# The compass as a library, and the example for a bare board.
#   make                            for a Cortex-M4F, with arm-none-eabi-gcc
#   make ZIG="python -m ziglang"    the same with the compiler of the extra `mips`
#   make ZIG=... BOARD=rv32         for a RISC-V without an FPU
#   make library CC=cc AR=ar CPU=   for another processor
HERE := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
ROOT := $(abspath $(HERE)../..)
OUT ?= $(ROOT)/build/firmware
BOARD ?= cortex_m4

ifdef ZIG
CC := $(ZIG) cc
AR := $(ZIG) ar
CPU_cortex_m4 := -target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp
CPU_rv32 := -target riscv32-freestanding-none -mcpu=generic_rv32+m+c
else
CC := arm-none-eabi-gcc
AR := arm-none-eabi-ar
CPU_cortex_m4 := -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
LINK := -nostartfiles -Wl,--print-memory-usage
endif
CPU := $(or $(CPU_$(BOARD)),$(error BOARD is cortex_m4, or rv32 together with ZIG))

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

EXAMPLE := $(addprefix $(HERE),firmware.c mailbox.c $(BOARD).c)
$(OUT)/firmware.elf: $(call objects,$(EXAMPLE)) $(OUT)/libaibonav.a $(HERE)board.ld
	$(CC) $(CPU) $(LINK) -Wl,--gc-sections,--entry=reset -T $(HERE)board.ld $(filter-out %.ld,$^) -o $@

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
