PYTHON ?= python3
CFLAGS ?= -O3

config = $(shell $(PYTHON) -c "import sysconfig; print(sysconfig.$(1))")
KERNEL := lib/_kernel$(call config,get_config_var('EXT_SUFFIX'))
SOURCES := $(wildcard lib/*.c)
HEADERS := $(wildcard lib/*.h)
SHARED = -std=gnu11 -Wall -Wextra -shared -fPIC -fvisibility=hidden \
	-I"$(call config,get_path('include'))" \
	$(if $(filter Darwin,$(shell uname)),-undefined dynamic_lookup)

$(KERNEL): $(SOURCES) $(HEADERS)
	$(CC) $(CFLAGS) $(SHARED) $(SOURCES) -o $@
