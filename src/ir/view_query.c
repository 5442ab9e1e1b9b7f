/*
 * view_query.c
 *	  A view's query as IR, so that a pass can see into a stored rule.
 *
 * It is read from the catalogs, not from the rule's source, so it is what the view
 * does now, whatever search_path is and whatever SQL has renamed or replaced since.
 * It covers the SQL that rules are mostly written as; anything else stays a view.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/compat.h"
#include "dql/ir/node.h"
#include "dql/ir/recursion.h"
#include "dql/ir/seed.h"
#include "dql/model/view.h"
#include "dql/syntax/text_form.h"

/* One query of the tree.  Every function here returns NULL for what it cannot read. */
typedef struct Level
{
	const struct Level *parent;
	Query *query;
	DqlRel **sources; /* by place in the range table, from 1 */
	List *ctes;		  /* a DqlCte for each of the query's first WITH queries */
	DqlPos pos;
} Level;

static DqlRel *read_query(Query *query, const Level *parent, DqlPos pos);
static DqlExpr *read_expr(const Level *level, Node *node);

static const Level *
level_above(const Level *level, Index levels)
{
	while (levels-- > 0)
		level = level->parent;
	return level;
}

static bool
read_exprs(const Level *level, const List *nodes, List **exprs)
{
	ListCell *lc;

	foreach(lc, nodes)
		*exprs = lappend(*exprs, read_expr(level, lfirst(lc)));
	return !list_member_ptr(*exprs, NULL);
}

static DqlExpr *
read_var(const Level *level, const Var *var)
{
	const Level *home = level_above(level, var->varlevelsup);
	const RangeTblEntry *entry = rt_fetch(var->varno, home->query->rtable);
	const DqlRel *source = home->sources[var->varno];

	if (var->varattno <= 0 || source == NULL)
		return NULL;
	if (entry->rtekind == RTE_RELATION)
		return dql_ref(dql_scan_column(source, dql_property_numbered(source->table, var->varattno)),
					   level->pos);
	return dql_ref(list_nth(source->columns, var->varattno - 1), level->pos);
}

static DqlExpr *
read_const(const Level *level, const Const *constant)
{
	if (get_typtype(constant->consttype) == TYPTYPE_PSEUDO)
		return NULL;
	if (constant->constisnull)
		return dql_null(constant->consttype);
	if (constant->consttype == BOOLOID)
		return dql_bool(DatumGetBool(constant->constvalue));
	if (constant->consttype == INT4OID)
		return dql_int(DatumGetInt32(constant->constvalue));
	return dql_const(dql_exact_text(constant->constvalue, constant->consttype), constant->consttype,
					 level->pos);
}

/* The schema that an operator must be named with, or NULL for PostgreSQL's own. */
static const char *
operator_schema(Oid operator)
{
	Oid schema =
		GetSysCacheOid1(OPEROID, Anum_pg_operator_oprnamespace, ObjectIdGetDatum(operator));

	return schema == PG_CATALOG_NAMESPACE ? NULL : get_namespace_name(schema);
}

/* A varchar is compared as text, but a pass must see the column itself. */
static bool
read_operands(const Level *level, const List *nodes, List **operands)
{
	List *bare = list_copy(nodes);
	ListCell *lc;

	foreach(lc, bare)
	{
		const RelabelType *relabel = lfirst(lc);

		if (IsA(relabel, RelabelType) && relabel->resulttype == TEXTOID &&
			exprType((Node *) relabel->arg) == VARCHAROID)
			lfirst(lc) = relabel->arg;
	}
	return read_exprs(level, bare, operands);
}

static DqlExpr *
read_operator(const Level *level, const OpExpr *op)
{
	List *args = NIL;

	if (!read_operands(level, op->args, &args))
		return NULL;
	return dql_op_in(operator_schema(op->opno), get_opname(op->opno),
					 list_length(args) == 2 ? linitial(args) : NULL, llast(args), level->pos);
}

/* ARRAY[a] = ARRAY[b] and IS NOT DISTINCT FROM are how null-safe equality was written. */
static DqlExpr *
read_comparison(const Level *level, const OpExpr *op)
{
	const ArrayExpr *left = linitial(op->args);
	const ArrayExpr *right = llast(op->args);
	List *sides = op->args;
	List *args = NIL;
	DqlExpr *same;

	if (op->opno == ARRAY_EQ_OP && IsA(left, ArrayExpr) && IsA(right, ArrayExpr) &&
		!left->multidims && list_length(left->elements) == 1 && list_length(right->elements) == 1)
		sides = list_concat_copy(left->elements, right->elements);
	else if (!IsA(op, DistinctExpr))
		return read_operator(level, op);

	if (!read_operands(level, sides, &args) ||
		dql_equality_schema(exprType(linitial(sides)), exprType(lsecond(sides))) != NULL)
		return NULL;
	same = dql_same(linitial(args), lsecond(args), level->pos);
	return IsA(op, DistinctExpr) ? dql_not(same) : same;
}

static DqlExpr *
read_cast(const Level *level, Node *cast, Node *operand)
{
	DqlExpr *arg = exprTypmod(cast) < 0 ? read_expr(level, operand) : NULL;

	if (arg == NULL || get_typtype(exprType(cast)) == TYPTYPE_PSEUDO)
		return NULL;
	return dql_cast(arg, exprType(cast), -1, level->pos);
}

static DqlExpr *
read_call(const Level *level, FuncExpr *function)
{
	DqlCall call = {get_namespace_name(get_func_namespace(function->funcid)),
					get_func_name(function->funcid)};
	DqlExpr *expr;

	if (function->funcformat == COERCE_EXPLICIT_CAST ||
		function->funcformat == COERCE_IMPLICIT_CAST)
		return read_cast(level, (Node *) function, linitial(function->args));
	if (function->funcvariadic || function->funcretset ||
		!read_exprs(level, function->args, &call.args) || !dql_call_fits(&call))
		return NULL;
	expr = dql_call(&call, level->pos);
	return expr->call != NULL && expr->call->function == function->funcid ? expr : NULL;
}

static DqlExpr *
read_case(const Level *level, const CaseExpr *node)
{
	List *tests = NIL;
	List *results = NIL;
	DqlExpr *otherwise = node->arg == NULL ? read_expr(level, (Node *) node->defresult) : NULL;
	ListCell *lc;

	if (otherwise == NULL)
		return NULL;
	foreach(lc, node->args)
	{
		const CaseWhen *when = lfirst(lc);

		if (!read_exprs(level, list_make1(when->expr), &tests) ||
			!read_exprs(level, list_make1(when->result), &results))
			return NULL;
	}
	return dql_case(tests, results, otherwise, level->pos);
}

static DqlExpr *
read_subquery(const Level *level, const SubLink *link)
{
	DqlRel *rel = NULL;

	if (link->subLinkType == EXISTS_SUBLINK || link->subLinkType == EXPR_SUBLINK)
		rel = read_query(castNode(Query, link->subselect), level, level->pos);
	if (rel == NULL)
		return NULL;
	return link->subLinkType == EXISTS_SUBLINK ? dql_exists(rel, level->pos)
											   : dql_scalar(rel, level->pos);
}

static DqlExpr *
read_logic(const Level *level, const BoolExpr *node)
{
	List *args = NIL;

	if (!read_exprs(level, node->args, &args))
		return NULL;
	if (node->boolop == NOT_EXPR)
		return dql_not(linitial(args));
	return node->boolop == AND_EXPR ? dql_and(args) : dql_or(args);
}

static DqlExpr *
read_test(const Level *level, Expr *operand, DqlTest test)
{
	DqlExpr *arg = read_expr(level, (Node *) operand);

	return arg != NULL ? dql_test(test, arg) : NULL;
}

static DqlExpr *
read_by_kind(const Level *level, Node *node)
{
	static const DqlTest boolean_tests[] = {
		[IS_TRUE] = DQL_IS_TRUE,	[IS_NOT_TRUE] = DQL_IS_NOT_TRUE,
		[IS_FALSE] = DQL_IS_FALSE,	[IS_NOT_FALSE] = DQL_IS_NOT_FALSE,
		[IS_UNKNOWN] = DQL_IS_NULL, [IS_NOT_UNKNOWN] = DQL_IS_NOT_NULL};
	const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) node;
	List *args = NIL;

	switch (nodeTag(node))
	{
		case T_Var:
			return read_var(level, (Var *) node);
		case T_Const:
			return read_const(level, (Const *) node);
		case T_OpExpr:
		case T_DistinctExpr:
			return read_comparison(level, (OpExpr *) node);
		case T_ScalarArrayOpExpr:
			if (!any->useOr || !read_operands(level, any->args, &args))
				return NULL;
			return dql_any_in(operator_schema(any->opno), get_opname(any->opno), linitial(args),
							  lsecond(args), level->pos);
		case T_BoolExpr:
			return read_logic(level, (BoolExpr *) node);
		case T_NullTest:
			return read_test(level, ((NullTest *) node)->arg,
							 ((NullTest *) node)->nulltesttype == IS_NULL ? DQL_IS_NULL
																		  : DQL_IS_NOT_NULL);
		case T_BooleanTest:
			return read_test(level, ((BooleanTest *) node)->arg,
							 boolean_tests[((BooleanTest *) node)->booltesttype]);
		case T_FuncExpr:
			return read_call(level, (FuncExpr *) node);
		case T_RelabelType:
			return read_cast(level, node, (Node *) ((RelabelType *) node)->arg);
		case T_CoerceViaIO:
			return read_cast(level, node, (Node *) ((CoerceViaIO *) node)->arg);
		case T_CaseExpr:
			return read_case(level, (CaseExpr *) node);
		case T_CoalesceExpr:
			return read_exprs(level, ((CoalesceExpr *) node)->args, &args)
					   ? dql_choice(DQL_COALESCE, args, level->pos)
					   : NULL;
		case T_ArrayExpr:
			if (((ArrayExpr *) node)->multidims ||
				!read_exprs(level, ((ArrayExpr *) node)->elements, &args))
				return NULL;
			return dql_array(args, ((ArrayExpr *) node)->element_typeid, level->pos);
		case T_RowExpr:
			return exprType(node) == RECORDOID && read_exprs(level, ((RowExpr *) node)->args, &args)
					   ? dql_row(args, RECORDOID, level->pos)
					   : NULL;
		case T_SubLink:
			return read_subquery(level, (SubLink *) node);
		default:
			return NULL;
	}
}

static DqlExpr *
read_expr(const Level *level, Node *node)
{
	DqlExpr *expr;

	check_stack_depth();
	expr = read_by_kind(level, node);
	return expr != NULL && expr->type == exprType(node) ? expr : NULL;
}

static DqlCte *
find_cte(const Level *level, const RangeTblEntry *entry)
{
	const Level *home = level_above(level, entry->ctelevelsup);
	ListCell *written;
	ListCell *lc;

	forboth(written, home->query->cteList, lc, home->ctes)
	{
		if (strcmp(((CommonTableExpr *) lfirst(written))->ctename, entry->ctename) == 0)
			return lfirst(lc);
	}
	return NULL;
}

static DqlRel *
read_values(const Level *level, const RangeTblEntry *entry)
{
	List *names = NIL;
	List *rows = NIL;
	ListCell *lc;

	foreach(lc, entry->eref->colnames)
		names = lappend(names, strVal(lfirst(lc)));
	foreach(lc, entry->values_lists)
	{
		List *row = NIL;

		if (!read_exprs(level, lfirst(lc), &row))
			return NULL;
		rows = lappend(rows, row);
	}
	return dql_values(names, rows, NULL, level->pos);
}

static DqlRel *
read_source(const Level *level, const RangeTblEntry *entry)
{
	DqlRel *scan;
	DqlCte *cte;

	switch (entry->rtekind)
	{
		case RTE_RELATION:
			if (entry->tablesample != NULL)
				return NULL;
			scan = dql_scan(dql_table_open(entry->relid), entry->eref->aliasname, level->pos);
			scan->only = !entry->inh;
			return scan;
		case RTE_SUBQUERY:
			return read_query(entry->subquery, level, level->pos);
		case RTE_VALUES:
			return read_values(level, entry);
		case RTE_CTE:
			cte = find_cte(level, entry);
			return cte != NULL ? dql_cte_scan(cte, entry->eref->aliasname, level->pos) : NULL;
		default:
			return NULL;
	}
}

static DqlRel *
read_from(const Level *level, Node *node)
{
	const JoinExpr *join = (JoinExpr *) node;
	DqlExpr *condition = NULL;
	DqlRel *left;
	DqlRel *right;

	check_stack_depth();
	if (IsA(node, RangeTblRef))
	{
		int index = ((RangeTblRef *) node)->rtindex;

		return level->sources[index] = read_source(level, rt_fetch(index, level->query->rtable));
	}

	left = read_from(level, join->larg);
	right = left != NULL ? read_from(level, join->rarg) : NULL;
	if (right == NULL || (join->jointype != JOIN_INNER && join->jointype != JOIN_LEFT) ||
		(join->quals != NULL && (condition = read_expr(level, join->quals)) == NULL))
		return NULL;
	return dql_join(join->jointype == JOIN_INNER ? DQL_JOIN_INNER : DQL_JOIN_LEFT, left, right,
					condition, level->pos);
}

static DqlRel *
read_select(const Level *level)
{
	Query *query = level->query;
	DqlRel *rel = NULL;
	List *targets = (List *) dql_ungrouped(query, (Node *) query->targetList);
	List *tests = list_make2(query->jointree->quals, dql_ungrouped(query, query->havingQual));
	List *conditions = NIL;
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, query->jointree->fromlist)
	{
		DqlRel *item = read_from(level, lfirst(lc));

		if (item == NULL)
			return NULL;
		rel = rel != NULL ? dql_join(DQL_JOIN_INNER, rel, item, NULL, level->pos) : item;
	}
	if (!read_exprs(level, list_difference_ptr(tests, list_make1(NULL)), &conditions))
		return NULL;

	foreach(lc, targets)
	{
		const TargetEntry *target = lfirst(lc);
		DqlExpr *value = target->resjunk ? NULL : read_expr(level, (Node *) target->expr);

		/* A grouping with no aggregates, by just its columns, is DISTINCT. */
		if (value == NULL || (query->groupClause != NIL && target->ressortgroupref == 0))
			return NULL;
		columns = lappend(columns,
						  dql_column(target->resname != NULL ? target->resname : "value", value));
	}
	rel = dql_project(
		dql_filter(rel != NULL ? rel : dql_unit(), conditions != NIL ? dql_and(conditions) : NULL),
		columns);
	return query->distinctClause != NIL || query->groupClause != NIL ? dql_distinct(rel) : rel;
}

static DqlRel *
read_set_operation(const Level *level, Node *node)
{
	const SetOperationStmt *operation = (SetOperationStmt *) node;
	DqlRel *left;
	DqlRel *right;

	check_stack_depth();
	if (IsA(node, RangeTblRef))
		return read_from(level, node);
	left = operation->op == SETOP_UNION ? read_set_operation(level, operation->larg) : NULL;
	right = left != NULL ? read_set_operation(level, operation->rarg) : NULL;
	return right != NULL
			   ? dql_setop(operation->all ? DQL_UNION_ALL : DQL_UNION, left, right, level->pos)
			   : NULL;
}

/* The level of a query that has no clause which is not read here; else NULL. */
static Level *
open_level(Query *query, const Level *parent, DqlPos pos)
{
	Level *level = palloc(sizeof(Level));

	if (query->hasAggs || query->hasWindowFuncs || query->hasTargetSRFs || query->hasDistinctOn ||
		query->hasForUpdate || query->groupingSets != NIL ||
		(query->havingQual != NULL && query->groupClause == NIL) || query->sortClause != NIL ||
		query->limitCount != NULL || query->limitOffset != NULL)
		return NULL;
	*level = (Level){parent, query, palloc0((list_length(query->rtable) + 1) * sizeof(DqlRel *)),
					 .pos = pos};
	return level;
}

/*
 * Whether a step reads the working table once, among its joins, and does nothing across
 * its rows.  SQL asks the same, but not of a WITH query that is another name for that table.
 */
static bool
is_plain_step(const DqlCte *cte, const DqlRel *rel)
{
	bool on_left = rel->input != NULL && list_member_ptr(rel->input->outer, cte->self);
	bool on_right = rel->right != NULL && list_member_ptr(rel->right->outer, cte->self);
	ListCell *lc;

	check_stack_depth();
	if (rel->cte == cte)
		return true;
	if (on_left == on_right ||
		(rel->kind == DQL_REL_JOIN ? on_right && rel->variant != DQL_JOIN_INNER
								   : rel->kind != DQL_REL_FILTER && rel->kind != DQL_REL_PROJECT))
		return false;
	foreach(lc, dql_rel_exprs(rel))
	{
		if (list_member_ptr(dql_expr_columns(NIL, lfirst(lc)), cte->self))
			return false;
	}
	return is_plain_step(cte, on_left ? rel->input : rel->right);
}

static bool
add_steps(List **steps, const DqlCte *cte, DqlRel *rel)
{
	check_stack_depth();
	if (rel->kind == DQL_REL_SETOP && rel->variant == DQL_UNION_ALL)
		return add_steps(steps, cte, rel->input) && add_steps(steps, cte, rel->right);
	*steps = lappend(*steps, rel);
	return is_plain_step(cte, rel);
}

static DqlCte *
read_recursion(Level *around, const CommonTableExpr *written)
{
	Level *level = open_level(castNode(Query, written->ctequery), around, around->pos);
	const SetOperationStmt *both =
		level != NULL ? (SetOperationStmt *) level->query->setOperations : NULL;
	DqlRel *rel =
		both != NULL && level->query->cteList == NIL ? read_set_operation(level, both->larg) : NULL;
	List *columns = NIL;
	List *steps = NIL;
	ListCell *name;
	ListCell *type;
	DqlCte *cte;

	if (rel == NULL || written->search_clause != NULL || written->cycle_clause != NULL)
		return NULL;
	forboth(name, written->ctecolnames, type, written->ctecoltypes)
		columns = lappend(columns, dql_typed_column(strVal(lfirst(name)), lfirst_oid(type), -1));
	cte = dql_open_recursion(written->ctename, dql_conform(rel, columns, true));
	cte->columns = columns;
	cte->distinct = !both->all;

	around->ctes = lappend(around->ctes, cte);
	rel = read_set_operation(level, both->rarg);
	around->ctes = list_delete_last(around->ctes);
	return rel != NULL && add_steps(&steps, cte, rel) ? dql_finish_recursion(cte, steps) : NULL;
}

static bool
is_whole_scan(const DqlRel *rel)
{
	ListCell *own;
	ListCell *lc;

	forboth(own, rel->columns, lc, rel->input->columns)
	{
		if (dql_column_origin(lfirst(own)) != lfirst(lc))
			return false;
	}
	return rel->kind == DQL_REL_PROJECT &&
		   list_length(rel->columns) == list_length(rel->input->columns);
}

static DqlCte *
read_cte(Level *level, const CommonTableExpr *written)
{
	DqlRel *rel;
	DqlCte *cte;

	if (written->cterecursive)
		return read_recursion(level, written);
	rel = read_query(castNode(Query, written->ctequery), level, level->pos);
	if (rel == NULL)
		return NULL;

	/* Several steps share the working table by a name: WITH working AS (TABLE r). */
	cte = rel->input != NULL ? rel->input->cte : NULL;
	if (cte != NULL && list_member_ptr(cte->outer, cte->self))
		return is_whole_scan(rel) ? cte : NULL;
	cte = dql_cte(written->ctename, rel);
	cte->materialized = written->ctematerialized == CTEMaterializeAlways;
	return rel->outer == NIL ? cte : NULL;
}

static DqlRel *
read_query(Query *query, const Level *parent, DqlPos pos)
{
	Level *level = open_level(query, parent, pos);
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (level == NULL)
		return NULL;
	foreach(lc, query->cteList)
	{
		DqlCte *cte = read_cte(level, lfirst(lc));

		if (cte == NULL)
			return NULL;
		level->ctes = lappend(level->ctes, cte);
	}
	return query->setOperations != NULL ? read_set_operation(level, query->setOperations)
										: read_select(level);
}

DqlRel *
dql_view_query(const DqlTable *view, DqlPos pos)
{
	DqlRel *rel =
		dql_view_is_transparent(view) ? read_query(dql_view_tree(view->oid), NULL, pos) : NULL;
	ListCell *column;
	ListCell *property;

	if (rel == NULL)
		return NULL;
	forboth(column, rel->columns, property, view->properties)
	{
		if (((DqlColumn *) lfirst(column))->type != ((DqlProperty *) lfirst(property))->type)
			return NULL;
	}
	return rel;
}
