/*
 * project.c
 *	  Projections, and the loading of relations as nested JSON.
 *
 * At each level, the paths of the projection and of "with" are gathered by their
 * first name into branches.  Each branch becomes one correlated subquery, so that
 * loading never multiplies or drops a parent, and is projected by the same code.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/block.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"

/* What is left of an item's path at some level.  With no names left, it is a star. */
typedef struct Mention
{
	const DqlAst *expr;
	int step;
} Mention;

/* A relation or a join, with all that is said of it. */
typedef struct Branch
{
	const ObjRelation *relation;
	const ObjItem *join;
	const char *alias; /* from "with relation as alias", or NULL */
	ObjItem *item;	   /* its expr is filled in last */
	bool placed;
	bool whole; /* it is named by itself */
	List *mentions;
	List *loads;
	const ObjBlock *clauses;
} Branch;

typedef struct Level
{
	ObjScope *scope;
	bool bare;
	bool strict;
	bool nested; /* it is a relation's */
	List *branches;
	List *items;
} Level;

static List *project_level(Level *level, const List *mentions, const List *loads);

DqlExpr *
dql_obj_object(const List *items, DqlPos pos)
{
	List *keys = NIL;
	List *values = NIL;
	ListCell *lc;

	foreach(lc, items)
	{
		const ObjItem *item = lfirst(lc);

		keys = lappend(keys, unconstify(char *, item->name.text));
		values = lappend(values, item->expr);
	}
	return dql_json_object(JSONOID, keys, values, pos);
}

static Mention *
make_mention(const DqlAst *expr, int step)
{
	Mention *mention = palloc(sizeof(Mention));

	*mention = (Mention){expr, step};
	return mention;
}

static DqlName
name_at(const DqlAst *path, int step)
{
	for (int i = path->depth; i > step; i--)
		path = linitial(path->args);
	return dql_ast_name(path);
}

static bool
is_star(const Mention *mention)
{
	const DqlAst *expr = mention->expr;

	return expr->kind == OBJ_AST_STAR ||
		   (expr->kind != DQL_AST_CALL && mention->step > expr->depth);
}

static Branch *
get_branch(Level *level, const ObjRelation *relation, const ObjItem *join, DqlName alias)
{
	const char *name = alias.text ? alias.text : join ? join->name.text : relation->role->name;
	Branch *branch;
	ListCell *lc;

	foreach(lc, level->branches)
	{
		branch = lfirst(lc);
		if (branch->relation == relation && branch->join == join &&
			strcmp(branch->item->name.text, name) == 0)
			return branch;
	}
	branch = palloc0(sizeof(Branch));
	branch->relation = relation;
	branch->join = join;
	branch->alias = alias.text;
	branch->item = dql_obj_item((DqlName){name, alias.pos}, NULL);
	level->branches = lappend(level->branches, branch);
	return branch;
}

/* A role named like its column takes the column's place, once it is loaded. */
static Branch *
branch_named(const Level *level, const char *name)
{
	ListCell *lc;

	foreach(lc, level->branches)
	{
		Branch *branch = lfirst(lc);

		if (branch->relation != NULL && strcmp(branch->item->name.text, name) == 0)
			return branch;
	}
	return NULL;
}

static void
place(Level *level, Branch *branch)
{
	if (!branch->placed)
		level->items = lappend(level->items, branch->item);
	branch->placed = true;
}

static void
add_load(Level *level, const ObjLoad *load)
{
	ObjScope *scope = level->scope;
	DqlPos pos = load->name.pos;
	Branch *branch = get_branch(level, dql_obj_get_relation(scope, scope->source, load->name, NULL),
								NULL, load->alias.text ? load->alias : (DqlName){NULL, pos});

	if (load->clauses != NULL)
	{
		if (branch->clauses != NULL)
			dql_error(pos, "validation/duplicate",
					  errmsg("relation \"%s\" is given clauses twice", load->name.text));
		branch->clauses = load->clauses;
		branch->loads = list_concat(branch->loads, load->clauses->loads);
	}
	if (load->next != NULL)
		branch->loads = lappend(branch->loads, load->next);
}

/* step is that of the name after the branch's own. */
static void
add_to_branch(Level *level, Branch *branch, const DqlAst *path, int step)
{
	Mention *rest = make_mention(path, step);

	if (is_star(rest) && branch->whole)
		dql_error(path->pos, "validation/duplicate",
				  errmsg("key \"%s\" is given twice", branch->item->name.text));
	branch->whole |= is_star(rest);
	branch->mentions = lappend(branch->mentions, rest);
	place(level, branch);
}

static void
add_last_name(Level *level, const DqlAst *path, int step)
{
	ObjScope *scope = level->scope;
	DqlName name = name_at(path, step);
	ObjItem *item = dql_obj_find_name(scope, name, step > 0 && !level->nested);
	const ObjRelation *relation;

	if (item != NULL && (item->property == NULL || !branch_named(level, item->name.text)))
	{
		level->items = lappend(level->items, item);
		return;
	}
	relation = dql_obj_relation(scope->context, scope->source, name);
	item = relation ? NULL : dql_obj_find_member(scope->source, name);
	if (item != NULL)
		level->items = lappend(level->items, item);
	else if (relation == NULL)
		dql_obj_report_name(scope, scope->source, name, path);
	else
		add_to_branch(level, get_branch(level, relation, NULL, (DqlName){NULL, name.pos}), path,
					  step + 1);
}

static void
add_path(Level *level, const DqlAst *path, int step)
{
	ObjScope *scope = level->scope;
	DqlName name = name_at(path, step);
	const ObjRelation *relation = NULL;
	Branch *named = branch_named(level, name.text);
	const ObjItem *join;

	if (named != NULL && named->alias != NULL)
	{
		add_to_branch(level, named, path, step + 1);
		return;
	}
	if (step == path->depth)
	{
		add_last_name(level, path, step);
		return;
	}

	join = dql_obj_item_named(scope->joins, name.text);
	if (step == 0)
	{
		const ObjScope *owner = dql_obj_find_scope(scope, name.text);

		if (owner == scope)
		{
			add_path(level, path, 1);
			return;
		}
		if (owner != NULL || (join == NULL && dql_obj_find_outer_join(scope, name)))
		{
			level->items = lappend(level->items, dql_obj_bind_path(scope, path));
			return;
		}
	}
	if (join == NULL)
		relation = dql_obj_get_relation(scope, scope->source, name, path);
	add_to_branch(level, get_branch(level, relation, join, (DqlName){NULL, name.pos}), path,
				  step + 1);
}

/* The columns or group keys, then the definitions, then the relations not named elsewhere. */
static void
add_star(Level *level, DqlPos pos)
{
	const ObjScope *scope = level->scope;
	List *columns = scope->grouped
						? scope->keys
						: list_truncate(list_copy(scope->source->columns), scope->source->shown);
	ListCell *lc;

	foreach(lc, columns)
	{
		const ObjItem *column = lfirst(lc);
		const ObjItem *definition = dql_obj_item_named(scope->definitions, column->name.text);
		Branch *branch = branch_named(level, column->name.text);

		if (definition == NULL && branch != NULL)
			place(level, branch);
		else
			level->items =
				lappend(level->items, dql_obj_mention(definition ? definition : column, pos));
	}
	foreach(lc, scope->definitions)
	{
		const ObjItem *definition = lfirst(lc);

		/* A join's rows are what a grouped block aggregates. */
		if (dql_obj_item_named(columns, definition->name.text) == NULL &&
			!(scope->grouped && definition->parts != NIL))
			level->items = lappend(level->items, dql_obj_mention(definition, pos));
	}
	foreach(lc, level->branches)
		place(level, lfirst(lc));
}

static DqlExpr *
wrap(const Level *level, const Branch *branch, const List *items)
{
	if (level->bare && list_length(items) == 1 && branch->mentions != NIL && !branch->whole)
		return ((ObjItem *) linitial(items))->expr;
	return dql_obj_object(items, branch->item->name.pos);
}

static void
check_keys(const List *items)
{
	List *names = NIL;
	ListCell *lc;

	foreach(lc, items)
		names = lappend(names, &((ObjItem *) lfirst(lc))->name);
	dql_check_distinct(names, "key");
}

static DqlExpr *
project_join(const Level *level, const Branch *branch)
{
	List *parts = NIL;
	ListCell *lc;

	foreach(lc, branch->mentions)
	{
		const Mention *mention = lfirst(lc);

		parts = lappend(parts, dql_obj_get_part(branch->join, dql_obj_path_names(mention->expr),
												mention->step));
	}
	check_keys(parts);
	return wrap(level, branch, parts);
}

static DqlExpr *
project_related(const Level *level, const Branch *branch, ObjScope *related)
{
	Level inner = {related, level->bare && branch->relation->role->to_one, level->strict, true};
	List *mentions = branch->mentions;

	if (mentions == NIL)
		mentions =
			list_make1(make_mention(dql_ast(OBJ_AST_STAR, branch->item->name.pos, NULL, NIL), 0));
	return wrap(&inner, branch, project_level(&inner, mentions, branch->loads));
}

static DqlExpr *
load_relation(const Level *level, const Branch *branch)
{
	const ObjRelation *relation = branch->relation;
	const ObjBlock *clauses = branch->clauses;
	DqlPos pos = branch->item->name.pos;
	ObjScope related = dql_obj_open_relation(level->scope, level->scope->source, relation, pos);
	bool to_one = relation->role->to_one;
	bool limits = clauses != NULL && (clauses->limit != NULL || clauses->offset != NULL);
	DqlExpr *value;
	List *order;
	DqlRel *rel;

	related.alias = branch->alias;
	if (clauses != NULL)
		dql_obj_bind_clauses(&related, clauses);
	value = project_related(level, branch, &related);

	rel = dql_obj_filtered(&related);
	order = related.order ? related.order : dql_obj_key_order(related.source);
	if (limits || (to_one && !relation->unique))
		rel = dql_order(rel, order);
	if (limits)
	{
		rel = dql_obj_limited(&related, clauses, rel);
		order = rel->order;
	}

	if (!to_one)
		rel = dql_group(
			rel, NIL, list_make1(dql_column("rows", dql_json_gather(JSONOID, value, order, NULL))),
			pos);
	else
		rel = dql_project(relation->unique ? rel : dql_obj_first_row(rel),
						  list_make1(dql_column("row", value)));
	return dql_scalar(rel, pos);
}

static DqlExpr *
project_relation(const Level *level, const Branch *branch)
{
	const ObjScope *scope = level->scope;
	const ObjStep *step = scope->keys ? dql_obj_find_step(scope, branch->relation) : NULL;

	/* After "+ by cook.city" there is no one cook to load, but cook.city is a key. */
	if (step != NULL && branch->clauses == NULL && !dql_obj_are_grouped(scope, step->link))
	{
		ObjScope joined = {.context = scope->context,
						   .source = step->to,
						   .steps = scope->steps,
						   .keys = scope->keys};

		return project_related(level, branch, &joined);
	}
	return load_relation(level, branch);
}

static List *
project_level(Level *level, const List *mentions, const List *loads)
{
	ObjScope *scope = level->scope;
	List *stars = NIL;
	List *places = NIL;
	ListCell *lc;

	check_stack_depth();
	foreach(lc, loads)
		add_load(level, lfirst(lc));

	scope->strict = level->strict;
	foreach(lc, mentions)
	{
		const Mention *mention = lfirst(lc);
		const DqlAst *expr = mention->expr;

		if (is_star(mention))
		{
			stars = lcons(unconstify(DqlAst *, expr), stars);
			places = lcons_int(list_length(level->items), places);
		}
		else if (expr->kind != DQL_AST_CALL)
			add_path(level, expr, mention->step);
		else
			level->items =
				lappend(level->items, dql_obj_item((DqlName){expr->text, expr->pos},
												   dql_obj_bind_expr(scope, expr, InvalidOid)));
	}
	scope->strict = false;

	/* A star is filled in last, when it is known which relations are named. */
	foreach(lc, stars)
	{
		int place = list_nth_int(places, foreach_current_index(lc));
		List *after = list_copy_tail(level->items, place);

		level->items = list_truncate(level->items, place);
		add_star(level, ((DqlAst *) lfirst(lc))->pos);
		level->items = list_concat(level->items, after);
		check_keys(level->items);
	}

	foreach(lc, level->branches)
	{
		Branch *branch = lfirst(lc);

		place(level, branch);
		branch->item->expr =
			branch->join ? project_join(level, branch) : project_relation(level, branch);
	}
	check_keys(level->items);
	return level->items;
}

List *
dql_obj_project(ObjScope *scope, const ObjBlock *block, bool bare)
{
	Level level = {scope, bare, block->terminal.strict};
	List *mentions = NIL;
	ListCell *lc;

	foreach(lc, block->terminal.items)
		mentions = lappend(mentions, make_mention(lfirst(lc), 0));
	return project_level(&level, mentions, block->loads);
}
