/*
 * types.c
 *	  Between the match notation's types and PostgreSQL's.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"
#include "utils/lsyscache.h"

#include "dql/lang/match/bind/types.h"
#include "dql/model/shape.h"
#include "dql/sema/exact.h"
#include "dql/syntax/lists.h"

/* The widest that pgvector stores. */
#define MAX_PGVECTOR_WIDTH 16000

/* A numeric's modifier holds the precision above the scale. */
#define NUMERIC_TYPMOD(precision) (((precision) << 16) + VARHDRSZ)

static const Oid scalar_types[] = {
	[MATCH_STRING] = TEXTOID,
	[MATCH_BOOL] = BOOLOID,
	[MATCH_BLOB] = BYTEAOID,
	[MATCH_I32] = INT4OID,
	[MATCH_I64] = INT8OID,
	[MATCH_U32] = INT8OID,
	[MATCH_U64] = NUMERICOID,
	[MATCH_F32] = FLOAT4OID,
	[MATCH_F64] = FLOAT8OID,
	[MATCH_DATE] = DATEOID,
	[MATCH_DATETIME] = TIMESTAMPTZOID,
	[MATCH_VECTOR] = FLOAT4ARRAYOID,
	[MATCH_ENUM] = TEXTOID,
};

static const char *const class_names[] = {
	[MATCH_CLASS_ANY] = "a null",	   [MATCH_CLASS_STRING] = "a String",
	[MATCH_CLASS_BOOL] = "a Bool",	   [MATCH_CLASS_NUMBER] = "a number",
	[MATCH_CLASS_DATE] = "a Date",	   [MATCH_CLASS_DATETIME] = "a DateTime",
	[MATCH_CLASS_BLOB] = "a Blob",	   [MATCH_CLASS_LIST] = "a list",
	[MATCH_CLASS_VECTOR] = "a Vector", [MATCH_CLASS_NODE] = "a node",
};

/* InvalidOid where pgvector is not installed. */
static Oid
pgvector_type(void)
{
	return dql_extension_type("vector", "vector");
}

MatchClass
dql_match_class(Oid type)
{
	type = getBaseType(type);
	switch (type)
	{
		case UNKNOWNOID:
			return MATCH_CLASS_ANY;
		case BOOLOID:
			return MATCH_CLASS_BOOL;
		case BYTEAOID:
			return MATCH_CLASS_BLOB;
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
			return MATCH_CLASS_NUMBER;
		case DATEOID:
			return MATCH_CLASS_DATE;
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return MATCH_CLASS_DATETIME;
		default:
			if (type_is_array(type))
				return MATCH_CLASS_LIST;
			if (type >= FirstNormalObjectId && type == pgvector_type())
				return MATCH_CLASS_VECTOR;
			return MATCH_CLASS_STRING;
	}
}

const char *
dql_match_class_name(MatchClass class)
{
	return class_names[class];
}

bool
dql_match_is_vector(Oid type)
{
	return getBaseType(type) == FLOAT4ARRAYOID || dql_match_class(type) == MATCH_CLASS_VECTOR;
}

/* The class String has every type that no other class has; these are the real ones. */
bool
dql_match_is_text(Oid type)
{
	type = getBaseType(type);
	return type == TEXTOID || type == VARCHAROID;
}

void
dql_match_check_type(const MatchType *type)
{
	List *seen = NIL;
	ListCell *cell;

	if (type->list && type->scalar == MATCH_BLOB)
		dql_error(type->pos, "validation/constraint", errmsg("a list cannot hold Blobs"));
	if (type->scalar == MATCH_VECTOR && type->width == 0)
		dql_error(type->pos, "validation/constraint", errmsg("a Vector cannot have width 0"));
	foreach(cell, type->labels)
	{
		if (dql_has_string(seen, lfirst(cell)))
			dql_error(type->pos, "validation/constraint",
					  errmsg("enum label \"%s\" is listed twice", (char *) lfirst(cell)));
		seen = lappend(seen, lfirst(cell));
	}
}

Oid
dql_match_sql_type(const MatchType *type, int32 *typmod)
{
	*typmod = type->scalar == MATCH_U64 ? NUMERIC_TYPMOD(20) : -1;
	if (type->scalar == MATCH_VECTOR && type->width <= MAX_PGVECTOR_WIDTH)
	{
		Oid vector = pgvector_type();

		if (OidIsValid(vector))
		{
			*typmod = type->width;
			return vector;
		}
	}
	return type->list ? get_array_type(scalar_types[type->scalar]) : scalar_types[type->scalar];
}

MatchTarget *
dql_match_target(const char *what, Oid type, int32 typmod)
{
	MatchTarget *target = palloc0(sizeof(MatchTarget));

	target->what = what;
	target->input = palloc0(sizeof(MatchInput));
	target->type = type;
	target->typmod = typmod;
	target->base = getBaseTypeAndTypmod(type, &typmod);
	target->class = dql_match_class(target->base);
	target->whole = dql_is_whole(target->base, typmod);
	if (target->class == MATCH_CLASS_LIST)
		target->element = dql_match_target(what, get_element_type(target->base), typmod);
	else if (target->class == MATCH_CLASS_VECTOR)
	{
		target->element = dql_match_target(what, FLOAT4OID, -1);
		target->width = Max(typmod, 0);
	}
	return target;
}

MatchTarget *
dql_match_property_target(const DqlTable *table, const DqlProperty *property)
{
	MatchTarget *target = dql_match_target(psprintf("property \"%s\"", property->name),
										   property->type, property->typmod);

	if (target->base == FLOAT4ARRAYOID && OidIsValid(table->oid))
		target->width = dql_checked_length(table, property);
	return target;
}

/* Lists and Vectors go by their elements, since a real[] is both. */
bool
dql_match_same_class(const MatchTarget *a, const MatchTarget *b)
{
	if (a->element != NULL && b->element != NULL)
		return a->element->class == b->element->class;
	return a->class == b->class;
}

MatchSlot *
dql_match_slot(const DqlTable *table, const DqlProperty *property)
{
	MatchSlot *slot = palloc(sizeof(MatchSlot));

	slot->property = property;
	slot->target = dql_match_property_target(table, property);
	return slot;
}

/* The columns of a key, or of an edge's end, that one String may spell.  what is for messages. */
List *
dql_match_key_slots(const DqlTable *table, const List *properties, const char *what)
{
	List *slots = NIL;
	ListCell *cell;

	foreach(cell, properties)
	{
		MatchSlot *slot = dql_match_slot(table, lfirst(cell));

		slot->target->what = what;
		slot->target->key_parts = list_length(properties);
		slot->target->key_part = foreach_current_index(cell);
		slots = lappend(slots, slot);
	}
	return slots;
}
