/*
 * vector.c
 *	  Telling where pgvector's values are.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"

#include "dql/model/table.h"
#include "dql/model/vector.h"
#include "dql/syntax/text_form.h"

static bool
is_vector(Oid type)
{
	return type >= FirstNormalObjectId && (type == dql_extension_type("vector", "vector") ||
										   type == dql_extension_type("vector", "halfvec"));
}

bool
dql_may_hold_vector(Oid type)
{
	if (type == RECORDOID || type == RECORDARRAYOID)
		return OidIsValid(dql_extension_type("vector", "vector"));
	return type >= FirstNormalObjectId && dql_type_holds(type, is_vector);
}
