/*
 * role.c
 *	  Which roles a traversal follows, and in which direction.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/syntax/names.h"

static void report_no_role(const MatchStep *step, const DqlRoleSearch *search)
	pg_attribute_noreturn();

void
dql_match_give_type(MatchVariable *variable, DqlTable *table)
{
	const char *name = variable->name.text;

	variable->table = table;
	variable->scan = dql_scan(table, strcmp(name, "_") == 0 ? NULL : name, variable->name.pos);
	dql_match_expose_ctid(variable);
	variable->columns = variable->scan->columns;
}

static const char *
type_of(const MatchVariable *variable)
{
	return variable->table != NULL ? psprintf("\"%s\"", variable->table->name) : "any type";
}

static void
report_no_role(const MatchStep *step, const DqlRoleSearch *search)
{
	DqlName name = search->name;
	const DqlRole *other = dql_role_anywhere(name);

	if (other == NULL)
		dql_error_coded(name.pos, "resolution/role_not_found", "T4",
						errmsg("edge \"%s\" does not exist", name.text),
						dql_errhint_nearest(name.text, dql_role_names(search)));
	dql_error_coded(name.pos, "validation/type", "T5",
					errmsg("edge \"%s\" does not lead from %s to %s", name.text,
						   type_of(step->from.variable), type_of(step->to.variable)),
					errhint("An edge of that name leads from \"%s\" to \"%s\".",
							other->from.table->name, other->to.table->name));
}

/* A role's far end may be bound to a supertype, but is sought only from a known start. */
static DqlRole *
find_for_supertype(DqlRoleSearch search)
{
	const DqlTable *supertype = search.to;
	const DqlRole *role;

	search.to = NULL;
	role = dql_role_find(&search);
	if (role == NULL)
		return NULL;
	search.from = role->from.table;
	search.to = supertype;
	return dql_role_find(&search);
}

static DqlRole *
named_role(const MatchStep *step, DqlName name)
{
	MatchVariable *from = step->from.variable;
	MatchVariable *to = step->to.variable;
	DqlRoleSearch search = {.name = name,
							.from = from->table,
							.to = to->table,
							.reversible = true,
							.guard_edge_tables = true};
	DqlRole *role = dql_role_find(&search);

	if (role == NULL && search.from == NULL && search.to != NULL && search.to->inherited)
		role = find_for_supertype(search);
	if (role == NULL)
		report_no_role(step, &search);
	if (from->table == NULL)
		dql_match_give_type(from, role->reversed ? role->to.table : role->from.table);
	if (to->table == NULL)
		dql_match_give_type(to, role->reversed ? role->from.table : role->to.table);

	/* In "$a e $a", the type that one end has just given may not suit the other. */
	if (search.to == NULL && from == to && !dql_table_is_a(to->table, role->to.table))
		report_no_role(step, &search);

	if (step->syntax->undirected && role->from.table->oid != role->to.table->oid)
		dql_error_coded(name.pos, "validation/type", "T22",
						errmsg("cannot follow edge \"%s\" both ways, since its ends differ in type",
							   name.text));
	return role;
}

static bool
are_related(const DqlTable *a, const DqlTable *b)
{
	return dql_table_is_a(a, b) || dql_table_is_a(b, a);
}

/* Unless it is there already, as in (knows | Knows). */
static List *
add_role(List *roles, DqlRole *role)
{
	ListCell *cell;

	foreach(cell, roles)
	{
		const DqlRole *other = lfirst(cell);

		if (other->kind == role->kind &&
			other->from.key->table->oid == role->from.key->table->oid &&
			strcmp(other->from.key->name, role->from.key->name) == 0)
			return roles;
	}
	return lappend(roles, role);
}

/*
 * A foreign key counts once, forwards, and not at all for an edge variable.  A node
 * table that happens to have two is an edge only if it is named.
 */
static List *
add_roles_between(List *roles, const MatchStep *step, const DqlTable *from, const DqlTable *to,
				  bool reversed)
{
	ListCell *cell;

	foreach(cell, dql_roles_from(from, NULL))
	{
		DqlRole *role = lfirst(cell);

		if (are_related(role->to.table, to) &&
			((role->kind == DQL_ROLE_THROUGH && role->rank == 1) ||
			 (role->kind == DQL_ROLE_FORWARD && step->edge == NULL)))
		{
			role->reversed = reversed;
			roles = add_role(roles, role);
		}
	}
	return roles;
}

static List *
all_roles(const MatchStep *step)
{
	const DqlTable *from = step->from.variable->table;
	const DqlTable *to = step->to.variable->table;
	DqlPos pos = step->syntax->pos;
	List *roles;

	if (from == NULL || to == NULL)
		dql_error_coded(pos, "validation/type", "T5", errmsg("both ends of * must have a type"),
						errhint("Bind the variable: $%s: T.",
								(from == NULL ? step->from : step->to).variable->name.text));
	if (step->syntax->undirected && from->oid != to->oid)
		dql_error_coded(pos, "validation/type", "T22",
						errmsg("cannot follow * both ways, since its ends differ in type"));
	roles = add_roles_between(NIL, step, from, to, false);
	return are_related(from, to) ? roles : add_roles_between(roles, step, to, from, true);
}

static void
check_stored(const MatchStep *step, const MatchVariable *variable)
{
	if (variable->table != NULL && !OidIsValid(variable->table->oid))
		dql_error_coded(
			step->syntax->pos, "validation/type", "T5",
			errmsg("\"%s\" is defined only for this text, and has no edges", variable->table->name),
			errhint("Join it with a filter."));
}

static void
find_roles(MatchStep *step)
{
	ListCell *cell;

	check_stored(step, step->from.variable);
	check_stored(step, step->to.variable);
	if (step->syntax->edges == NIL)
		step->roles = all_roles(step);
	foreach(cell, step->syntax->edges)
		step->roles = add_role(step->roles, named_role(step, *(DqlName *) lfirst(cell)));

	if (list_length(step->roles) == 1 && ((DqlRole *) linitial(step->roles))->reversed)
	{
		MatchEnd from = step->to;

		step->to = step->from;
		step->from = from;
		((DqlRole *) linitial(step->roles))->reversed = false;
	}

	/* A path can go on from a type to its subtype or supertype. */
	step->multi_hop = step->syntax->min_hops != 1 || step->syntax->max_hops != 1;
	foreach(cell, step->roles)
		step->multi_hop &= are_related(((DqlRole *) lfirst(cell))->from.table,
									   ((DqlRole *) lfirst(cell))->to.table);
	if (step->roles == NIL)
		step->multi_hop &= are_related(step->from.variable->table, step->to.variable->table);
}

/* The first named one with a typed variable, else the first named one; "*" gives no types. */
static int
next_step(const List *steps)
{
	int first = -1;
	ListCell *cell;

	foreach(cell, steps)
	{
		const MatchStep *step = lfirst(cell);

		if (step->syntax->edges == NIL)
			continue;
		if (step->from.variable->table != NULL || step->to.variable->table != NULL)
			return foreach_current_index(cell);
		if (first < 0)
			first = foreach_current_index(cell);
	}
	return Max(first, 0);
}

void
dql_match_find_roles(const List *steps)
{
	List *left = list_copy(steps);

	while (left != NIL)
	{
		int next = next_step(left);

		CHECK_FOR_INTERRUPTS();
		find_roles(list_nth(left, next));
		left = list_delete_nth_cell(left, next);
	}
}
