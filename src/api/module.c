/*
 * module.c
 *	  What happens when the library is loaded.
 */
#include "postgres.h"

#include "fmgr.h"

#include "dql/api/inline.h"
#include "dql/lang/decl/holders.h"
#include "dql/lang/match/holders.h"
#include "dql/lang/objects/holders.h"
#include "dql/lang/pipeline/holders.h"
#include "dql/lang/sdl/holders.h"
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
	dql_register_holder_kinds(dql_pl_holder_kinds);
	dql_register_holder_kinds(dql_decl_holder_kinds);
	dql_register_holder_kinds(dql_match_holder_kinds);
	dql_register_holder_kinds(dql_obj_holder_kinds);
	dql_register_holder_kinds(dql_sdl_holder_kinds);
	dql_register_side_reader(dql_sdl_side_members);
	dql_install_planner_hook();
	dql_install_step_scan();
}
