# Builds and installs the dql command, if its libraries are there.  The Makefile includes this.

has_header = $(shell $(CC) -I$(includedir) $(CPPFLAGS) -E -include stdio.h -include $(1) -x c /dev/null \
	>/dev/null 2>&1 && echo yes)

LINE_EDITOR := $(if $(call has_header,readline/readline.h),readline,$(if $(call has_header,editline/readline.h),edit))
WITH_CLIENT ?= $(and $(LINE_EDITOR),$(call has_header,libpq-fe.h),$(call has_header,jansson.h))

CLIENT_OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/client/*.c)))
CLIENT_FILES = src/client/dql.1 src/client/dql.bash

# Where links let the shell and man find the files.  Debian keeps PostgreSQL's folders off PATH.
LINK_PREFIX ?= $(if $(DESTDIR),,$(if $(filter /usr/lib/postgresql/%,$(bindir)),/usr/local,$(abspath $(bindir)/..)))
CLIENT_LINKS = $(filter-out $(bindir)/dql,$(addprefix $(LINK_PREFIX)/,\
	bin/dql share/man/man1/dql.1 share/bash-completion/completions/dql))
link_target = $(if $(filter %/bin/dql,$(1)),$(bindir)/dql,$(datadir)/dql/dql$(or $(suffix $(1)),.bash))

ifeq ($(WITH_CLIENT),yes)
all: src/client/dql
install: install-client
else ifneq ($(WITH_CLIENT),no)
all: no-client
endif
uninstall: uninstall-client
clean: clean-client

$(CLIENT_OBJS): override CPPFLAGS += -I$(includedir) -DDQL_VERSION='"$(EXTVERSION)"' \
	$(if $(filter edit,$(LINE_EDITOR)),-DDQL_LIBEDIT)
$(CLIENT_OBJS): dql.control

src/client/dql: $(CLIENT_OBJS)
	$(CC) $(CFLAGS) $^ $(LDFLAGS) $(LDFLAGS_EX) -lpq -ljansson -l$(LINE_EDITOR) -o $@

install-client: src/client/dql
	$(MKDIR_P) '$(DESTDIR)$(bindir)' '$(DESTDIR)$(datadir)/dql'
	$(INSTALL_PROGRAM) $< '$(DESTDIR)$(bindir)/dql'
	$(INSTALL_DATA) $(CLIENT_FILES) '$(DESTDIR)$(datadir)/dql/'
	$(if $(LINK_PREFIX),$(foreach link,$(CLIENT_LINKS),\
		$(MKDIR_P) '$(DESTDIR)$(dir $(link))' && ln -sf '$(call link_target,$(link))' '$(DESTDIR)$(link)' &&) true)

uninstall-client:
	rm -rf '$(DESTDIR)$(bindir)/dql' '$(DESTDIR)$(datadir)/dql'
	$(if $(LINK_PREFIX),rm -f $(addprefix '$(DESTDIR)',$(CLIENT_LINKS)))

clean-client:
	rm -f src/client/dql src/client/*.[od]

no-client:
	@echo 'The dql command is not built: it needs the headers of libpq, jansson, and readline or libedit.'

-include $(CLIENT_OBJS:.o=.d)

.PHONY: install-client uninstall-client clean-client no-client
