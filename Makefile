PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TESTS ?= -n auto

CORE := $(shell find native robot -name '*.c' -not -path 'robot/openr/*' -not -path '*/examples/*')
COMPILED := $(shell find host native robot calib toolchain -name '*.[ch]' -o -name '*.def' -o -name '*.p[xy][ix]')
EXACT := $(shell $(PYTHON) native/sources.py)
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wdouble-promotion -Wstrict-prototypes \
	-Wmissing-prototypes -Wvla -Werror
SANITIZE := -O1 -g -fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero \
	-fno-sanitize-recover=all

.PHONY: demo test build lint clean

demo: build
	$(BIN)/aibonav demo --home -o demo

test: $(VENV)/dev-installed
	@$(MAKE) --no-print-directory build
	$(BIN)/python -m pytest $(TESTS)

# An editable install goes stale after a C edit, so every target rebuilds what changed.
build: $(VENV)/installed
	@$(MAKE) --no-print-directory --silent $(VENV)/built

$(VENV)/built: setup.py robot/declarations.py $(COMPILED)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

# mypy cannot follow package_dir, so it reads links laid out as the package is installed.
lint: $(VENV)/dev-installed $(CORE:%.c=build/strict/%.o)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/aibonav
	ln -s "$(CURDIR)"/host/* $(foreach d,native robot calib toolchain,"$(CURDIR)/$(d)") build/typed/aibonav
	cd build/typed && "$(abspath $(BIN))/python" -m mypy --config-file ../../pyproject.toml \
		--cache-dir ../mypy -p aibonav

clean:
	rm -rf build demo $(VENV)/built
	find host native robot calib toolchain -name '*.so' -delete -o -name _declarations.py -delete

$(VENV)/dev-installed: EXTRAS := [all,dev]
$(VENV)/installed $(VENV)/dev-installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'setuptools>=77' 'cython>=3.0' 'cffi>=1.16' wheel
	$(BIN)/python -m pip install --quiet --no-build-isolation --editable '.$(EXTRAS)'
	touch $@ $(VENV)/installed $(VENV)/built

build/strict/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) -std=c99 -ffreestanding -O2 $(EXACT) $(WARNINGS) -I. -MMD -MP -c $< -o $@

# C test programs: tests/X.c becomes build/checked/bin/X, under sanitizers and float traps.
build/checked/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) -std=gnu99 $(SANITIZE) $(EXACT) -Wall -Wextra -Werror -I. -MMD -MP -c $< -o $@

build/checked/libaibonav.a: $(CORE:%.c=build/checked/%.o)
	@rm -f $@ && $(AR) qcs $@ $^

.SECONDARY:
build/checked/bin/%: build/checked/tests/%.o build/checked/tests/support/traps.o build/checked/libaibonav.a
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) $^ -lm -o $@

-include $(shell find build/strict build/checked -name '*.d' 2>/dev/null)
