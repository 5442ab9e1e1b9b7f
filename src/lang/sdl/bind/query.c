/*
 * query.c
 *	  select, with and for.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/behavior.h"

static List *
lower_order(const SdlScope *scope, const DqlAst *select)
{
	List *keys = NIL;
	ListCell *lc;

	for_each_from(lc, select->args, SDL_CLAUSE_ORDER)
	{
		const DqlAst *key = lfirst(lc);
		DqlExpr *value = dql_sdl_lower_single(scope, linitial(key->args)).expr;

		value = dql_std_sortable(dql_std_plain(dql_std_known(value, key->pos)), key->pos);
		keys = lappend(keys, dql_sort_key(value, key->negated, key->variant));
	}
	return keys;
}

static DqlExpr *
lower_count(const SdlScope *scope, const DqlAst *node, const char *what)
{
	return node ? dql_std_expect(dql_sdl_lower_scalar(scope, node), INT8OID, what, node->pos)
				: NULL;
}

static SdlValue
cut(const SdlScope *scope, const DqlAst *select, SdlValue value)
{
	const DqlAst *limit = dql_ast_arg(select, SDL_CLAUSE_LIMIT);
	const DqlAst *offset = dql_ast_arg(select, SDL_CLAUSE_OFFSET);

	if (limit == NULL && offset == NULL)
		return value;
	value.set = dql_limit(value.set, lower_count(scope, limit, "\"limit\""),
						  lower_count(scope, offset, "\"offset\""));
	if (limit != NULL && limit->kind == DQL_AST_NUMBER && strcmp(limit->text, "1") == 0)
		value.many = value.bag = false;
	return value;
}

SdlValue
dql_sdl_lower_select(const SdlScope *scope, const DqlAst *node)
{
	const DqlAst *subject = dql_ast_arg(node, SDL_CLAUSE_SUBJECT);
	const DqlAst *filter = dql_ast_arg(node, SDL_CLAUSE_FILTER);
	SdlValue value;
	SdlScope inner;
	List *order;

	dql_sdl_require_query(scope, node);
	value = dql_sdl_distinct(dql_sdl_lower(scope, subject));
	value = value.object != NULL && value.row == NULL && !dql_sdl_is_any_object(value.object)
				? dql_sdl_with_row(value, node->pos)
				: dql_sdl_present(value);
	value = dql_sdl_iterate(scope, subject, value);
	inner = dql_sdl_focus_on(scope, value);
	if (node->text != NULL)
		inner = dql_sdl_bind(&inner, node->text, dql_sdl_element(value));

	if (filter != NULL)
	{
		value = dql_sdl_where(value, dql_sdl_lower_condition(&inner, filter, "a filter"));
		if (value.object != NULL && !value.bag && dql_sdl_picks_one(&inner, filter))
			value.many = false;
	}
	order = lower_order(&inner, node);
	if (order != NIL)
		value.set = dql_order(value.set, order);
	value.iterated = NIL;
	return cut(scope, node, value);
}

/* If anything in it writes, each binding has the value that it had before that. */
SdlValue
dql_sdl_lower_with(const SdlScope *scope, const DqlAst *node)
{
	bool writes = dql_sdl_writes(scope, node);
	SdlScope inner = *scope;
	SdlValue once = {0};
	ListCell *lc;

	for_each_from(lc, node->args, 1)
	{
		const DqlAst *binding = lfirst(lc);
		SdlValue value = dql_sdl_lower(&inner, linitial(binding->args));

		if (writes)
			inner = dql_sdl_bind(&inner, binding->text, dql_sdl_keep(scope, value, binding->pos));
		else if (value.set != NULL)
			inner = dql_sdl_bind_expr(&inner, binding->text, linitial(binding->args), &inner);
		else
			inner = dql_sdl_bind(&inner, binding->text, dql_sdl_once(&once, value));
	}
	if (writes && scope->unused == node)
	{
		dql_sdl_perform(&inner, linitial(node->args));
		return dql_sdl_scalar_value(dql_null(UNKNOWNOID));
	}
	once = dql_sdl_within(once, dql_sdl_lower(&inner, linitial(node->args)));
	once.iterated = NIL;
	return once;
}

SdlValue
dql_sdl_lower_for(const SdlScope *scope, const DqlAst *node)
{
	SdlValue range;
	SdlScope inner;
	SdlValue result;

	dql_sdl_require_query(scope, node);
	if (dql_sdl_writes(scope, lsecond(node->args)))
		return dql_sdl_lower_loop(scope, node);
	range = dql_sdl_present(dql_sdl_distinct(dql_sdl_lower(scope, linitial(node->args))));
	inner = dql_sdl_bind(scope, node->text, dql_sdl_element(range));
	result = dql_sdl_within(range, dql_sdl_lower(&inner, lsecond(node->args)));
	result.iterated = NIL;
	return result;
}
