/*
 * source.c
 *	  Opening a source: what it reads, before anything inside it is applied.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/bind/write.h"
#include "dql/runtime/local.h"

static PlRelation *
qualified(PlRelation *relation, const char *qualifier)
{
	relation->fields = dql_pl_qualify(relation->fields, qualifier ? dql_list(qualifier) : NIL);
	return relation;
}

static bool
all_unknown(const List *rows, int position)
{
	ListCell *lc;

	foreach(lc, rows)
	{
		if (((DqlExpr *) list_nth(lfirst(lc), position))->type != UNKNOWNOID)
			return false;
	}
	return true;
}

PlRelation *
dql_pl_literals(const PlEnv *env, const List *header, const List *rows, const char *alias,
				DqlPos pos)
{
	int width = list_length(header != NIL ? header : linitial(rows));
	List *names = NIL;
	List *cells = NIL;
	PlRelation *relation;
	ListCell *lc;

	for (int i = 0; i < width; i++)
	{
		const char *name = header != NIL ? ((DqlAst *) list_nth(header, i))->text : NULL;

		names = lappend(names, name ? unconstify(char *, name) : psprintf("column%d", i + 1));
	}
	foreach(lc, rows)
		cells = lappend(cells, dql_pl_exprs(env, lfirst(lc)));

	relation = qualified(dql_pl_relation(dql_values(names, cells, alias, pos)), alias);
	relation->cells = cells;
	foreach(lc, relation->fields)
		((PlField *) lfirst(lc))->untyped = all_unknown(cells, foreach_current_index(lc));
	return relation;
}

PlRelation *
dql_pl_open_table(const PlEnv *env, const DqlTable *table, const char *alias, DqlPos pos)
{
	bool is_view =
		table->rows == NULL && (table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW);
	PlRelation *relation = dql_pl_relation(is_view ? dql_pl_scan_view(env, table, alias, pos)
												   : dql_scan(table, alias, pos));
	PlJoined *source = linitial(relation->sources);
	ListCell *lc;

	foreach(lc, relation->fields)
	{
		PlField *field = lfirst(lc);

		field->view = is_view ? table : NULL;
		field->view_column = field->name;
	}
	if (table->rows == NULL)
		dql_pl_note_origins(relation->fields, table);
	source->name = table->name;
	source->table = table->rows == NULL ? table : NULL;
	return qualified(relation, alias != NULL ? alias : table->name);
}

/* A stored body sees nothing that is local. */
static bool
may_be_foreign(const PlContext *context, const PlRef *ref)
{
	return ref->space == NULL && !OidIsValid(context->schema);
}

/* A rule that another notation has defined for this text, or NULL. */
DqlTable *
dql_pl_foreign_rule(const PlContext *context, const PlRef *ref)
{
	if (!may_be_foreign(context, ref))
		return NULL;
	return dql_local_table(context->lowering->c, &dql_pipeline_notation, ref->name);
}

/* The rows of such a query.  It is the last thing that a called name can be. */
DqlRel *
dql_pl_foreign_query(const PlContext *context, const PlRef *ref, List *args)
{
	DqlRel *rows = NULL;

	if (may_be_foreign(context, ref))
		rows = dql_local_call(context->lowering->c, &dql_pipeline_notation, ref->name, args);
	if (rows == NULL)
		dql_pl_no_function(context, ref);
	return rows;
}

bool
dql_pl_names_table(const PlEnv *env, const PlRef *ref)
{
	PlFound found;

	if (ref->binding != NULL || ref->param != NULL)
		return true;
	found = dql_pl_find_table(env->context, ref);
	return found.table != NULL || found.definition != NULL;
}

static PlRelation *
open_named(const PlEnv *env, const PlSource *source)
{
	const PlRef *ref = &source->ref;
	const char *alias = source->alias != NULL ? source->alias : ref->name.text;
	PlRelation *relation;
	PlTable *table;

	if (ref->binding != NULL)
		table = dql_pl_symbol(env, ref->binding)->table;
	else if (ref->param != NULL)
		table = dql_pl_symbol(env, ref->param)->table;
	else
	{
		PlFound found = dql_pl_find_table(env->context, ref);

		if (found.table == NULL && found.definition == NULL)
			found.table = dql_pl_foreign_rule(env->context, ref);
		if (found.table != NULL)
			return dql_pl_open_table(env, found.table, source->alias, source->pos);
		if (found.definition == NULL)
			dql_pl_no_table(env, ref);
		table = dql_pl_rule(env, found, source->pos);
	}

	relation = dql_pl_read(env, table, alias, source->pos);
	if (table->scanned == NULL)
		((PlJoined *) linitial(relation->sources))->name = ref->name.text;
	return qualified(relation, alias);
}

/* The relation has one source, and fields that the alias or the table's name qualifies. */
PlRelation *
dql_pl_open(const PlEnv *env, const PlSource *source)
{
	check_stack_depth();
	if (source->rows != NIL)
		return dql_pl_literals(env, source->header, source->rows, source->alias, source->pos);
	if (source->marked)
		return dql_pl_open_marked(env, source);
	if (source->called)
		return qualified(dql_pl_call_rule(env, source, NULL),
						 source->alias != NULL ? source->alias : source->ref.name.text);
	return open_named(env, source);
}
