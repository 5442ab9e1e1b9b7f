/*
 * rule.c
 *	  Bindings and rules as relations: uniting their clauses, recursion, and reading them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/bind/step.h"
#include "dql/sema/termination.h"

typedef struct Recursion
{
	PlTable *table;
	List *steps;   /* PlClause */
	List *lowered; /* the fields of each, from the last time they were built */
} Recursion;

static PlTable *
new_table(const PlEnv *env, const PlDefinition *definition)
{
	PlTable *table = palloc0(sizeof(PlTable));

	table->name = definition->name.text;
	table->definition = definition;
	table->env = *env;
	return table;
}

PlRelation *
dql_pl_query(const PlEnv *outer, const PlQuery *query)
{
	PlEnv *env = pl_copy(PlEnv, outer);
	PlEnv *apart = palloc(sizeof(PlEnv));
	List *tables = NIL;
	ListCell *lc;

	if (query->context != NULL)
		env->under = query->context;
	foreach(lc, query->bindings)
	{
		const PlDefinition *binding = lfirst(lc);
		PlSymbol symbol = {.env = apart};

		dql_pl_check_definition(env->context, binding);
		if (binding->kind == PL_BINDING)
			tables = lappend(tables, symbol.table = new_table(env, binding));
		dql_pl_declare(env, binding, symbol);
	}

	/* resolve.c has decided which of them each one sees. */
	*apart = *env;
	apart->joined = NIL;
	foreach(lc, tables)
		((PlTable *) lfirst(lc))->env = *env;
	foreach(lc, tables)
		dql_pl_build(lfirst(lc), ((PlTable *) lfirst(lc))->definition->name.pos);
	return dql_pl_pipeline(env, query->pipeline);
}

/* A local rule is built once in a statement, however often it is read. */
PlTable *
dql_pl_rule(const PlEnv *env, PlFound found, DqlPos pos)
{
	PlKnown *known = dql_pl_known(env->context->lowering, found.definition);

	if (known->table == NULL)
		known->table = new_table(dql_pl_enter(env, found, pos), found.definition);
	return known->table;
}

static bool
is_step(const PlTable *table, const PlClause *clause)
{
	const PlDefinition *definition = table->definition;
	const PlContext *context = table->env.context;
	ListCell *lc;

	foreach(lc, clause->mentions)
	{
		const PlMention *mention = lfirst(lc);
		const PlRef *ref = mention->ref;

		if (mention->kind != PL_MENTION_TABLE && mention->kind != PL_MENTION_RULE_CALL)
			continue;
		if (ref->binding == definition)
			return true;
		if (definition->kind == PL_BINDING || ref->binding != NULL || ref->param != NULL ||
			dql_name_match(ref->name.text, definition->name.text) == DQL_MATCH_NONE)
			continue;
		if ((mention->kind == PL_MENTION_TABLE ? dql_pl_find_table(context, ref)
											   : dql_pl_find_higher_order(context, ref))
				.definition == definition)
			return true;
	}
	return false;
}

/* The name that some clause gives this position of a listed head. */
static const char *
position_name(const PlDefinition *definition, int position)
{
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const DqlAst *item = list_nth(((PlClause *) lfirst(lc))->head, position);

		if (item->kind == DQL_AST_NAME)
			return item->text;
	}
	return psprintf("_col%d", position + 1);
}

static List *
head_fields(const PlEnv *env, const PlTable *table, const PlClause *clause, const List *body)
{
	List *fields = NIL;
	ListCell *lc;

	foreach(lc, clause->head)
	{
		const DqlAst *item = lfirst(lc);

		fields = lappend(
			fields, item->kind == DQL_AST_NAME
						? dql_pl_get_field(body, item)
						: dql_pl_field(position_name(table->definition, foreach_current_index(lc)),
									   dql_pl_expr(env, item)));
	}
	return fields;
}

static PlRelation *
lower_clause(const PlTable *table, const PlClause *clause, bool as_step)
{
	PlEnv env = table->env;
	PlRelation *relation;

	dql_pl_bind_arguments(&env, table, clause);
	relation = dql_pl_query(&env, clause->query);
	if (clause->head != NIL)
		relation->fields = head_fields(&env, table, clause, relation->fields);
	dql_pl_select_clause(&env, table, clause, relation, as_step);
	dql_pl_finish(&env, relation);
	return relation;
}

static PlStepKind
union_kind(const PlDefinition *definition)
{
	if (definition->kind == PL_BINDING)
		return PL_STEP_UNION_BY_NAME;
	return ((PlClause *) linitial(definition->clauses))->head != NIL ? PL_STEP_UNION_BY_POSITION
																	 : PL_STEP_UNION_PADDED;
}

/* By halves, so that thousands of clauses make no deep tree. */
static PlRelation *
unite_clauses(const PlTable *table, const List *clauses, int first, int count)
{
	const PlClause *middle = list_nth(clauses, first + count / 2);
	PlRelation *left;

	if (count == 1)
		return lower_clause(table, middle, false);
	left = unite_clauses(table, clauses, first, count / 2);
	dql_pl_unite(&table->env, left,
				 unite_clauses(table, clauses, first + count / 2, count - count / 2),
				 union_kind(table->definition), middle->name.pos);
	return left;
}

static PlRelation *
unite_facts(const PlTable *table)
{
	const PlSource *source = NULL;
	List *rows = NIL;
	ListCell *lc;

	foreach(lc, table->definition->clauses)
	{
		source = ((PlClause *) lfirst(lc))->query->pipeline->source;
		rows = list_concat(rows, source->rows);
	}
	return dql_pl_literals(&table->env, source->header, rows, table->name,
						   table->definition->name.pos);
}

static List *
build_steps(DqlCte *self, void *arg)
{
	Recursion *recursion = arg;
	PlTable *table = recursion->table;
	List *rels = NIL;
	ListCell *lc;

	table->cte = self;
	recursion->lowered = NIL;
	foreach(lc, recursion->steps)
	{
		const PlClause *clause = lfirst(lc);
		PlRelation *step = lower_clause(table, clause, true);
		List *fields = union_kind(table->definition) == PL_STEP_UNION_BY_POSITION
						   ? step->fields
						   : dql_pl_in_order_of(step->fields, table->fields, clause->name.pos);

		recursion->lowered = lappend(recursion->lowered, fields);
		rels = lappend(
			rels, dql_pl_project(&table->env, step,
								 dql_pl_typed_like(fields, dql_pl_relation(self->rel)->fields)));
	}
	return rels;
}

/* A null or a string in the base takes the type that the steps give its column. */
static DqlRel *
typed_base(Recursion *recursion, PlRelation *base)
{
	PlTable *table = recursion->table;
	List *fields = base->fields;
	bool untyped = false;
	ListCell *lc;

	foreach(lc, fields)
		untyped |= ((PlField *) lfirst(lc))->untyped;
	table->fields = fields;
	if (untyped)
		build_steps(dql_cte(table->name, dql_pl_finish(&table->env, base)), recursion);
	foreach(lc, recursion->lowered)
		fields = dql_pl_typed_like(fields, lfirst(lc));
	return dql_unordered(dql_pl_project(&table->env, base, fields));
}

static void
recurse(PlTable *table, PlRelation *base, List *steps)
{
	Recursion recursion = {table, steps};
	DqlPos pos = ((PlClause *) linitial(steps))->name.pos;

	table->cte = dql_recursion(&(DqlRecursion){
		.name = {table->name, pos},
		.base = typed_base(&recursion, base),
		.steps = build_steps,
		.arg = &recursion,
		.nonlinear_error = table->definition->kind == PL_BINDING ? NULL : "validation/recursion",
		.gates = &table->env.context->gates});
}

static void
pg_attribute_noreturn() report_cycle(const PlTable *table, DqlPos pos)
{
	const PlTable *reader = table->env.context->lowering->building;

	if (reader == table)
		dql_error(
			pos, "validation/recursion", errmsg("\"%s\" cannot read itself here", table->name),
			errhint("A recursive step reads its relation as a source, as in %s(*).", table->name));
	dql_error(pos, "validation/recursion",
			  errmsg("\"%s\" and \"%s\" read each other", table->name, reader->name));
}

/* Is the reader the table itself, or a binding in one of the rule's clauses? */
static bool
is_within(const PlTable *reader, const PlTable *table)
{
	return reader == table ||
		   (table->definition->kind != PL_BINDING && reader->env.context == table->env.context);
}

/* Lowers the table's clauses, unless that has been done. */
void
dql_pl_build(PlTable *table, DqlPos pos)
{
	PlLowering *lowering = table->env.context->lowering;
	PlTable *outer = lowering->building;
	List *base = NIL;
	List *steps = NIL;
	PlRelation *relation;
	ListCell *lc;

	if (table->building && (table->cte == NULL || !is_within(outer, table)))
		report_cycle(table, pos);
	if (table->cte != NULL || table->relation != NULL)
		return;

	check_stack_depth();
	foreach(lc, table->definition->clauses)
	{
		if (is_step(table, lfirst(lc)))
			steps = lappend(steps, lfirst(lc));
		else
			base = lappend(base, lfirst(lc));
	}
	if (base == NIL)
		dql_error(table->definition->name.pos, "validation/recursion",
				  errmsg("every clause of \"%s\" reads \"%s\"", table->name, table->name),
				  errhint("Add a clause that gives the first rows."));

	table->building = true;
	lowering->building = table;
	relation = table->definition->kind == PL_FACT
				   ? unite_facts(table)
				   : unite_clauses(table, base, 0, list_length(base));
	dql_pl_finish(&table->env, relation);
	if (steps != NIL)
		recurse(table, relation, steps);
	else
		table->relation = relation;
	lowering->building = outer;
	table->building = false;
}

/* A binding's order ends with it.  A rule's or an argument's goes along in extra columns. */
static void
share(PlTable *table)
{
	DqlRel *rel = dql_pl_finish(&table->env, table->relation);

	if (table->definition == NULL || table->definition->kind != PL_BINDING)
		rel = dql_pl_keep_order(rel, &table->order);
	table->fields = table->relation->fields;
	table->cte = dql_cte(table->name, dql_unordered(rel));
}

static PlRelation *
scan_shared(const PlTable *table, const char *alias, DqlPos pos)
{
	DqlRel *scan = dql_cte_scan(table->cte, alias, pos);
	PlRelation *relation = palloc0(sizeof(PlRelation));
	List *order = NIL;
	ListCell *lc;

	foreach(lc, table->fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(lc));

		field->value = dql_ref(list_nth(scan->columns, foreach_current_index(lc)), pos);
		field->untyped &= table->relation != NULL;
		field->choices = NULL;

		/* The steps of a recursion may give other values than its base does. */
		if (table->relation == NULL)
			field->origins = NIL;
		relation->fields = lappend(relation->fields, field);
	}
	dql_pl_renew_origins(relation->fields, false);
	foreach(lc, table->order)
	{
		const DqlSortKey *key = lfirst(lc);
		DqlColumn *column =
			list_nth(scan->columns, list_length(table->fields) + foreach_current_index(lc));

		order = lappend(order, dql_sort_key(dql_ref(column, pos), key->descending, key->nulls));
	}
	dql_pl_restart(relation, dql_order(scan, order));
	return relation;
}

PlRelation *
dql_pl_read(const PlEnv *env, PlTable *table, const char *alias, DqlPos pos)
{
	PlRelation *relation;

	if (table->scanned != NULL)
		return dql_pl_open_table(env, table->scanned, alias, pos);
	dql_pl_build(table, pos);
	if (table->cte == NULL && !table->read_once)
		share(table);
	if (table->cte != NULL)
		return scan_shared(table, alias, pos);

	table->read_once = false;
	relation = palloc0(sizeof(PlRelation));
	relation->fields = table->relation->fields;
	dql_pl_restart(relation, dql_pl_close(table->relation));
	return relation;
}
