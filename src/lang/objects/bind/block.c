/*
 * block.c
 *	  Binding a block: a source with its conditions, groups, order and limit.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/passes.h"
#include "dql/lang/objects/bind/block.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"

/* How much of a block its user wants. */
typedef enum Use
{
	USE_RESULT, /* what its terminal gives */
	USE_VALUE,	/* the same, as one bare item */
	USE_SET		/* the bare items of all its rows, whatever the arrow */
} Use;

static ObjResult *bind_block(ObjContext *context, ObjScope *outer, const ObjBlock *block, Use use);

ObjScope
dql_obj_open_block(ObjContext *context, ObjScope *outer, const ObjBlock *block)
{
	ObjSource *source = dql_obj_open_source(context, block);

	return (ObjScope){.context = context,
					  .outer = outer,
					  .alias = block->alias.text,
					  .source = source,
					  .rel = source->scan,
					  .conditions = list_make1(dql_obj_not_deleted(source))};
}

static void
bind_join(ObjScope *scope, const ObjClause *clause)
{
	const ObjResult *result = bind_block(scope->context, scope, clause->expr->own, USE_RESULT);
	List *parts = dql_obj_result_items(result, result->rel);
	ObjItem *join = dql_obj_item(clause->name, dql_obj_object(parts, clause->name.pos));
	ListCell *lc;

	/* They are no columns of this block's table, so no relation starts at them. */
	foreach(lc, parts)
		join->parts = lappend(join->parts, dql_obj_item(((ObjItem *) lfirst(lc))->name,
														((ObjItem *) lfirst(lc))->expr));
	scope->rel = dql_join(DQL_JOIN_INNER, scope->rel, result->rel, NULL, clause->expr->pos);
	scope->joins = lappend(scope->joins, join);
}

/* A bare "lock" is a condition if it names anything, as a boolean column. */
static bool
is_lock(ObjScope *scope, const ObjClause *clause)
{
	const DqlAst *expr = clause->expr;

	return clause->name.text == NULL && expr->kind == DQL_AST_NAME && !scope->fixed &&
		   strcmp(expr->text, "lock") == 0 && expr->end - expr->start == (int) strlen("lock") &&
		   dql_obj_find_name(scope, dql_ast_name(expr), false) == NULL;
}

/*
 * A definition is written out wherever it is read, which would draw "x: random()" anew
 * each time, and put "tag: unnest(tags)" in a WHERE.  So those become columns.
 */
static ObjItem *
define(ObjScope *scope, DqlName name, DqlExpr *expr)
{
	DqlColumn *column;

	if (!(expr->holds & (scope->grouped ? DQL_HAS_SET : DQL_HAS_SET | DQL_HAS_VOLATILE)) ||
		(expr->holds & DQL_HAS_AGGREGATE))
		return dql_obj_item(name, expr);
	column = dql_column(name.text, expr);
	scope->rel = dql_extend(scope->rel, list_make1(column));
	return dql_obj_item(name, dql_ref(column, name.pos));
}

/* Joins come first, since a condition may stand before the join that it reads. */
static void
bind_definitions(ObjScope *scope, const ObjBlock *block)
{
	List *names = NIL;
	ListCell *lc;

	foreach(lc, block->definitions)
		names = lappend(names, &((ObjClause *) lfirst(lc))->name);
	dql_check_distinct(names, "definition");

	foreach(lc, block->definitions)
	{
		if (((ObjClause *) lfirst(lc))->joins)
			bind_join(scope, lfirst(lc));
		else
			scope->pending = lappend(scope->pending, lfirst(lc));
	}
	scope->pending = NIL;

	foreach(lc, block->clauses)
	{
		const ObjClause *clause = lfirst(lc);
		bool defines = clause->name.text != NULL;
		DqlExpr *expr;

		if (clause->joins)
		{
			scope->definitions =
				lappend(scope->definitions, dql_obj_item_named(scope->joins, clause->name.text));
			continue;
		}
		if (is_lock(scope, clause))
		{
			if (scope->lock.text != NULL)
				dql_error(clause->expr->pos, "validation/duplicate",
						  errmsg("\"lock\" is given twice in one block"));
			scope->lock = dql_ast_name(clause->expr);
			continue;
		}
		expr = dql_obj_bind_expr(scope, clause->expr, defines ? InvalidOid : BOOLOID);
		if (defines)
			scope->definitions = lappend(scope->definitions, define(scope, clause->name, expr));
		else if (expr->holds & DQL_HAS_AGGREGATE)
			scope->having = lappend(scope->having, expr);
		else
			scope->conditions = lappend(scope->conditions, expr);
	}
}

void
dql_obj_bind_clauses(ObjScope *scope, const ObjBlock *block)
{
	List *keys = NIL;
	ListCell *lc;

	scope->lock = block->lock;
	bind_definitions(scope, block);
	foreach(lc, block->keys)
	{
		const DqlAst *term = lfirst(lc);
		ObjItem *key =
			term->kind == DQL_AST_CALL
				? define(scope, dql_ast_name(term), dql_obj_bind_expr(scope, term, InvalidOid))
				: dql_obj_bind_path(scope, term);

		if (key->expr->holds & DQL_HAS_AGGREGATE)
			dql_error(key->name.pos, "validation/grouping",
					  errmsg("cannot group by aggregate \"%s\"", key->name.text));
		keys = lappend(keys, key);
	}
	scope->keys = keys;

	foreach(lc, block->order)
	{
		const DqlAstSortKey *key = lfirst(lc);
		DqlExpr *term = dql_settle(dql_obj_bind_expr(scope, key->expr, InvalidOid));

		scope->order = lappend(scope->order, dql_bind_sort_key(&dql_obj_meanings, key, term));
	}
}

static DqlRel *
locked(const ObjScope *scope, DqlRel *rows)
{
	const char *word = scope->lock.text;

	if (scope->grouped || scope->source->scan->kind != DQL_REL_SCAN)
		dql_error(scope->lock.pos, "limitation/not_supported",
				  scope->grouped
					  ? errmsg("cannot lock the rows of a block that is grouped")
					  : errmsg("cannot lock \"%s\", which is no table", scope->source->name),
				  errhint("Put \"lock\" in a named block that reads the table's rows."));
	return dql_lock(rows, scope->source->scan,
					strcmp(word, "skip") == 0	  ? DQL_LOCK_SKIP
					: strcmp(word, "nowait") == 0 ? DQL_LOCK_NOWAIT
												  : DQL_LOCK_ROW);
}

DqlRel *
dql_obj_filtered(const ObjScope *scope)
{
	DqlRel *rows = scope->rel;
	ListCell *lc;

	foreach(lc, scope->conditions)
	{
		if (lfirst(lc) != NULL && rows == scope->rel)
			rows = dql_filter(rows, dql_and(scope->conditions));
	}
	return scope->lock.text ? locked(scope, rows) : rows;
}

DqlRel *
dql_obj_limited(ObjScope *scope, const ObjBlock *block, DqlRel *rel)
{
	DqlExpr *limit = block->limit ? dql_obj_bind_expr(scope, block->limit, INT8OID) : NULL;
	DqlExpr *offset = block->offset ? dql_obj_bind_expr(scope, block->offset, INT8OID) : NULL;

	return limit || offset ? dql_limit(rel, limit, offset) : rel;
}

DqlRel *
dql_obj_first_row(DqlRel *rel)
{
	return dql_at_most_one_row(rel) ? rel : dql_limit(rel, dql_int(1), NULL);
}

DqlRel *
dql_obj_count(DqlRel *rel, DqlPos pos)
{
	return dql_group(dql_unordered(rel), NIL, list_make1(dql_column("count", dql_count_rows())),
					 pos);
}

static bool
is_grouped(const ObjBlock *block)
{
	bool grouped = block->keys != NIL;
	ListCell *lc;

	foreach(lc, block->clauses)
		grouped = grouped || dql_obj_aggregates(((ObjClause *) lfirst(lc))->expr);
	foreach(lc, block->order)
		grouped = grouped || dql_obj_aggregates(((DqlAstSortKey *) lfirst(lc))->expr);
	foreach(lc, block->terminal.items)
		grouped = grouped || dql_obj_aggregates(lfirst(lc));
	return grouped;
}

/* A plan may run a subquery again, and "limit 1 | lock skip" would then take a second row. */
static DqlRel *
computed_once(DqlRel *rows)
{
	DqlCte *cte = dql_cte("locked", rows);

	cte->materialized = true;
	return dql_cte_scan(cte, NULL, rows->pos);
}

/* A block's rows with the items that it names, before its terminal picks from them. */
static ObjResult *
bind_rows(ObjContext *context, ObjScope *outer, const ObjBlock *block, Use use)
{
	ObjScope scope = dql_obj_open_block(context, outer, block);
	ObjResult *result = palloc0(sizeof(ObjResult));
	DqlRel *rel;

	check_stack_depth();
	scope.grouped = is_grouped(block);
	dql_obj_bind_clauses(&scope, block);
	result->source = scope.source;
	result->items = dql_obj_project(&scope, block, use != USE_RESULT);
	dql_obj_share_scalars(&scope, result->items);

	rel = dql_obj_filtered(&scope);
	if (scope.grouped)
		rel = dql_obj_group(&scope, rel, result->items);

	/* Rows that are only counted need no order. */
	if (scope.order != NIL && block->terminal.items != NIL)
		rel = dql_order(rel, scope.order);
	rel = dql_obj_limited(&scope, block, rel);
	if (block->terminal.kind == OBJ_RETURN_ROW && use != USE_SET)
		rel = dql_obj_first_row(rel);
	result->rel = block->terminal.items ? dql_project(rel, dql_obj_columns(result->items)) : rel;
	if (scope.lock.text != NULL && outer != NULL && block->terminal.items != NIL &&
		result->rel->outer == NIL)
		result->rel = computed_once(result->rel);
	return result;
}

static void
check_width(const ObjResult *result, int width, const char *what, DqlPos pos)
{
	if (list_length(result->items) != width)
		dql_error(pos, "validation/arity",
				  errmsg_plural("%s gives %d item, but must give %d",
								"%s gives %d items, but must give %d", list_length(result->items),
								what, list_length(result->items), width));
}

static DqlRel *
subquery_rows(ObjScope *outer, const ObjBlock *block, Use use, int width)
{
	const ObjResult *result = bind_block(outer->context, outer, block, use);

	check_width(result, width, psprintf("subquery on \"%s\"", block->source.text),
				block->terminal.pos);
	return result->rel;
}

static ObjResult *
bind_block(ObjContext *context, ObjScope *outer, const ObjBlock *block, Use use)
{
	ObjResult *result = bind_rows(context, outer, block, use);
	DqlPos pos = block->terminal.pos;
	DqlColumn *column;

	if (block->terminal.items != NIL)
		return result;

	if (block->terminal.kind == OBJ_RETURN_EXISTS)
		result->rel =
			dql_project(dql_unit(), list_make1(dql_column("exists", dql_exists(result->rel, pos))));
	else
		result->rel = dql_obj_count(result->rel, pos);
	column = linitial(result->rel->columns);
	result->items = list_make1(dql_obj_item((DqlName){column->name, pos}, dql_ref(column, pos)));
	return result;
}

DqlExpr *
dql_obj_bind_scalar(ObjScope *outer, const ObjBlock *block)
{
	DqlPos pos = block->terminal.pos;

	if (block->terminal.kind == OBJ_RETURN_ROWS)
		dql_error(
			pos, "parse", errmsg("subquery gives many rows, where one value is needed"),
			errhint("Use \"?->\".  \"?\?->\" is for \"in\", and for a join: | name <-table."));
	if (block->terminal.kind == OBJ_RETURN_EXISTS)
		return dql_exists(bind_rows(outer->context, outer, block, USE_VALUE)->rel, pos);
	return dql_scalar(subquery_rows(outer, block, USE_VALUE, 1), pos);
}

DqlRel *
dql_obj_bind_set(ObjScope *outer, const DqlAst *set, int width)
{
	const ObjResult *named = NULL;

	if (set->kind == OBJ_AST_SUBQUERY)
		return subquery_rows(outer, set->own, USE_SET, width);
	if (set->kind == DQL_AST_NAME)
		named = dql_obj_named_block(outer->context, set->text);
	if (named == NULL)
		return NULL;
	check_width(named, width, psprintf("block \"%s\"", named->cte->name), set->pos);
	return dql_cte_scan(named->cte, NULL, set->pos);
}

DqlRel *
dql_obj_bind_query(ObjContext *context, const ObjOperation *query)
{
	List *names = NIL;
	ListCell *lc;

	foreach(lc, query->named)
		names = lappend(names, &((ObjBlock *) lfirst(lc))->alias);
	dql_check_distinct(names, "block");

	foreach(lc, query->named)
	{
		const ObjBlock *block = lfirst(lc);
		ObjResult *result = bind_block(context, NULL, block, USE_RESULT);

		result->cte = dql_cte(block->alias.text, result->rel);
		context->named = lappend(context->named, result);
	}
	return bind_block(context, NULL, query->block, USE_RESULT)->rel;
}
