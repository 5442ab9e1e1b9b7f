/*
 * jsonb.c
 *	  Paths into jsonb, and conversions from it.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/sema/coerce.h"

bool
dql_is_jsonb(const DqlExpr *value)
{
	return dql_base_type(value->type) == JSONBOID;
}

DqlExpr *
dql_to_jsonb(DqlExpr *value)
{
	return dql_is_jsonb(value) ? value : dql_cast(value, JSONBOID, -1, value->pos);
}

DqlExpr *
dql_jsonb_path(DqlExpr *value, const List *path, DqlPos pos)
{
	List *keys = NIL;
	ListCell *lc;

	value = dql_to_jsonb(value);
	foreach(lc, path)
		keys = lappend(keys, dql_string(lfirst(lc), pos));
	if (keys != NIL)
		value = dql_op("#>", value, dql_array(keys, TEXTOID, pos), pos);
	return dql_choice(DQL_NULLIF, dql_list(value, dql_string("null", pos)), pos);
}

/* The "#>" inside what dql_jsonb_path made, or NULL. */
static const DqlExpr *
path_step(const DqlExpr *value)
{
	const DqlExpr *step;
	const DqlExpr *null;

	if (value->kind != DQL_EXPR_CHOICE || value->variant != DQL_NULLIF)
		return NULL;
	step = linitial(value->args);
	null = lsecond(value->args);
	if (step->kind != DQL_EXPR_OP || strcmp(step->text, "#>") != 0 ||
		((DqlExpr *) lsecond(step->args))->kind != DQL_EXPR_ARRAY)
		return NULL;
	return null->kind == DQL_EXPR_CONST && null->text && strcmp(null->text, "null") == 0 ? step
																						 : NULL;
}

/* "->" looks for a key or for a position, where "#>" lets digits be either. */
static bool
are_keys(const List *path)
{
	ListCell *lc;

	foreach(lc, path)
	{
		const DqlExpr *key = lfirst(lc);

		if (key->kind != DQL_EXPR_CONST || key->text == NULL ||
			key->text[strspn(key->text, "0123456789+- \t\n")] == '\0')
			return false;
	}
	return path != NIL;
}

/* A path is written as people write it in an index: meta -> 'a' ->> 'b'. */
static DqlExpr *
jsonb_text(DqlExpr *value)
{
	const DqlExpr *step = path_step(value);
	DqlPos pos = value->pos;
	DqlExpr *path;
	ListCell *lc;

	if (step == NULL)
		return dql_op("#>>", value, dql_string("{}", pos), pos);

	value = linitial(step->args);
	path = lsecond(step->args);
	if (!are_keys(path->args))
		return dql_op("#>>", value, path, pos);
	foreach(lc, path->args)
		value = dql_op(lnext(path->args, lc) != NULL ? "->" : "->>", value, lfirst(lc), pos);
	return value;
}

DqlExpr *
dql_from_jsonb(DqlExpr *value, Oid type)
{
	if (!dql_is_jsonb(value) || dql_is_json(dql_base_type(type)))
		return value;
	return dql_cast(jsonb_text(value), dql_base_type(type), -1, value->pos);
}
