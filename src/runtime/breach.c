/*
 * breach.c
 *	  Saying where a write broke a constraint: the table, the column, a batch's element.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "dql/builtin/batch.h"
#include "dql/model/arbiter.h"
#include "dql/model/exclusive.h"
#include "dql/runtime/breach.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* A constraint, an index or a domain that is about one column. */
typedef struct ColumnRule
{
	const char *name;
	const char *column;
} ColumnRule;

struct DqlBreaches
{
	const DqlTable *table;
	List *exclusives;  /* DqlExclusive */
	List *constraints; /* ColumnRule, indexes included */
	List *domains;	   /* ColumnRule, of the written columns */
};

static List *
add_rule(List *rules, const char *name, const char *column)
{
	ColumnRule *rule = palloc(sizeof(ColumnRule));

	*rule = (ColumnRule){name, column};
	return name != NULL && column != NULL ? lappend(rules, rule) : rules;
}

static List *
add_constraints(List *rules, Oid relid)
{
	Relation catalog = table_open(ConstraintRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_constraint_conrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(catalog, ConstraintRelidTypidNameIndexId, true, NULL, 1, &key);
	while (HeapTupleIsValid(row = systable_getnext(scan)))
	{
		Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);
		bool isnull;
		Datum datum =
			heap_getattr(row, Anum_pg_constraint_conkey, RelationGetDescr(catalog), &isnull);
		ArrayType *columns = isnull ? NULL : DatumGetArrayTypeP(datum);

		if ((form->contype == CONSTRAINT_CHECK || form->contype == CONSTRAINT_FOREIGN) &&
			columns != NULL && ARR_NDIM(columns) == 1 && ARR_DIMS(columns)[0] == 1)
			rules = add_rule(rules, pstrdup(NameStr(form->conname)),
							 get_attname(relid, *(int16 *) ARR_DATA_PTR(columns), true));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return rules;
}

static List *
add_indexes(List *rules, Oid relid)
{
	Relation relation = relation_open(relid, NoLock);
	List *indexes = RelationGetIndexList(relation);
	ListCell *lc;

	relation_close(relation, NoLock);
	foreach(lc, indexes)
		rules = add_rule(rules, get_rel_name(lfirst_oid(lc)), dql_index_column(lfirst_oid(lc)));
	return rules;
}

static List *
add_domains(List *rules, const List *assignments)
{
	ListCell *lc;

	foreach(lc, assignments)
	{
		const DqlProperty *property = ((DqlAssignment *) lfirst(lc))->property;
		int32 typmod;

		for (Oid type = property->type; get_typtype(type) == TYPTYPE_DOMAIN;
			 type = dql_domain_base(type, &typmod))
			rules = add_rule(rules, dql_type_home(type).name, property->name);
	}
	return rules;
}

DqlBreaches *
dql_breaches_for(const DqlRel *write)
{
	const DqlTable *table = write->target->table;
	DqlBreaches *breaches = palloc(sizeof(DqlBreaches));

	*breaches =
		(DqlBreaches){.table = table,
					  .exclusives = dql_exclusives_for(table->oid),
					  .constraints = add_indexes(add_constraints(NIL, table->oid), table->oid),
					  .domains = add_domains(NIL, write->assignments)};
	return breaches;
}

/* NULL unless the name is of just one column's rule. */
static char *
column_of(const List *rules, const char *name)
{
	const char *column = NULL;
	ListCell *lc;

	foreach(lc, rules)
	{
		const ColumnRule *rule = lfirst(lc);

		if (strcmp(rule->name, name) != 0)
			continue;
		if (column != NULL)
			return NULL;
		column = rule->column;
	}
	return unconstify(char *, column);
}

/* A check that the statement itself makes knows a column only as the text spelled it. */
static char *
column_spelled(const DqlTable *table, const char *spelling)
{
	const DqlProperty *property = dql_property_named(table, spelling);
	ListCell *lc;

	foreach(lc, table->properties)
	{
		if (property == NULL && dql_name_match(spelling, ((DqlProperty *) lfirst(lc))->name))
			property = lfirst(lc);
	}
	return property ? unconstify(char *, property->name) : NULL;
}

/* An error about another table, which a trigger wrote to, is left as it is. */
static void
fill_fields(const DqlBreaches *breaches, ErrorData *error)
{
	const DqlTable *table = breaches->table;
	char *column = NULL;

	if (error->table_name != NULL)
	{
		if (error->column_name == NULL && error->constraint_name != NULL &&
			(strcmp(error->table_name, table->name) == 0 || table->inherited ||
			 table->kind == RELKIND_PARTITIONED_TABLE))
			error->column_name = column_of(breaches->constraints, error->constraint_name);
		return;
	}

	if (error->datatype_name != NULL)
		column = column_of(breaches->domains, error->datatype_name);
	else if (error->column_name != NULL && dql_error_is_ours(error))
		column = column_spelled(table, error->column_name);
	if (column == NULL)
		return;
	error->schema_name = unconstify(char *, table->schema);
	error->table_name = unconstify(char *, table->name);
	error->column_name = column;
}

/* A cancel or a deadlock is the fault of no row. */
static bool
is_about_row(int sqlstate)
{
	switch (ERRCODE_TO_CATEGORY(sqlstate))
	{
		case ERRCODE_CARDINALITY_VIOLATION:
		case ERRCODE_DATA_EXCEPTION:
		case ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION:
		case ERRCODE_WITH_CHECK_OPTION_VIOLATION:
		case ERRCODE_PLPGSQL_ERROR:
			return true;
		default:
			return sqlstate == ERRCODE_INSUFFICIENT_PRIVILEGE;
	}
}

/* In a PG_CATCH block. */
static ErrorData *
take_error(MemoryContext context)
{
	ErrorData *error;

	MemoryContextSwitchTo(context);
	error = CopyErrorData();
	FlushErrorState();
	return error;
}

static ErrorData *
with_declared_message(const DqlBreaches *breaches, ErrorData *error)
{
	MemoryContext caller = CurrentMemoryContext;
	ErrorData *volatile declared = error;

	PG_TRY();
	{
		dql_rethrow_exclusive(breaches->exclusives, error);
	}
	PG_CATCH();
	{
		declared = take_error(caller);
	}
	PG_END_TRY();
	return declared;
}

void
dql_execute_write(const DqlBreaches *breaches, void (*execute)(void *arg), void *arg)
{
	MemoryContext caller = CurrentMemoryContext;
	uint64 rows_begun = dql_rows_begun();

	PG_TRY();
	{
		execute(arg);
	}
	PG_CATCH();
	{
		int64 element = dql_failed_element(rows_begun);
		ErrorData *error;

		if (!is_about_row(geterrcode()))
			PG_RE_THROW();
		error = with_declared_message(breaches, take_error(caller));
		fill_fields(breaches, error);
		if (element >= 0)
			error->hint = psprintf("%s%sThis is element %lld of the batch, counting from 0.",
								   error->hint ? error->hint : "", error->hint ? "  " : "",
								   (long long) element);
		ReThrowError(error);
	}
	PG_END_TRY();
}
