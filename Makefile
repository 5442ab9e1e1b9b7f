EXTENSION = dql
VERSION = 0.1.0
MODULE_big = dql

SOURCES = $(sort $(wildcard src/*/*.c src/*/*/*.c))
OBJS = $(SOURCES:.c=.o)
DATA_built = sql/dql--$(VERSION).sql

PG_CPPFLAGS = -Iinclude
PG_CFLAGS = -MMD -MP
SHLIB_LINK = -lpcre2-8 -lm
EXTRA_CLEAN = $(OBJS:.o=.d)

# Bitcode doubles the build, and JIT gains nothing from inlining a compiler.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

sql/dql--$(VERSION).sql: $(sort $(wildcard sql/install/*.sql))
	cat $^ > $@

-include $(OBJS:.o=.d)
