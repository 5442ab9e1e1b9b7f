EXTENSION = dql
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" dql.control)
MODULE_big = dql

SOURCES = $(sort $(filter-out src/client/%,$(wildcard src/*/*.c src/*/*/*.c src/*/*/*/*.c)))
OBJS = $(SOURCES:.c=.o)
DATA = $(wildcard sql/dql--*.sql)

# PostgreSQL 18 no longer defines the macro, and any header of ours may use it.
PG_CPPFLAGS = -Iinclude '-Dpg_attribute_noreturn()=__attribute__((noreturn))'
PG_CFLAGS = -MMD -MP
SHLIB_LINK = -lpcre2-8 -lm
EXTRA_CLEAN = $(OBJS:.o=.d) build

# Bitcode doubles the build, and JIT gains nothing from inlining a compiler.
override with_llvm = no

PG_CONFIG ?= pg_config
export PG_CONFIG
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
PGVECTOR := $(wildcard $(shell $(PG_CONFIG) --sharedir 2>/dev/null)/extension/vector.control)

ALL_REGRESS = $(patsubst sql/%.sql,%,$(sort $(wildcard sql/*/*.sql)))
SKIPPED_REGRESS = $(if $(PGVECTOR),,$(filter pgvector/%,$(ALL_REGRESS)))
REGRESS = $(filter-out $(SKIPPED_REGRESS),$(ALL_REGRESS))
REGRESS_OPTS = --load-extension=dql --encoding=UTF8
REGRESS_PREP = regress-prep
ISOLATION = $(basename $(notdir $(sort $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --load-extension=dql --inputdir=test/isolation

DISTDIR = .

# Debian's Python modules are for Debian's interpreter, which need not be the first on PATH.
TEST_PYTHON ?= $$(command -v /usr/bin/python3 || echo python3)

# The targets that install missing packages have to work before PGXS is there.
ifdef PGXS
include $(PGXS)
include src/client/client.mk
else
all install installcheck:
	@echo 'could not find PGXS through "$(PG_CONFIG)": run tools/require build, or set PG_CONFIG' >&2
	@exit 1
endif

-include $(OBJS:.o=.d)

# pg_regress does not make a folder for each topic's results.
regress-prep:
	@mkdir -p results $(addprefix results/,$(sort $(dir $(REGRESS))))
	$(if $(SKIPPED_REGRESS),@echo 'pgvector is not installed: skipping $(SKIPPED_REGRESS)')

# These run on throw-away servers: see docs/testing.md.
demo:
	@tools/require build server
	@tools/with-server demo/run

test:
	@tools/require build server test package
	@$(TEST_PYTHON) -m pytest test $(TESTS)

test-versions:
	@tools/require build server
	@tools/on-postgres 15 16 17 18

fuzz:
	@tools/require build server test
	@$(TEST_PYTHON) test/fuzz/fuzz.py $(SEED:%=--seed=%) $(DURATION:%=--seconds=%) $(MODE:%=--%) $(ONLY)

fuzz-command:
	@tools/require build server
	@tools/with-server python3 test/fuzz/command.py $(SEED:%=--seed=%) $(DURATION:%=--seconds=%)

bench:
	@tools/require build server
	@tools/with-server python3 test/bench/bench.py $(BENCH)

# The archive holds what is committed.
dist:
	git archive --prefix=dql-$(EXTVERSION)/ -o '$(DISTDIR)/dql-$(EXTVERSION).zip' HEAD

deb:
	@tools/require build package
	@tools/make-deb $(EXTVERSION) '$(DISTDIR)'

.PHONY: regress-prep demo test test-versions fuzz fuzz-command bench dist deb
