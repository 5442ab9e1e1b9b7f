/*
 * facts.c
 *	  fact and not_fact: a row in a layer's table of what it affirms, or refutes.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/predicate.h"
#include "dql/runtime/apply.h"

/* A table with the properties that a fact's arguments go in. */
typedef struct Ledger
{
	DqlTable *table;
	List *properties;
} Ledger;

static Ledger
ledger_of(DqlTable *table, const DeclItem *fact)
{
	Ledger ledger = {table, NIL};
	List *types = NIL;
	ListCell *cell;

	while (list_length(types) < list_length(fact->atoms))
		types = lappend(types, NULL);
	foreach(cell, table ? dql_decl_table_source(table, fact->name, types)->arguments : NIL)
		ledger.properties = list_concat(ledger.properties, lfirst(cell));

	if (table && list_length(ledger.properties) != list_length(types))
		dql_error(fact->name.pos, "validation/arity",
				  errmsg("a fact of \"%s\" needs a value for each of %d columns", fact->name.text,
						 list_length(ledger.properties)));
	return ledger;
}

static DqlTable *
create_like(const Ledger *model, Oid schema, const char *name, DqlPos pos)
{
	DqlTableSpec spec = {.schema = schema,
						 .name = {name, pos},
						 .verbatim = true,
						 .key = dql_property_names(model->properties)};
	ListCell *cell;

	foreach(cell, model->properties)
	{
		const DqlProperty *property = lfirst(cell);
		DqlColumnSpec *column = palloc(sizeof(DqlColumnSpec));

		*column = (DqlColumnSpec){.name = {property->name, pos},
								  .type = property->type,
								  .typmod = Max(property->typmod, 0),
								  .not_null = true};
		spec.columns = lappend(spec.columns, column);
	}
	return dql_declare_table(&spec, NULL);
}

static List *
arguments_for(DeclScope *scope, const Ledger *ledger, const DeclItem *fact)
{
	List *values = NIL;
	ListCell *argument;
	ListCell *cell;

	forboth(argument, fact->atoms, cell, ledger->properties)
	{
		const DqlProperty *property = lfirst(cell);
		DeclValue *given = dql_decl_value(scope, lfirst(argument));
		DqlExpr *value = dql_assign(given->expr, getBaseType(property->type), property->typmod);

		/* A fact that was rounded would be another fact. */
		if (value == NULL || (dql_is_integer(value->type) && given->expr->type == NUMERICOID &&
							  strpbrk(given->expr->text, ".eE")))
			dql_error(((DeclExpr *) lfirst(argument))->pos, "validation/type",
					  errmsg("%s cannot go in column \"%s\", of type %s", dql_decl_describe(given),
							 property->name, format_type_be(property->type)));
		values = lappend(values, value);
	}
	return values;
}

static DqlRel *
rows_telling(DeclScope *scope, const Ledger *ledger, const DeclItem *fact)
{
	DqlPos pos = fact->name.pos;
	DqlRel *scan = dql_scan(ledger->table, NULL, pos);

	return dql_project(
		dql_filter(scan, dql_keys_equal(dql_property_refs(scan, ledger->properties, pos),
										arguments_for(scope, ledger, fact), pos)),
		list_make1(dql_column("told", dql_bool(true))));
}

static DqlRel *
insert_unless_told(DeclScope *scope, const Ledger *ledger, const DeclItem *fact)
{
	DqlRel *absent = dql_filter(
		dql_unit(), dql_not(dql_exists(rows_telling(scope, ledger, fact), fact->name.pos)));
	List *assignments = NIL;
	ListCell *property;
	ListCell *value;

	forboth(property, ledger->properties, value, arguments_for(scope, ledger, fact))
		assignments = lappend(assignments, dql_assignment(lfirst(property), lfirst(value)));
	return dql_insert(dql_scan(ledger->table, NULL, fact->name.pos), absent, assignments, NULL,
					  NIL);
}

static void
check_is_table(const DqlTable *table, const DeclItem *fact)
{
	if (table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW)
		dql_error(fact->name.pos, "validation/type", errcode(ERRCODE_WRONG_OBJECT_TYPE),
				  errmsg("a fact about \"%s\" needs a table, but \"%s.%s\" is a view",
						 fact->name.text, table->schema, table->name));
}

void
dql_decl_tell_fact(DqlRun *run, const void *arg)
{
	const DeclItem *fact = arg;
	DqlCompiler *c = dql_scratch_compiler(run);
	DeclEnv *env = dql_decl_env(dql_decl_context(c, fact->text), fact);
	DeclScope *scope = dql_decl_scope(env, NULL);
	bool refutes = fact->kind == DECL_ITEM_NOT_FACT;
	DqlTable *affirmed = dql_table_find(env->standpoint, fact->name);
	DqlTable *refuted = dql_decl_find_refutations(env->standpoint, fact->name);
	Ledger model = ledger_of(affirmed ? affirmed : dql_table_find(InvalidOid, fact->name), fact);
	Ledger own = ledger_of(refutes ? refuted : affirmed, fact);
	Ledger opposite = ledger_of(refutes ? affirmed : refuted, fact);

	if (model.table == NULL)
		dql_decl_report_no_table(env, (DeclName){.name = fact->name}, NIL);
	check_is_table(model.table, fact);

	if (opposite.table &&
		dql_execute(run, dql_prepare(c, rows_telling(scope, &opposite, fact))) > 0)
		dql_error(fact->name.pos, "validation/contradiction",
				  errmsg("this fact about \"%s\" contradicts a row of \"%s.%s\"", fact->name.text,
						 opposite.table->schema, opposite.table->name),
				  errhint("Sources that disagree belong in different standpoints."));

	if (own.table == NULL)
		own = ledger_of(create_like(&model, env->standpoint,
									psprintf(refutes ? "not_%s" : "%s", model.table->name),
									fact->name.pos),
						fact);
	check_is_table(own.table, fact);
	dql_act_write(c, insert_unless_told(scope, &own, fact));
	dql_run_actions(c);
}
