/*
 * local.c
 *	  Finding what the other notations of a text have defined for it.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/ir/passes.h"
#include "dql/runtime/local.h"
#include "dql/runtime/program.h"
#include "dql/sema/binder.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* A name that a notation has been asked for, while binding one statement. */
typedef struct Offer
{
	const DqlNotation *notation;
	const char *name;
	bool binding;	 /* the notation has not answered yet */
	DqlTable *table; /* its answer, once it has been wanted as a table */
} Offer;

static Offer *
offer_of(DqlCompiler *c, const DqlNotation *notation, DqlName name)
{
	Offer *offer;
	ListCell *lc;

	foreach(lc, c->offers)
	{
		offer = lfirst(lc);
		if (offer->notation == notation && dql_name_match(name.text, offer->name) != DQL_MATCH_NONE)
			return offer;
	}
	offer = palloc(sizeof(Offer));
	*offer = (Offer){notation, name.text};
	c->offers = lappend(c->offers, offer);
	return offer;
}

/* The last definition before this statement of each other notation that offers any, latest first.
 */
static List *
last_definitions(const DqlCompiler *c, const DqlNotation *asker)
{
	const DqlStatement *current = c->program->statement;
	List *found = NIL;
	ListCell *lc;

	if (c->purpose == DQL_FOR_DEFINE || current == NULL)
		return NIL;
	foreach(lc, c->run->script->last_definitions)
	{
		DqlStatement *last = lfirst(lc);

		if (last->notation == asker || last->notation->offer == NULL)
			continue;
		while (last != NULL && last->pos.offset > current->pos.offset)
			last = last->previous_definition;
		if (last != NULL)
			found = lcons(last, found);
	}
	return found;
}

bool
dql_local_offered(const DqlCompiler *c, const DqlNotation *asker)
{
	return last_definitions(c, asker) != NIL;
}

static void
begin_binding(DqlCompiler *c, Offer *offer, DqlName name)
{
	check_stack_depth();
	if (offer->binding)
		dql_error(name.pos, "validation/recursion",
				  errmsg("\"%s\" reaches itself through another notation", name.text),
				  errhint("Write all the rules of a recursion in one notation."));
	dql_count_expansion(c, name.pos);
	offer->binding = true;
}

static DqlRel *
ask(DqlCompiler *c, Offer *offer, const DqlStatement *last, DqlName name, List *args)
{
	DqlRel *rel;

	begin_binding(c, offer, name);
	rel = last->notation->offer(c, last, name, args);
	offer->binding = false;
	return rel;
}

static DqlTable *
as_table(const char *name, DqlRel *rel)
{
	DqlTable *table = palloc(sizeof(DqlTable));
	ListCell *lc;

	*table =
		(DqlTable){.name = name, .kind = RELKIND_VIEW, .rows = dql_cte(name, dql_unordered(rel))};
	foreach(lc, rel->columns)
	{
		const DqlColumn *column = lfirst(lc);
		DqlProperty *property = palloc(sizeof(DqlProperty));

		*property = (DqlProperty){.name = column->name,
								  .number = (AttrNumber) (foreach_current_index(lc) + 1),
								  .type = column->type,
								  .typmod = column->typmod,
								  .collation = get_typcollation(column->type)};
		table->properties = lappend(table->properties, property);
	}
	return table;
}

DqlTable *
dql_local_table(DqlCompiler *c, const DqlNotation *asker, DqlName name)
{
	ListCell *lc;

	foreach(lc, last_definitions(c, asker))
	{
		const DqlStatement *last = lfirst(lc);
		Offer *offer = offer_of(c, last->notation, name);
		DqlRel *rel = offer->table == NULL ? ask(c, offer, last, name, NIL) : NULL;

		if (rel != NULL)
			offer->table = as_table(dql_snake_case(name.text), rel);
		if (offer->table != NULL)
			return offer->table;
	}
	return NULL;
}

DqlRel *
dql_local_call(DqlCompiler *c, const DqlNotation *asker, DqlName name, List *args)
{
	ListCell *lc;

	foreach(lc, last_definitions(c, asker))
	{
		const DqlStatement *last = lfirst(lc);
		DqlRel *rel = ask(c, offer_of(c, last->notation, name), last, name, args);

		if (rel != NULL)
			return rel;
	}
	return NULL;
}

DqlExpr *
dql_local_value(DqlCompiler *c, const DqlNotation *asker, DqlName name, List *args)
{
	ListCell *lc;

	foreach(lc, last_definitions(c, asker))
	{
		const DqlStatement *last = lfirst(lc);
		Offer *offer = offer_of(c, last->notation, name);
		DqlExpr *value;

		if (last->notation->offer_value == NULL)
			continue;
		begin_binding(c, offer, name);
		value = last->notation->offer_value(c, last, name, args);
		offer->binding = false;
		if (value != NULL)
			return value;
	}
	return NULL;
}

DqlExpr *
dql_local_apply(DqlCompiler *c, const DqlNotation *asker, const DqlAst *call, List *args)
{
	DqlExpr *value = dql_local_value(c, asker, dql_ast_name(call), args);
	DqlRel *rows = value == NULL ? dql_local_call(c, asker, dql_ast_name(call), args) : NULL;

	if (value != NULL || rows != NULL)
		dql_check_plain_call(call);
	if (rows == NULL)
		return value;
	if (dql_at_most_one_row(rows))
		return dql_scalar(rows, call->pos);
	return dql_builtin(call->pos, "unnest", dql_array_query(rows, call->pos));
}
