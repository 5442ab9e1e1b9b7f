/*
 * store.c
 *	  Storing rules as views, and queries as functions.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/query.h"
#include "dql/lang/decl/bind/rules.h"
#include "dql/lang/decl/holders.h"
#include "dql/runtime/apply.h"

/* The view of each rule of a cycle holds the clauses of all, so this bounds their product. */
#define MAX_STORED_CLAUSES 50000

/* The clause as written, with the entity types that were inferred for its head filled in. */
static void
append_clause(StringInfo out, const DeclItem *clause, const List *types)
{
	const DqlSource *source = clause->start.source;
	int copied = clause->start.offset;
	ListCell *head;
	ListCell *type;

	appendStringInfoString(out, clause->gates);
	forboth(head, clause->params, type, types)
	{
		const DeclField *field = lfirst(head);
		const DqlTable *table = ((DeclType *) lfirst(type))->table;

		if (field->type || table == NULL || strchr(table->name, '`') || strchr(table->schema, '`'))
			continue;
		appendStringInfo(out, "%s: %s::%s", dql_source_slice(source, copied, field->end),
						 dql_decl_quote(table->schema), dql_decl_quote(table->name));
		copied = field->end;
	}
	appendStringInfoString(out, dql_source_slice(source, copied, clause->end));
}

static DqlViewSpec *
view_spec(DeclContext *context, DeclRule *rule)
{
	const DeclItem *first = linitial(rule->clauses);
	DqlViewSpec *spec = palloc(sizeof(DqlViewSpec));
	StringInfoData source;
	ListCell *cell;

	*spec = (DqlViewSpec){.schema = rule->layer,
						  .name = {rule->view, first->name.pos},
						  .query = dql_decl_rule_rel(context, rule),
						  .kind = DQL_HOLDER_DERIVE,
						  .declared_name = first->name.text};
	if (rule->tag <= 1)
		dql_prepare(context->c, spec->query);

	initStringInfo(&source);
	foreach(cell, rule->clauses)
	{
		const DeclItem *clause = lfirst(cell);

		if (source.len > 0)
			appendStringInfoChar(&source, '\n');
		append_clause(&source, clause, rule->types);
		if (clause->doc)
			spec->comment =
				spec->comment ? psprintf("%s\n%s", spec->comment, clause->doc) : clause->doc;
	}
	spec->source = source.data;
	return spec;
}

static void
check_cycle_size(const List *members)
{
	const DeclItem *first = linitial(((DeclRule *) linitial(members))->clauses);
	int clauses = 0;
	ListCell *cell;

	foreach(cell, members)
		clauses += list_length(((DeclRule *) lfirst(cell))->clauses);
	if (clauses * list_length(members) > MAX_STORED_CLAUSES)
		dql_error(
			first->name.pos, "limitation/size",
			errmsg(
				"the views of rule \"%s\" and of those in its cycle would hold more than %d clauses",
				first->name.text, MAX_STORED_CLAUSES),
			errhint("Make them one rule, with an argument that tells them apart."));
}

/* Frees what writing the view took, unless the group now refers to some of it. */
static void
store_view(DqlGroup *group, const DqlViewSpec *spec)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql view", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	int retired = list_length(group->retired);

	dql_store_view(group, spec);
	MemoryContextSwitchTo(caller);
	if (list_length(group->retired) == retired)
		MemoryContextDelete(scratch);
}

/* The rules that it uses go first, so that it reads their views.  A cycle's are all in each. */
static void
store_rule(DeclContext *context, DeclRule *rule, DqlGroup *group, List **begun)
{
	List *members;
	List *specs = NIL;
	ListCell *member;
	ListCell *cell;

	check_stack_depth();
	if (list_member_ptr(*begun, rule))
		return;
	members = list_append_unique_ptr(dql_decl_cycle_of(context, rule), rule);
	check_cycle_size(members);
	*begun = list_concat(*begun, members);
	foreach(member, members)
		foreach(cell, dql_decl_rule_uses(context, lfirst(member)))
			store_rule(context, ((DeclUse *) lfirst(cell))->rule, group, begun);

	foreach(member, members)
		specs = lappend(specs, view_spec(context, lfirst(member)));
	forboth(member, members, cell, specs)
	{
		store_view(group, lfirst(cell));
		((DeclRule *) lfirst(member))->stored = true;
	}
}

/* The queries that stand before the last definition have waited for this. */
void
dql_decl_store_rules(DqlRun *run, const void *arg)
{
	const DeclText *text = arg;
	DeclContext *context = dql_decl_context(dql_scratch_compiler(run), text);
	DqlGroup group = {0};
	List *begun = NIL;
	ListCell *cell;

	context->c->no_parameters = true;
	foreach(cell, dql_decl_rules(context))
		store_rule(context, lfirst(cell), &group, &begun);
	dql_group_finish(&group);

	foreach(cell, text->queries)
		if (((DeclItem *) lfirst(cell))->end < text->last_definition->end)
			dql_decl_store_query(run, lfirst(cell));
}

static List *
argument_specs(const List *names, const List *types, bool stored, DqlPos pos)
{
	List *specs = NIL;
	ListCell *name;
	ListCell *type;

	forboth(name, names, type, types)
	{
		DqlArgumentSpec *spec = palloc0(sizeof(DqlArgumentSpec));

		spec->name = lfirst(name);
		spec->type =
			stored ? dql_decl_stored_type(lfirst(type), pos) : ((DeclType *) lfirst(type))->oid;
		specs = lappend(specs, spec);
	}
	return specs;
}

static char *
function_source(const DeclItem *query)
{
	if (query->standpoint)
		return psprintf("%sstandpoint %s {\n%s\n}", query->gates,
						dql_decl_quote(query->standpoint->name.text), dql_decl_item_source(query));
	return psprintf("%s%s", query->gates, dql_decl_item_source(query));
}

/* It is checked as its function will see it: with the text's other definitions stored. */
void
dql_decl_store_query(DqlRun *run, const void *arg)
{
	static const DeclText nothing_local = {0};
	const DeclItem *query = arg;
	DeclContext *context = dql_decl_context(dql_scratch_compiler(run), &nothing_local);
	DeclEnv *env = dql_decl_env(context, query);
	DqlFunctionSpec spec = {.schema = env->standpoint,
							.name = query->name,
							.unchecked = true,
							.source = function_source(query),
							.comment = query->doc,
							.access = query->pub ? DQL_ACCESS_PUBLIC : DQL_ACCESS_PRIVATE};
	List *names = NIL;
	const DeclType *type;
	const DeclType *row;
	ListCell *cell;

	context->c->gates = dql_apply_toggles(context->c->gates, query->toggles);
	dql_decl_lower_query(context, query, false);

	foreach(cell, query->params)
		names = lappend(names, unconstify(char *, ((DeclField *) lfirst(cell))->name.text));
	spec.arguments = argument_specs(names, dql_decl_parameter_types(env), true, query->name.pos);

	type = dql_decl_result_type(env);
	row = dql_decl_result_row(type);
	if (row->sort == DECL_SORT_STRUCT && row->oid == JSONBOID)
		spec.columns = argument_specs(row->labels, row->fields, false, query->name.pos);
	else
		spec.result = row->oid;
	spec.set = type->sort == DECL_SORT_LIST || spec.columns != NIL;
	dql_store_function(NULL, &spec);
}
