/*
 * facts.c
 *	  fact and not_fact: a row in a layer's table of what it affirms, or refutes.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_namespace_d.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/predicate.h"
#include "dql/runtime/apply.h"
#include "dql/sema/write.h"

/* A table with the properties that a fact's arguments go in. */
typedef struct FactTable
{
	DqlTable *table;
	List *properties;
	List *unique; /* those of a unique index among them, or NIL */
} FactTable;

static FactTable
fact_table(DqlTable *table, const DeclItem *fact)
{
	FactTable target = {table, NIL};
	List *types = dql_list_repeat(NULL, list_length(fact->atoms));
	ListCell *cell;

	if (table == NULL)
		return target;
	foreach(cell, dql_decl_table_source(table, fact->name, types)->arguments)
		target.properties = list_concat(target.properties, lfirst(cell));

	if (list_length(target.properties) != list_length(types))
		dql_error(fact->name.pos, "validation/arity",
				  errmsg("a fact of \"%s\" needs a value for each of %d columns", fact->name.text,
						 list_length(target.properties)));

	foreach(cell, table->uniques)
		if (dql_properties_cover(target.properties, lfirst(cell)))
			target.unique = lfirst(cell);
	return target;
}

static DqlTable *
create_like(const FactTable *model, Oid schema, const char *name, DqlPos pos)
{
	DqlTableSpec spec = {.schema = schema,
						 .name = {name, pos},
						 .verbatim = true,
						 .key = dql_property_names(model->properties)};
	DqlSchema *wanted = dql_schema_begin();
	const DqlTableSpec *table;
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
	table = dql_want_table(dql_want(wanted, DQL_HOLDER_NONE, spec.name), &spec);
	dql_schema_end(wanted);
	return table->table;
}

static List *
arguments_for(DeclScope *scope, const FactTable *target, const DeclItem *fact)
{
	List *values = NIL;
	ListCell *argument;
	ListCell *cell;

	forboth(argument, fact->atoms, cell, target->properties)
	{
		const DqlProperty *property = lfirst(cell);
		DeclValue *given = dql_decl_value(scope, lfirst(argument));
		DqlExpr *value = dql_assign(given->expr, getBaseType(property->type), property->typmod);

		/* A fact that was rounded would be another fact. */
		if (value == NULL || (dql_is_integer(value->type) && given->expr->type == NUMERICOID &&
							  strpbrk(given->expr->text, ".eE")))
			dql_error(((DqlAst *) lfirst(argument))->pos, "validation/type",
					  errmsg("%s cannot go in column \"%s\", of type %s", dql_decl_describe(given),
							 property->name, format_type_be(property->type)));
		values = lappend(values, value);
	}
	return values;
}

/* Whatever the isolation level, it sees what was committed while the lock was awaited. */
static bool
is_told(DeclScope *scope, const FactTable *target, const DeclItem *fact)
{
	DqlCompiler *c = scope->env->context->c;
	DqlPos pos = fact->name.pos;
	DqlRel *scan = dql_scan(target->table, NULL, pos);
	DqlExpr *same = dql_keys_equal(dql_property_refs(scan, target->properties, pos),
								   arguments_for(scope, target, fact), pos);
	DqlRel *rows =
		dql_project(dql_filter(scan, same), list_make1(dql_column("told", dql_bool(true))));

	return dql_execute_latest(c->run, dql_prepare(c, rows), NULL, NULL) > 0;
}

/* Returns false if it skipped the row: for a trigger, or with may_skip for a clash of keys. */
static bool
insert_fact(DeclScope *scope, const FactTable *target, const DeclItem *fact, bool may_skip)
{
	DqlCompiler *c = scope->env->context->c;
	DqlPos pos = fact->name.pos;
	DqlWrite write = {.target = dql_write_target(target->table, NULL, pos),
					  .on_clash = may_skip ? DQL_CLASH_SKIP : DQL_CLASH_FAIL,
					  .clash_on = may_skip ? target->unique : NIL};
	List *values = arguments_for(scope, target, fact);
	ListCell *property;
	ListCell *value;

	forboth(property, target->properties, value, values)
		dql_write_column(&write, lfirst(property), lfirst(value), pos, NULL);
	return dql_execute(c->run, dql_prepare(c, dql_build_insert(&write))) > 0;
}

/*
 * Keep other transactions from telling the opposite until this one ends.  Each of
 * the two modes conflicts with the other but not with itself, so facts do not wait
 * for facts, unless no unique index is there to keep one from being told twice.
 */
static void
lock_predicate(const DeclEnv *env, const FactTable *model)
{
	const char *name = model->table->name;
	LOCKMODE mode = env->item->kind == DECL_ITEM_FACT ? RowExclusiveLock : ShareLock;

	LockDatabaseObject(NamespaceRelationId,
					   OidIsValid(env->standpoint) ? env->standpoint : model->table->schema_oid,
					   (uint16) (hash_bytes((const unsigned char *) name, (int) strlen(name)) | 1),
					   model->unique ? mode : ExclusiveLock);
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
	FactTable model =
		fact_table(affirmed ? affirmed : dql_table_find(InvalidOid, fact->name), fact);
	DqlTable *refuted;
	FactTable own;
	FactTable opposite;

	if (model.table == NULL)
		dql_decl_report_no_table(env, (DeclName){.name = fact->name}, NIL);
	check_is_table(model.table, fact);

	/* Whoever held the lock may have created either table. */
	lock_predicate(env, &model);
	affirmed = dql_table_find(env->standpoint, fact->name);
	refuted = dql_decl_find_refutations(env->standpoint, fact->name);
	own = fact_table(refutes ? refuted : affirmed, fact);
	opposite = fact_table(refutes ? affirmed : refuted, fact);
	if (opposite.table && is_told(scope, &opposite, fact))
		dql_error(fact->name.pos, "validation/contradiction",
				  errmsg("this fact about \"%s\" contradicts a row of \"%s.%s\"", fact->name.text,
						 opposite.table->schema, opposite.table->name),
				  errhint("Sources that disagree belong in different standpoints."));

	if (own.table == NULL)
		own = fact_table(create_like(&model, env->standpoint,
									 psprintf(refutes ? "not_%s" : "%s", model.table->name),
									 fact->name.pos),
						 fact);
	check_is_table(own.table, fact);
	if (is_told(scope, &own, fact) || insert_fact(scope, &own, fact, own.unique != NIL))
		return;

	/* A row with its key is either this fact, told meanwhile, or another, which is an error. */
	if (own.unique && !is_told(scope, &own, fact))
		insert_fact(scope, &own, fact, false);
}
