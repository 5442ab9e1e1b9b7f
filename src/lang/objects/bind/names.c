/*
 * names.c
 *	  What a name or a dotted path means in a block.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/block.h"
#include "dql/sema/member.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

List *
dql_obj_path_names(const DqlAst *path)
{
	List *names = NIL;

	for (; path->kind == DQL_AST_MEMBER; path = linitial(path->args))
		names = lcons(dql_copy_name(dql_ast_name(path)), names);
	return path->kind == DQL_AST_NAME ? lcons(dql_copy_name(dql_ast_name(path)), names) : NIL;
}

/* Would the path mean something in braces, where its first name, at pos, means nothing here? */
static bool
needs_braces(const ObjScope *scope, const DqlAst *path, DqlPos pos)
{
	while (path != NULL && path->kind == DQL_AST_MEMBER)
		path = linitial(path->args);
	return path != NULL && path->pos.offset == pos.offset &&
		   (dql_obj_meaning(path, NULL) != OBJ_MEANS_PARAMETER ||
			dql_param_find(scope->context->compiler, dql_ast_name(path)) != NULL);
}

static int
errhint_braces(const DqlAst *path)
{
	List *names = dql_obj_path_names(path);
	StringInfoData written;
	ListCell *lc;

	initStringInfo(&written);
	foreach(lc, names)
		appendStringInfo(&written, "%s%s", written.len ? "." : "", ((DqlName *) lfirst(lc))->text);
	return errhint("A bare name is a column.  For the variable, write {%s}.", written.data);
}

static List *
add_names(List *names, const List *items)
{
	ListCell *lc;

	foreach(lc, items)
		names = lappend(names, unconstify(char *, ((ObjItem *) lfirst(lc))->name.text));
	return names;
}

static int
errhint_name(const ObjScope *scope, const ObjSource *source, DqlName name)
{
	const ObjRelation *relation;
	List *names;

	if (source == NULL)
		return errhint("An insert has no columns in scope; a string is written in double quotes.");

	relation = dql_obj_find_relation(scope->context->catalog, &source->target, name);
	if (relation != NULL && relation->role->kind == DQL_ROLE_FORWARD)
		return errhint("It is a relation, which this table holds in %s.",
					   dql_name_list(dql_property_names(relation->role->from.properties)));
	if (relation != NULL)
		return errhint("It is a relation: name one of its columns after a dot, or use a subquery.");
	if (source == scope->source && dql_obj_item_named(scope->definitions, name.text) != NULL)
		return errhint("An aggregate's name cannot be used in a subquery or another aggregate.");

	names = add_names(dql_obj_relation_names(&source->target), source->columns);
	if (source->target.table->rows == NULL && source->scan->kind == DQL_REL_SCAN)
		names = list_concat(names, dql_member_names(source->target.table));
	if (source == scope->source)
		names = add_names(names, scope->definitions);
	return dql_errhint_nearest(name.text, names);
}

/* path is the expression that the name is part of, or NULL. */
void
dql_obj_report_name(const ObjScope *scope, const ObjSource *source, DqlName name,
					const DqlAst *path)
{
	bool is_variable = needs_braces(scope, path, name.pos);

	dql_error(name.pos, "resolution/column_not_found",
			  source ? errmsg("column \"%s\" of \"%s\" does not exist", name.text, source->name)
					 : errmsg("column \"%s\" does not exist", name.text),
			  is_variable ? errhint_braces(path) : errhint_name(scope, source, name));
}

static int
errhint_relation(const ObjScope *scope, const ObjSource *source, DqlName name)
{
	if (dql_obj_find_item(source->columns, name) != NULL)
		return errhint("It is a column, and a dot follows only an alias, a join or a relation.");
	if (source == scope->source && scope->alias == NULL && dql_name_match(name.text, source->name))
		return errhint(
			"A block's own columns are written bare, or after an alias given with \"as\".");
	return dql_errhint_nearest(name.text, dql_obj_relation_names(&source->target));
}

ObjRelation *
dql_obj_get_relation(const ObjScope *scope, ObjSource *source, DqlName name, const DqlAst *path)
{
	ObjRelation *relation = dql_obj_relation(scope->context, source, name);

	if (relation == NULL && needs_braces(scope, path, name.pos))
		dql_obj_report_name(scope, source, name, path);
	if (relation == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("relation \"%s\" of \"%s\" does not exist", name.text, source->name),
				  errhint_relation(scope, source, name));
	return relation;
}

ObjScope *
dql_obj_find_scope(ObjScope *scope, const char *name)
{
	for (ObjScope *s = scope; s != NULL; s = s->outer)
	{
		if (s->alias != NULL && strcmp(s->alias, name) == 0)
			return s;
	}
	for (ObjScope *s = scope->outer; s != NULL; s = s->outer)
	{
		if (s->alias == NULL && s->source != NULL && dql_name_match(name, s->source->name))
			return s;
	}
	return NULL;
}

static ObjItem *
find_column(const ObjScope *scope, const ObjSource *source, DqlName name)
{
	ObjItem *column = source ? dql_obj_find_item(source->columns, name) : NULL;

	if (column != NULL && scope->strict && source->target.schema != NULL &&
		column->property != NULL && column->field == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("column \"%s\" is not a field of @schema \"%s\"", column->name.text,
						 source->target.schema->name.text),
				  errhint("An arrow without \"!\" can name the table's other columns."));
	return column;
}

static ObjItem *
find_joined_column(const ObjScope *scope, DqlName name)
{
	const ObjItem *owner = NULL;
	ObjItem *found = NULL;
	ListCell *lc;

	foreach(lc, scope->joins)
	{
		const ObjItem *join = lfirst(lc);
		ObjItem *part = dql_obj_find_item(join->parts, name);

		if (part == NULL)
			continue;
		if (owner != NULL)
			dql_error(name.pos, "validation/ambiguous",
					  errmsg("column \"%s\" is ambiguous", name.text),
					  errhint("It could mean %s.%s or %s.%s.", owner->name.text, name.text,
							  join->name.text, name.text));
		owner = join;
		found = part;
	}
	return found;
}

/* Joins are bound first, so a definition that one of them reads is bound for it. */
static ObjItem *
find_definition(ObjScope *scope, const char *name)
{
	List *pending = scope->pending;
	ListCell *lc;

	foreach(lc, pending)
	{
		const ObjClause *clause = lfirst(lc);
		DqlExpr *expr;

		if (strcmp(clause->name.text, name) != 0)
			continue;
		scope->pending = list_truncate(list_copy(pending), foreach_current_index(lc));
		expr = dql_obj_bind_expr(scope, clause->expr, InvalidOid);
		scope->pending = pending;
		return dql_obj_item(clause->name, expr);
	}
	return dql_obj_item_named(scope->definitions, name);
}

ObjItem *
dql_obj_find_name(ObjScope *scope, DqlName name, bool qualified)
{
	ObjItem *item = qualified ? find_column(scope, scope->source, name) : NULL;
	ObjItem *definition = item ? NULL : find_definition(scope, name.text);

	/* In "total: sum(total) | max(total)" every argument is the column. */
	if (definition != NULL && (definition->expr->holds & DQL_HAS_AGGREGATE) &&
		(scope->in_aggregate || qualified))
		definition = NULL;

	if (!qualified && definition == NULL)
		item = find_column(scope, scope->source, name);
	if (item == NULL)
		item = definition;
	if (item == NULL && !qualified)
		item = find_joined_column(scope, name);
	if (item == NULL && !qualified)
		item = dql_obj_item_named(scope->keys, name.text);
	return item ? dql_obj_mention(item, name.pos) : NULL;
}

/* The item of a join that the rest of a path, from step on, names. */
ObjItem *
dql_obj_get_part(const ObjItem *join, const List *path, int step)
{
	DqlName name = *(DqlName *) list_nth(path, step);
	const ObjItem *part = dql_obj_find_item(join->parts, name);

	if (part == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("join \"%s\" has no item \"%s\"", join->name.text, name.text),
				  dql_errhint_nearest(name.text, add_names(NIL, join->parts)));
	if (step + 1 < list_length(path))
		dql_error(
			name.pos, "resolution/column_not_found",
			errmsg("item \"%s\" of join \"%s\" is not a relation", name.text, join->name.text),
			errhint("Follow the relation in the join's own subquery."));
	return dql_obj_mention(part, name.pos);
}

ObjStep *
dql_obj_find_step(const ObjScope *scope, const ObjRelation *relation)
{
	ListCell *lc;

	foreach(lc, scope->steps)
	{
		if (((ObjStep *) lfirst(lc))->relation == relation)
			return lfirst(lc);
	}
	return NULL;
}

/* Of several rows that fit a to-one relation, the first counts. */
static DqlRel *
first_related(const ObjScope *related)
{
	return dql_obj_first_row(
		dql_order(dql_obj_filtered(related), dql_obj_key_order(related->source)));
}

/* An outer join, which the planner can make an inner one and start from either side. */
static ObjSource *
join_relation(ObjScope *scope, const ObjSource *from, const ObjRelation *relation, DqlPos pos)
{
	ObjStep *step = dql_obj_find_step(scope, relation);
	ObjScope related;

	if (step != NULL)
		return step->to;
	related = dql_obj_open_relation(scope, from, relation, pos);
	if (relation->unique)
		scope->rel =
			dql_join(DQL_JOIN_LEFT, scope->rel, related.rel, dql_and(related.conditions), pos);
	else
		scope->rel = dql_join(DQL_JOIN_LEFT, scope->rel, first_related(&related), NULL, pos);

	related.source->optional = true;
	step = palloc(sizeof(ObjStep));
	*step = (ObjStep){relation, dql_obj_link(from, relation, pos), related.source};
	scope->steps = lappend(scope->steps, step);
	return step->to;
}

/* The value at the end of a path, whose names from step on start at source. */
static ObjItem *
follow(ObjScope *scope, ObjSource *source, const DqlAst *path, int step)
{
	List *names = dql_obj_path_names(path);
	DqlName name = *(DqlName *) list_nth(names, step);
	const ObjRelation *relation;
	ObjScope related;
	ObjItem *item;
	DqlRel *rel;

	check_stack_depth();
	if (step + 1 == list_length(names))
	{
		item = find_column(scope, source, name);
		if (item == NULL)
			item = dql_obj_find_member(source, name);
		if (item == NULL)
			dql_obj_report_name(scope, source, name, path);
		return dql_obj_item((DqlName){item->name.text, name.pos},
							dql_obj_mention(item, name.pos)->expr);
	}

	relation = dql_obj_get_relation(scope, source, name, path);
	if (!relation->role->to_one)
		dql_error(
			name.pos, "validation/to_many",
			errmsg("relation \"%s\" leads to many rows, where one value is needed", name.text),
			errhint("Use a subquery, or put the condition in the parentheses of \"with\"."));
	if (!scope->fixed)
		return follow(scope, join_relation(scope, source, relation, name.pos), path, step + 1);

	related = dql_obj_open_relation(scope, source, relation, name.pos);
	item = follow(&related, related.source, path, step + 1);
	rel = relation->unique ? dql_obj_filtered(&related) : first_related(&related);
	item->expr = dql_scalar(dql_project(rel, dql_obj_columns(list_make1(item))), name.pos);
	return item;
}

const ObjItem *
dql_obj_find_outer_join(const ObjScope *scope, DqlName name)
{
	for (const ObjScope *s = scope->outer; s != NULL; s = s->outer)
	{
		const ObjItem *join = dql_obj_item_named(s->joins, name.text);

		if (join != NULL)
			return scope->source && dql_obj_relation(scope->context, scope->source, name) ? NULL
																						  : join;
	}
	return NULL;
}

ObjItem *
dql_obj_bind_path(ObjScope *scope, const DqlAst *path)
{
	List *names = dql_obj_path_names(path);
	DqlName name = *(DqlName *) linitial(names);
	ObjScope *owner = list_length(names) > 1 ? dql_obj_find_scope(scope, name.text) : NULL;
	int step = owner != NULL;
	const ObjItem *join;

	if (owner == NULL)
		owner = scope;
	name = *(DqlName *) list_nth(names, step);

	if (step + 1 == list_length(names))
	{
		ObjItem *item = dql_obj_find_name(owner, name, step > 0);

		if (item == NULL && owner->source != NULL)
			item = dql_obj_find_member(owner->source, name);
		if (item == NULL)
			dql_obj_report_name(owner, owner->source, name, path);
		if (owner == scope)
			return item;
		owner->read_within |= item->expr->kind != DQL_EXPR_COLUMN;
		return dql_obj_item(item->name, item->expr);
	}

	join = dql_obj_item_named(owner->joins, name.text);
	if (join == NULL && step == 0)
		join = dql_obj_find_outer_join(scope, name);
	if (join != NULL)
		return dql_obj_get_part(join, names, step + 1);
	if (owner->source == NULL)
		dql_obj_report_name(owner, NULL, name, path);
	return follow(owner, owner->source, path, step);
}
