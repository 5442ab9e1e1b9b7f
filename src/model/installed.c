/*
 * installed.c
 *	  What the installed version of the extension has.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "commands/extension.h"
#include "utils/lsyscache.h"

#include "dql/model/installed.h"
#include "dql/model/table.h"

bool
dql_has_own_routine(const char *name)
{
	return dql_routine_find(get_namespace_oid("dql", false), (DqlName){name}) != NULL;
}

bool
dql_extension_available(const char *name)
{
	return extension_file_exists(name);
}

bool
dql_is_own_function(Oid function, const char *name)
{
	return strcmp(get_func_name(function), name) == 0 &&
		   strcmp(get_namespace_name(get_func_namespace(function)), "dql") == 0;
}
