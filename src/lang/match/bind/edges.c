/*
 * edges.c
 *	  The relation of the edges that a step may take.
 *
 * Edges of several types, or taken either way, are a UNION ALL with a branch for each
 * type and way.  A branch has the edge variable's columns, the key at the step's start,
 * the key at its end, and last whether it is the second way of an undirected edge.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_collation_d.h"
#include "miscadmin.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/model/shape.h"

typedef struct Branch
{
	const DqlRole *role;
	bool backward; /* the role's "to" is the step's start */
	bool mirrored;
	DqlEdges edges;
	List *values; /* DqlExpr: the edge variable's */
} Branch;

/* Is a link column always a faithful copy of the key of a row that the caller can see? */
static bool
link_stands_for_row(const DqlRoleEnd *end)
{
	ListCell *link;
	ListCell *target;
	ListCell *key;

	if (end->link == NIL || list_length(end->properties) != list_length(end->table->key) ||
		!dql_key_guarantees_row(end->key))
		return false;
	forthree(link, end->link, target, end->properties, key, end->table->key)
	{
		const DqlProperty *copy = lfirst(link);
		const DqlProperty *original = lfirst(key);
		bool plain_text = original->type == TEXTOID && original->collation == DEFAULT_COLLATION_OID;

		/* Equal numerics, for one, need not look alike. */
		if (!(plain_text || original->type == INT4OID || original->type == INT8OID ||
			  original->type == UUIDOID) ||
			copy->type != original->type || copy->collation != original->collation ||
			((const DqlProperty *) lfirst(target))->number != original->number)
			return false;
	}
	return true;
}

/* Narrow what is known of a step's end by what holds for one of its roles. */
static void
meet_role(MatchEnd *end, const DqlRole *role, const DqlRoleEnd *own, const List *key)
{
	const DqlTable *table = end->variable->table;
	const DqlRoleEnd *other = own == &role->from ? &role->to : &role->from;

	if (end->properties == NIL)
		end->properties = unconstify(List *, key);
	if (table->oid != own->table->oid || !dql_properties_cover(table->key, end->properties))
		end->variable->needs_row = true;
	end->stands_for_row &= link_stands_for_row(own) &&
						   dql_properties_same(end->properties, table->key) &&
						   (own->table->oid != other->table->oid || link_stands_for_row(other));
	end->indexed &= own->link != NIL && dql_is_indexed(role->through, linitial(own->link), NULL);
}

static void
read_one_role(MatchStep *step, const DqlRole *role, const char *alias)
{
	DqlEdges edges = {.from_key = role->from.properties, .to_key = role->to.properties};

	if (step->multi_hop || role->through != NULL)
		edges = dql_role_edges(role, alias, step->syntax->pos);
	meet_role(&step->from, role, &role->from, edges.from_key);
	meet_role(&step->to, role, &role->to, edges.to_key);
	step->edges = edges.rel;
	step->from.link = edges.from;
	step->to.link = edges.to;
	step->parallel =
		role->through != NULL &&
		(role->through->inherited ||
		 !dql_properties_unique(role->through, list_concat_copy(role->from.link, role->to.link)));
	if (step->edge != NULL)
		step->edge->columns = edges.scan->columns;
}

static List *
add_branch(List *branches, MatchStep *step, const DqlRole *role, bool mirrored, const char *alias)
{
	Branch *branch = palloc(sizeof(Branch));
	bool backward = role->reversed != mirrored;

	CHECK_FOR_INTERRUPTS();
	*branch = (Branch){role, backward, mirrored, dql_role_edges(role, alias, step->syntax->pos)};
	meet_role(backward ? &step->to : &step->from, role, &role->from, branch->edges.from_key);
	meet_role(backward ? &step->from : &step->to, role, &role->to, branch->edges.to_key);
	return lappend(branches, branch);
}

/* The property that every branch has under this one's name, in one class; else NULL. */
static DqlProperty *
common_property(const List *branches, const DqlProperty *first)
{
	DqlProperty *common = memcpy(palloc(sizeof(DqlProperty)), first, sizeof(DqlProperty));
	MatchClass class = dql_match_class(first->type);
	ListCell *cell;

	foreach(cell, branches)
	{
		const DqlProperty *own =
			dql_property_named(((Branch *) lfirst(cell))->role->through, first->name);

		if (own == NULL || dql_match_class(own->type) != class ||
			(own->type != first->type && class > MATCH_CLASS_DATETIME))
			return NULL;
		common->not_null &= own->not_null;
	}
	return common;
}

/* The type of an edge variable that stands for edges of several. */
static DqlTable *
common_table(const MatchStep *step, const List *branches)
{
	DqlTable *table = palloc(sizeof(DqlTable));
	ListCell *cell;

	*table = (DqlTable){.name = psprintf("every edge of $%s", step->edge->name.text),
						.kind = RELKIND_VIEW};
	if (branches == NIL)
		return table;
	foreach(cell, ((Branch *) linitial(branches))->role->through->properties)
	{
		DqlProperty *property = common_property(branches, lfirst(cell));

		if (property != NULL)
			table->properties = lappend(table->properties, property);
	}
	return table;
}

/* The variable's properties and, unless it has a role to find them by, its system fields. */
static List *
edge_values(const MatchVariable *edge, const Branch *branch, DqlPos pos)
{
	MatchVariable own = {.table = branch->role->through,
						 .columns = branch->edges.scan->columns,
						 .role = branch->role};
	List *values = dql_match_refs(&own, edge->table->properties, pos);

	for (int field = 0; edge->role == NULL && field < MATCH_FIELD_COUNT; field++)
	{
		DqlExpr *value = dql_match_system_field(&own, field, pos).expr;

		values = lappend(values, value != NULL ? value : dql_null(TEXTOID));
	}
	return values;
}

/* Where a union would find no common type, as for an enum and text, all become text. */
static void
unify_values(const List *branches, int position)
{
	Oid type = ((DqlExpr *) list_nth(((Branch *) linitial(branches))->values, position))->type;
	MatchClass class = dql_match_class(type);
	bool as_text = false;
	ListCell *cell;

	foreach(cell, branches)
	{
		Oid own = ((DqlExpr *) list_nth(((Branch *) lfirst(cell))->values, position))->type;

		as_text |= own != type && (class == MATCH_CLASS_STRING || dql_match_class(own) != class);
	}
	foreach(cell, branches)
	{
		ListCell *value = list_nth_cell(((Branch *) lfirst(cell))->values, position);

		if (as_text)
			lfirst(value) = dql_match_as_text(lfirst(value));
	}
}

/* A role that refers to other unique columns than the first role does looks the node up. */
static List *
end_key(Branch *branch, const MatchEnd *end, bool is_from, DqlPos pos)
{
	List *values = is_from ? branch->edges.from : branch->edges.to;
	const List *key = is_from ? branch->edges.from_key : branch->edges.to_key;
	DqlRel *nodes;

	if (dql_properties_same(key, end->properties))
		return values;
	nodes = dql_scan((is_from ? &branch->role->from : &branch->role->to)->table, NULL, pos);
	branch->edges.rel =
		dql_join(DQL_JOIN_INNER, branch->edges.rel, nodes,
				 dql_keys_equal(values, dql_property_refs(nodes, key, pos), pos), pos);
	return dql_property_refs(nodes, end->properties, pos);
}

static DqlRel *
branch_rows(const MatchStep *step, Branch *branch)
{
	DqlPos pos = step->syntax->pos;
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, branch->values)
	{
		DqlExpr *value = lfirst(cell);

		columns = lappend(columns,
						  dql_column(value->column != NULL ? value->column->name : "field", value));
	}
	columns =
		dql_add_columns(columns, "near", end_key(branch, &step->from, !branch->backward, pos));
	columns = dql_add_columns(columns, "far", end_key(branch, &step->to, branch->backward, pos));
	return dql_project(branch->edges.rel,
					   lappend(columns, dql_column("backward", dql_bool(branch->mirrored))));
}

static List *
null_key(MatchEnd *end, const char *name)
{
	List *columns = NIL;
	ListCell *cell;

	end->properties = end->variable->table->key;
	if (end->properties == NIL)
		dql_error_coded(
			end->variable->name.pos, "validation/type", "T5",
			errmsg("\"%s\" has neither a key nor any edge", end->variable->table->name));
	foreach(cell, end->properties)
		columns = lappend(
			columns,
			dql_column(name, dql_null(dql_base_type(((DqlProperty *) lfirst(cell))->type))));
	return columns;
}

/* For a "*" between types that no edge links. */
static DqlRel *
no_rows(MatchStep *step)
{
	List *columns = NIL;

	for (int field = 0; step->edge != NULL && field < MATCH_FIELD_COUNT; field++)
		columns = lappend(columns, dql_column("field", dql_null(TEXTOID)));
	columns = list_concat(columns, null_key(&step->from, "near"));
	columns = list_concat(columns, null_key(&step->to, "far"));
	step->from.stands_for_row = step->to.stands_for_row = false;
	return dql_project(dql_filter(dql_unit(), dql_bool(false)),
					   lappend(columns, dql_column("backward", dql_bool(false))));
}

/* The first columns of the union are the edge variable's. */
static void
give_columns(MatchVariable *edge, const DqlRel *all)
{
	int count = list_length(edge->table->properties);
	ListCell *property;
	ListCell *column;

	edge->columns = list_copy_head(all->columns, count);
	if (edge->role != NULL)
		return;
	edge->fields = dql_refs(list_copy_head(list_copy_tail(all->columns, count), MATCH_FIELD_COUNT));
	forboth(property, edge->table->properties, column, edge->columns)
	{
		((DqlProperty *) lfirst(property))->type = ((DqlColumn *) lfirst(column))->type;
		((DqlProperty *) lfirst(property))->typmod = ((DqlColumn *) lfirst(column))->typmod;
	}
}

static DqlRel *
unite(MatchStep *step, const List *branches)
{
	DqlRel *all = NULL;
	ListCell *cell;

	if (step->edge != NULL && step->edge->role == NULL)
		step->edge->table = common_table(step, branches);
	if (branches == NIL)
		return no_rows(step);
	if (step->edge != NULL)
	{
		foreach(cell, branches)
			((Branch *) lfirst(cell))->values =
				edge_values(step->edge, lfirst(cell), step->syntax->pos);
		for (int i = 0; i < list_length(((Branch *) linitial(branches))->values); i++)
			unify_values(branches, i);
	}
	foreach(cell, branches)
	{
		DqlRel *rows = branch_rows(step, lfirst(cell));

		all = all == NULL ? rows : dql_setop(DQL_UNION_ALL, all, rows, step->syntax->pos);
	}
	return all;
}

static void
read_union(MatchStep *step, bool both_ways, const char *alias)
{
	List *branches = NIL;
	List *last;
	ListCell *cell;

	foreach(cell, step->roles)
	{
		branches = add_branch(branches, step, lfirst(cell), false, alias);
		if (both_ways)
			branches = add_branch(branches, step, lfirst(cell), true, alias);
	}
	step->edges = unite(step, branches);
	step->parallel = true;
	if (step->edge != NULL)
		give_columns(step->edge, step->edges);

	last = dql_refs(list_copy_tail(step->edges->columns, list_length(step->edges->columns) - 1 -
															 list_length(step->from.properties) -
															 list_length(step->to.properties)));
	step->from.link = list_copy_head(last, list_length(step->from.properties));
	step->to.link = list_delete_last(list_copy_tail(last, list_length(step->from.properties)));

	/* A self-loop counts once.  Inside a branch, the filter would keep its indexes from being
	 * probed. */
	if (both_ways)
		step->edges = dql_filter(
			step->edges,
			dql_not(dql_and(dql_list(
				llast(last), dql_keys_equal(step->from.link, step->to.link, step->syntax->pos)))));
}

void
dql_match_read_edges(MatchStep *step)
{
	const DqlRole *only = list_length(step->roles) == 1 ? linitial(step->roles) : NULL;
	bool both_ways = step->syntax->undirected && !step->multi_hop;
	MatchVariable *edge = step->edge;
	const char *alias = edge != NULL && strcmp(edge->name.text, "_") != 0 ? edge->name.text : NULL;
	ListCell *cell;

	foreach(cell, step->roles)
	{
		const DqlRole *role = lfirst(cell);

		if (edge != NULL && role->through == NULL)
			dql_error_coded(edge->name.pos, "validation/query", "T23",
							errmsg("edge \"%s\" is a foreign key, which has no row for a variable",
								   role->name));
	}
	if (edge != NULL && only != NULL)
	{
		edge->role = only;
		edge->table = only->through;
	}

	step->from.stands_for_row = step->from.indexed = step->to.stands_for_row = step->to.indexed =
		true;
	if (only != NULL && !both_ways)
		read_one_role(step, only, alias);
	else
		read_union(step, both_ways, alias);
}
