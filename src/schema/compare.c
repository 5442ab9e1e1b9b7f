/*
 * compare.c
 *	  Comparing the text's expressions with those that are stored.
 *
 * They are compared as PostgreSQL would store them, so it does not matter who wrote
 * the stored one, or how.  Columns are looked up in the present schema rather than
 * in the catalogs, which a plan does not change.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "dql/schema/diff.h"
#include "dql/syntax/text_form.h"

/* Where an expression stands. */
typedef struct Setting
{
	const DqlPresent *present;
	bool catalog_names; /* it names columns as the catalogs do */
} Setting;

static Node *
find_column(ParseState *pstate, ColumnRef *ref)
{
	const Setting *setting = pstate->p_ref_hook_state;
	const DqlTable *table = setting->present->pending.table;
	const char *name = IsA(llast(ref->fields), String) ? strVal(llast(ref->fields)) : "";
	const DqlProperty *column;

	if (table == NULL)
	{
		CoerceToDomainValue *value = makeNode(CoerceToDomainValue);

		value->typeId = dql_domain_base(setting->present->object.address.objectId, &value->typeMod);
		value->collation = get_typcollation(value->typeId);
		value->location = ref->location;
		return (Node *) value;
	}
	if (strcmp(name, "tableoid") == 0)
		return (Node *) makeVar(1, TableOidAttributeNumber, OIDOID, -1, InvalidOid, 0);
	column = setting->catalog_names ? dql_property_numbered(table, get_attnum(table->oid, name))
									: dql_property_named(table, name);
	if (column == NULL)
		dql_error(DQL_NOWHERE, "resolution/column_not_found",
				  errmsg("table \"%s\" has no column \"%s\"", table->name, name));
	return (Node *) makeVar(1, column->number, column->type, column->typmod, column->collation, 0);
}

static Node *
analyze(Setting setting, const char *sql, Oid type, int32 typmod)
{
	RawStmt *statement = linitial(raw_parser(sql, RAW_PARSE_PLPGSQL_EXPR));
	ResTarget *target = linitial(castNode(SelectStmt, statement->stmt)->targetList);
	ParseState *pstate = make_parsestate(NULL);
	Node *expr;

	pstate->p_pre_columnref_hook = find_column;
	pstate->p_ref_hook_state = &setting;
	expr = transformExpr(pstate, target->val, EXPR_KIND_CHECK_CONSTRAINT);
	if (OidIsValid(type))
		expr = coerce_to_target_type(pstate, expr, exprType(expr), type, typmod,
									 COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
	assign_expr_collations(pstate, expr);
	free_parsestate(pstate);
	return expr;
}

DqlAnalyzed
dql_analyze(const DqlPresent *present, const char *sql, Oid type, int32 typmod)
{
	return (DqlAnalyzed){present, type, typmod,
						 sql ? analyze((Setting){present}, sql, type, typmod) : NULL};
}

/* With the columns' names in the catalogs. */
char *
dql_deparse(const DqlPresent *present, Node *expr)
{
	const DqlTable *table = present->pending.table;
	List *context = table ? deparse_context_for(table->name, table->oid) : NIL;
	int level = dql_begin_exact_text();
	char *sql = deparse_expression(expr, context, false, false);

	dql_end_exact_text(level);
	return sql;
}

static bool
reads_altered_column(const DqlPresent *present, Node *expr)
{
	Bitmapset *columns = dql_columns_read(NULL, expr);
	int number = -1;

	while ((number = bms_next_member(columns, number)) >= 0)
	{
		if (((DqlPresentColumn *) dql_property_numbered(present->pending.table,
														(AttrNumber) number))
				->altered)
			return true;
	}
	return false;
}

/* A dump writes an expression out and a restore reads it in, which may reshape it a little. */
bool
dql_is_same_expr(DqlAnalyzed *wanted, Node *stored)
{
	if (equal(wanted->expr, stored))
		return true;
	if (wanted->expr == NULL || stored == NULL)
		return false;
	if (wanted->restored == NULL)
		wanted->restored =
			reads_altered_column(wanted->present, wanted->expr)
				? wanted->expr
				: analyze((Setting){wanted->present, true},
						  dql_deparse(wanted->present, wanted->expr), wanted->type, wanted->typmod);
	return equal(wanted->restored, stored);
}

static List *
simplified(Node *condition)
{
	return make_ands_implicit(
		canonicalize_qual((Expr *) eval_const_expressions(NULL, condition), true));
}

/* Does every row that passes the one check pass the other?  False means only "not known". */
bool
dql_check_implies(Node *known, Node *wanted)
{
	if (equal(known, wanted))
		return true;
	return !contain_mutable_functions(known) && !contain_mutable_functions(wanted) &&
		   predicate_implied_by(simplified(wanted), simplified(known), true);
}

/* An index keeps a key's outermost COLLATE apart from the key. */
Node *
dql_less_collate(Node *expr)
{
	while (IsA(expr, CollateExpr))
		expr = (Node *) ((CollateExpr *) expr)->arg;
	return expr;
}

bool
dql_is_same_key(DqlAnalyzed *wanted, Node *stored)
{
	wanted->expr = dql_less_collate(wanted->expr);
	if (IsA(wanted->expr, Var) || IsA(stored, Var))
		return IsA(wanted->expr, Var) && IsA(stored, Var) &&
			   ((Var *) wanted->expr)->varattno == ((Var *) stored)->varattno;
	return dql_is_same_expr(wanted, stored);
}
