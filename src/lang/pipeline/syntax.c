/*
 * syntax.c
 *	  Making and classifying the nodes of the syntax tree, and tables of names.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "dql/lang/pipeline/syntax.h"
#include "dql/syntax/names.h"

typedef struct Slot
{
	const char *key;
	void *value;
} Slot;

PlExpr *
dql_pl_new_expr(PlExprKind kind, DqlPos pos)
{
	PlExpr *expr = palloc0(sizeof(PlExpr));

	expr->kind = kind;
	expr->pos = pos;
	return expr;
}

PlExpr *
dql_pl_new_column(DqlName name)
{
	PlExpr *column = dql_pl_new_expr(PL_COLUMN, name.pos);

	column->name = name.text;
	return column;
}

PlItem *
dql_pl_new_item(PlExpr *expr)
{
	PlItem *item = palloc0(sizeof(PlItem));

	item->expr = expr;
	return item;
}

bool
dql_pl_is_literal(const PlExpr *expr)
{
	return expr->kind == PL_NUMBER || expr->kind == PL_STRING || expr->kind == PL_BOOLEAN ||
		   expr->kind == PL_NULL;
}

bool
dql_pl_is_many(const PlExpr *expr)
{
	return expr->kind == PL_STAR || expr->kind == PL_RANGE || expr->kind == PL_REGEX;
}

bool
dql_pl_is_mapper(const PlExpr *expr)
{
	return expr->kind == PL_CALL || expr->kind == PL_TEMPLATE || expr->kind == PL_CASE ||
		   expr->kind == PL_LAMBDA;
}

bool
dql_pl_is_bare_name(const PlExpr *expr)
{
	return expr->kind == PL_COLUMN && expr->qualifier == NULL && !expr->parenthesized;
}

bool
dql_pl_is_fork(const PlStep *step)
{
	return step->kind == PL_STEP_ASSERT || step->kind == PL_STEP_EMIT;
}

bool
dql_pl_is_write(const PlStep *step)
{
	return step->kind == PL_STEP_INSERT || step->kind == PL_STEP_UPDATE ||
		   step->kind == PL_STEP_DELETE || step->kind == PL_STEP_KEEP;
}

const PlMention *
dql_pl_find_mention(const List *mentions, PlMentionKind kind)
{
	ListCell *lc;

	foreach(lc, mentions)
	{
		const PlMention *mention = lfirst(lc);

		if (mention->kind == kind)
			return mention;
	}
	return NULL;
}

char *
dql_pl_link_name(const char *first, const char *second, const char *context)
{
	return psprintf("%s&%s within %s", first, second, context);
}

static uint32
hash_slot(const void *slot, Size size)
{
	const char *key = ((const Slot *) slot)->key;

	return hash_bytes((const unsigned char *) key, (int) strlen(key));
}

static int
compare_slots(const void *a, const void *b, Size size)
{
	return strcmp(((const Slot *) a)->key, ((const Slot *) b)->key);
}

void **
dql_pl_slot(HTAB **table, const char *key)
{
	Slot *slot;
	bool found;

	if (*table == NULL)
	{
		HASHCTL options = {.keysize = sizeof(char *),
						   .entrysize = sizeof(Slot),
						   .hash = hash_slot,
						   .match = compare_slots,
						   .hcxt = CurrentMemoryContext};

		*table = hash_create("dql pipeline names", 16, &options,
							 HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	}
	slot = hash_search(*table, &key, HASH_ENTER, &found);
	if (!found)
		slot->value = NULL;
	return &slot->value;
}

const PlDefinition *
dql_pl_latest_definition(const PlText *text, const char *name)
{
	const char *key;
	const Slot *slot;

	if (text->definitions == NULL)
		return NULL;
	key = dql_fold_case(name);
	slot = hash_search(text->definitions, &key, HASH_FIND, NULL);
	return slot != NULL ? slot->value : NULL;
}
