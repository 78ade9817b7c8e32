PYTHON ?= python3
CFLAGS ?= -O3
FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600

config = $(shell $(PYTHON) -c "import sysconfig; print(sysconfig.$(1))")
tests = $(patsubst %,tests/*/test_%.py,$(1))
KERNEL := _kernel$(call config,get_config_var('EXT_SUFFIX'))
VENV := .venv/$(call config,get_python_version())
TOOLS = $(VENV)/bin/python -m

LOOPS := $(wildcard lib/_native/*.c)
SOURCES := $(LOOPS) $(wildcard lib/_native/binding/*.c)
HEADERS := $(wildcard lib/_native/*.h lib/_native/*/*.h)
QUICK := $(call tests,interface streams workers phz gzip_habits open grade_class grade_zones \
	transcripts) tests/grading/test_grade_download.py::test_blackboard
STRICT := -std=gnu11 -Wall -Wextra
# -g1 gives the line numbers. Tracking variables too would add minutes to the build of adaptive.c.
CHECKED := -O1 -g1 -DPHASEZIP_CHECKED -fsanitize=address,undefined -fno-sanitize-recover=all
SHARED := $(STRICT) -pthread -shared -fPIC -fvisibility=hidden
# Apple's Python names an include folder that does not exist. Its headers are in its framework.
FIND_HEADERS := import os, sys, sysconfig; \
	folders = sysconfig.get_path('include'), sysconfig.get_config_var('INCLUDEPY') or '', \
	  os.path.join(sys.base_prefix, 'Headers'); \
	print(next((one for one in folders if os.path.isfile(one + '/Python.h')), ''))
NO_HEADERS := Python.h was not found; install python3-dev (Debian, Ubuntu) or python3-devel \
	(Fedora), or on macOS run xcode-select --install
MODULE = $(SHARED) -I"$(or $(shell $(PYTHON) -c "$(FIND_HEADERS)"),$(error $(NO_HEADERS)))" \
	$(if $(filter Darwin,$(shell uname)),-undefined dynamic_lookup)

# ThreadSanitizer cannot start under the widest address randomisation of newer systems.
FIXED_ADDRESSES = $(shell setarch -R true 2>/dev/null && echo setarch -R)

.PHONY: kernel test test-slow test-quick test-arm test-clang test-pypy test-windows lint \
	sanitize fuzz fuzz-sorts fuzz-round-trip round-trip bench instructions man picture clean

kernel: lib/$(KERNEL)
	@$(PYTHON) -m compileall -q lib

lib/$(KERNEL): $(SOURCES) $(HEADERS)
	$(CC) $(CFLAGS) $(MODULE) $(SOURCES) -o $@

$(VENV)/ready: requirements-dev.txt
	$(PYTHON) -m venv $(VENV)
	$(TOOLS) pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@

# Without a compiler the kernel's tests skip, saying why. In CI they fail. Many tests
# mostly wait, so four at once pay even on two cores. WARNINGS=error goes into the environment,
# so that it also reaches the scripts that the tests start.
test: $(VENV)/ready
	-$(MAKE) kernel
	$(if $(WARNINGS),PYTHONWARNINGS=$(WARNINGS)) \
	  $(TOOLS) pytest -n 4 --dist worksteal $(or $(ARGS),-m "not slow")

test-slow:
	$(MAKE) test ARGS="-m slow"

# The part of the tests that differs most between Pythons.
test-quick:
	$(MAKE) test ARGS="$(QUICK)"

# The tests of the kernel's loops that start no other process, so they can try any build of it.
LOOP_TESTS := $(call tests,twins adaptive golden round_trips mutations) -m "not slow" \
	-k "kernel and not (scripts or course or frozen_version or more_symbols or job_count or pipeline)"

test-clang: $(VENV)/ready
	rm -rf build/clang && mkdir -p build/clang && cp -R lib build/clang
	clang $(CFLAGS) -Werror $(MODULE) $(SOURCES) -o build/clang/lib/$(KERNEL)
	$(TOOLS) pytest -n auto --kernel-from build/clang/lib $(LOOP_TESTS)

# Debian's own Python for ARM, unpacked and not installed.
ARM := build/arm
$(ARM)/root:
	.ci/arm-python $@

test-arm: $(ARM)/root
	rm -rf $(ARM)/lib && cp -R lib $(ARM) && rm -f $(ARM)/lib/*.so
	aarch64-linux-gnu-gcc $(CFLAGS) -Werror $(SHARED) -I$$(echo $</usr/include/python3.*) \
	  -idirafter $</usr/include $(SOURCES) -o $(ARM)/lib/_kernel.so
	PYTHONPATH=$</usr/lib/python3/dist-packages qemu-aarch64 -L $< $</usr/bin/python3 -m pytest \
	  --kernel-from $(ARM)/lib $(LOOP_TESTS) tests/native/test_vectors.py

# The kernel is for CPython alone.
test-pypy:
	pypy3 -m venv build/pypy
	build/pypy/bin/pip install --quiet --disable-pip-version-check pytest pytest-datadir
	build/pypy/bin/pytest -k "not kernel" tests/formats/test_golden.py

test-windows: $(VENV)/ready
	.ci/windows $(TOOLS) pytest

lint: $(VENV)/ready
	$(TOOLS) ruff check .
	$(TOOLS) ruff format --check .
	$(TOOLS) mypy

# The tests that call the kernel in their own process, on a copy built with the sanitizers: once
# with the processor's vector code and once without. Then the threaded code, under ThreadSanitizer.
sanitize: $(VENV)/ready
	rm -rf build/checked && mkdir -p build/checked && cp -R lib build/checked
	set -e; for variant in "" -DPHASEZIP_PORTABLE; do \
	  gcc $(CHECKED) -Werror $$variant $(MODULE) $(SOURCES) -o build/checked/lib/$(KERNEL); \
	  LD_PRELOAD=$$(gcc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
	    $(TOOLS) pytest -n auto --kernel-from build/checked/lib -k "kernel" \
	    $(call tests,twins mutations round_trips teams adaptive); \
	done
	gcc -O1 -g -fsanitize=thread $(MODULE) $(SOURCES) -o build/checked/lib/$(KERNEL)
	TSAN_OPTIONS=halt_on_error=1 $(FIXED_ADDRESSES) env LD_PRELOAD=$$(gcc -print-file-name=libtsan.so) \
	  $(TOOLS) pytest --kernel-from build/checked/lib -k "kernel and not with_jobs" tests/native/test_teams.py

build/fuzz/target: tests/fuzz/target.c $(SOURCES) $(HEADERS)
	mkdir -p build/fuzz
	$(FUZZ_CC) $(STRICT) $(CHECKED) -fsanitize=fuzzer $< $(LOOPS) -o $@

FUZZ = $< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -artifact_prefix=build/fuzz/

fuzz: build/fuzz/target
	$(PYTHON) -m tests.fuzz.seeds build/fuzz/decoders
	$(FUZZ) -max_len=8192 build/fuzz/decoders

fuzz-sorts: build/fuzz/target
	mkdir -p build/fuzz/sorts
	FUZZ_SORTS=1 $(FUZZ) -max_len=2048 -len_control=0 build/fuzz/sorts

# Atheris has wheels for few platforms, so only this target installs it.
fuzz-round-trip: $(VENV)/ready kernel
	$(TOOLS) pip install --quiet --disable-pip-version-check atheris
	mkdir -p build/fuzz/round-trip
	$(TOOLS) tests.fuzz.round_trip -max_total_time=$(FUZZ_SECONDS) -timeout=60 -max_len=1024 \
	  -artifact_prefix=build/fuzz/ build/fuzz/round-trip

round-trip: kernel
	$(PYTHON) -m tests.fuzz.folders $(or $(FOLDER),$(error name the files with FOLDER=path))

bench: kernel
	$(PYTHON) -m bench $(ARGS)

instructions:
	$(PYTHON) -m bench.instructions

man: $(VENV)/ready
	$(TOOLS) docs.manual_page docs/phz.1

picture:
	$(PYTHON) -m docs.picture docs/lesson.png

# An editable install runs from build/stage, perhaps in an environment of your own at .venv.
clean:
	rm -rf $(filter-out build/stage,$(wildcard build/*)) dist .venv/3.* lib/*.so
