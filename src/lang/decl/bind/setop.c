/*
 * setop.c
 *	  union, intersect and except, with and without the tags of their rows.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/rows.h"

/* Whether a group has a row from one operand, and one that is not disputed. */
typedef struct Presence
{
	DqlExpr *any;
	DqlExpr *undisputed;
} Presence;

/* Sets *model to the value as it is read from the columns.  With tagged, a last one is the tag. */
DqlRel *
dql_decl_project_rows(const DeclRows *rows, DeclValue **model, bool tagged)
{
	List *columns = NIL;

	*model = dql_decl_to_columns(rows->scope, *model, rows->name, &columns);
	if (tagged)
		columns = lappend(
			columns, dql_column("disputed", rows->disputed ? dql_test(DQL_IS_TRUE, rows->disputed)
														   : dql_bool(false)));
	return dql_project(dql_unordered(dql_decl_rel(rows->scope)), columns);
}

static DqlRel *
marked(DqlRel *rel, bool is_left)
{
	return dql_extend(rel, list_make1(dql_column("is_left", dql_bool(is_left))));
}

static Presence
presence(List **columns, DqlExpr *member, DqlExpr *disputed, DqlPos pos)
{
	DqlColumn *any = dql_column("told", dql_builtin(pos, "bool_or", member));
	DqlColumn *undisputed = dql_column(
		"undisputed", dql_builtin(pos, "bool_or", dql_and(dql_list(member, dql_not(disputed)))));

	*columns = lappend(lappend(*columns, any), undisputed);
	return (Presence){dql_ref(any, pos), dql_ref(undisputed, pos)};
}

/*
 * The tags of equal rows merge by "or" within an operand, and then by the operation's own
 * connective.  A row that the right operand disputes is still in the difference, disputed.
 */
static void
merge_tags(DeclRows *rows, DqlSetOp operation, DqlRel *left, DqlRel *right, DqlPos pos)
{
	DqlRel *all = dql_setop(DQL_UNION_ALL, marked(left, true), marked(right, false), pos);
	int width = list_length(all->columns) - 2;
	List *columns = list_truncate(list_copy(all->columns), width);
	List *keys = dql_refs(columns);
	DqlExpr *disputed = dql_ref(list_nth(all->columns, width), pos);
	DqlExpr *is_left = dql_ref(llast(all->columns), pos);
	Presence first = presence(&columns, is_left, disputed, pos);
	Presence second = presence(&columns, dql_not(is_left), disputed, pos);

	rows->scope->rel = dql_group(all, keys, columns, pos);
	if (operation == DQL_UNION)
		rows->disputed = dql_not(dql_or(dql_list(first.undisputed, second.undisputed)));
	else if (operation == DQL_INTERSECT)
	{
		dql_decl_filter(rows->scope, dql_and(dql_list(first.any, second.any)));
		rows->disputed = dql_not(dql_and(dql_list(first.undisputed, second.undisputed)));
	}
	else
	{
		dql_decl_filter(rows->scope, dql_and(dql_list(first.any, dql_not(second.undisputed))));
		rows->disputed = dql_or(dql_list(dql_not(first.undisputed), second.any));
	}
}

DeclRows
dql_decl_set_operation(const DeclEnv *env, const DeclBody *body, DeclWanted wanted)
{
	bool tagged = env->passes_tags;
	DeclWanted operand = {
		.tagged = tagged, .as_set = body->operation != DQL_UNION_ALL, .map = wanted.map};
	DeclRows left = dql_decl_body(env, body->left, operand);
	DeclRows right = dql_decl_body(env, body->right, operand);
	DeclRows rows = {
		.scope = dql_decl_scope(env, NULL), .name = left.name, .distinct = operand.as_set};
	DqlRel *first;
	DqlRel *second;

	dql_decl_align(left.scope, &left.value, &right.value, body->pos);
	first = dql_decl_project_rows(&left, &left.value, tagged);
	second = dql_decl_project_rows(&right, &right.value, tagged);
	if (tagged && body->operation != DQL_UNION_ALL)
		merge_tags(&rows, body->operation, first, second, body->pos);
	else
	{
		rows.scope->rel = dql_setop(body->operation, first, second, body->pos);
		rows.disputed = tagged ? dql_ref(llast(rows.scope->rel->columns), body->pos) : NULL;
	}
	rows.value = dql_decl_from_columns(rows.scope, left.value, rows.scope->rel->columns);

	/* Where no tag can be shown, only what is undisputed counts. */
	if (tagged && !wanted.tagged)
	{
		dql_decl_filter(rows.scope, dql_not(rows.disputed));
		rows.disputed = NULL;
	}
	return rows;
}
