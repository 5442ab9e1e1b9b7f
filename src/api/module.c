/*
 * module.c
 *	  What happens when the library is loaded.
 */
#include "postgres.h"

#include "fmgr.h"

#include "dql/api/inline.h"
#include "dql/lang/sdl/notation.h"
#include "dql/graph/step.h"
#include "dql/model/side.h"
#include "dql/model/watch.h"
#include "dql/settings.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	dql_define_settings();
	dql_watch_catalogs();
	dql_register_side_reader(dql_sdl_side_members);
	dql_install_planner_hook();
	dql_install_step_scan();
}
