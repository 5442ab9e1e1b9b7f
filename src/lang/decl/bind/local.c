/*
 * local.c
 *	  A text's rules and queries, between decl and the text's other notations.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/local.h"
#include "dql/lang/decl/bind/query.h"
#include "dql/lang/dispatch.h"
#include "dql/runtime/local.h"
#include "dql/syntax/names.h"

DeclRule *
dql_decl_foreign_rule(const DeclEnv *env, DeclName name)
{
	DqlTable *table;
	DeclRule *rule;
	ListCell *cell;

	table =
		name.schema.text ? NULL : dql_local_table(env->context->c, &dql_decl_notation, name.name);
	if (table == NULL)
		return NULL;

	rule = palloc(sizeof(DeclRule));
	*rule = (DeclRule){.view = table->name, .foreign = true, .cte = table->rows};
	foreach(cell, table->properties)
		rule->types = lappend(rule->types, dql_decl_sql_type(((DqlProperty *) lfirst(cell))->type));
	return rule;
}

DqlRel *
dql_decl_offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args)
{
	const DeclItem *item = last->syntax;
	DeclContext *context = dql_decl_context(c, item->text);
	DeclEnv *env = dql_decl_env(context, item);
	DeclRule *rule = args == NIL ? dql_decl_find_rule(env, InvalidOid, name) : NULL;
	const DeclItem *found = NULL;
	List *values = NIL;
	ListCell *cell;

	if (rule)
		return dql_decl_scan_rule(context, rule, name.pos);

	foreach(cell, item->text->queries)
	{
		const DeclItem *query = lfirst(cell);

		if (query->start.offset <= item->start.offset && query->standpoint == NULL &&
			dql_name_match(name.text, query->name.text))
			found = query;
	}
	if (found == NULL)
		return NULL;
	foreach(cell, args)
		values = lappend(values, dql_decl_scalar(lfirst(cell)));
	return dql_decl_expand_query(dql_decl_scope(env, NULL), found, values, name.pos).rel;
}
