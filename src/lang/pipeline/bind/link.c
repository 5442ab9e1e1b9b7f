/*
 * link.c
 *	  Joining by links: those of a context or, with no context, the foreign keys.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"

#include "dql/ir/follow.h"
#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/model/key_graph.h"
#include "dql/model/search.h"

/* A table in the graph of links.  A context's links know it by name, foreign keys by oid. */
typedef struct Place
{
	const char *name;
	const DqlTable *table;
	bool explored;
	List *edges;
	struct Edge *reached_by; /* in the search at hand */
} Place;

/* A link, in one direction. */
typedef struct Edge
{
	Place *from;
	Place *to;
	const PlFound *link;
	int from_end; /* which of the link's two sources from is */
	const DqlRole *role;
} Edge;

typedef struct Graph
{
	const PlEnv *env;
	List *links; /* PlFound */
	List *places;
	const DqlTable *neighbor; /* the goal, if it must be one link away */
	List *between;			  /* the oids of the only tables that a path can pass; NIL if any can */
} Graph;

static const PlClause *
link_clause(const PlFound *link)
{
	return linitial(link->definition->clauses);
}

/* The first or the second table of a link's body; NULL if there is no second. */
static const PlSource *
link_source(const PlClause *clause, int end)
{
	const PlPipeline *body = clause->query->pipeline;
	ListCell *lc;

	if (end == 0)
		return body->source;
	foreach(lc, body->steps)
	{
		if (((PlStep *) lfirst(lc))->kind == PL_STEP_JOIN)
			return ((PlStep *) lfirst(lc))->source;
	}
	return NULL;
}

static bool
same_name(const char *a, const char *b)
{
	return dql_name_match(a, b) != DQL_MATCH_NONE || dql_name_match(b, a) != DQL_MATCH_NONE;
}

static bool
same_pair(const char *a, const char *b, const DqlName ends[2])
{
	return (same_name(a, ends[0].text) && same_name(b, ends[1].text)) ||
		   (same_name(a, ends[1].text) && same_name(b, ends[0].text));
}

static bool
is_whole_table(const PlSource *source)
{
	return source != NULL && source->rows == NIL && !source->called && !source->optional &&
		   source->steps == NIL && source->terms == NIL;
}

void
dql_pl_check_link(const PlClause *clause)
{
	const PlSource *first = link_source(clause, 0);
	const PlSource *second = link_source(clause, 1);
	int others = 0;
	ListCell *lc;

	foreach(lc, clause->query->pipeline->steps)
		others += ((PlStep *) lfirst(lc))->kind != PL_STEP_FILTER;
	if (others != 1 || !is_whole_table(first) || !is_whole_table(second) ||
		!same_pair(first->ref.name.text, second->ref.name.text, clause->ends))
		dql_error(
			clause->name.pos, "validation/definition",
			errmsg("the body of link \"%s\" must be its two tables and filters", clause->name.text),
			errhint("Write %s(*), %s(*), and then the conditions.", clause->ends[0].text,
					clause->ends[1].text));
}

/* Has the link's body checked, as a query. */
void
dql_pl_bind_link(const PlEnv *env, PlFound link)
{
	const PlEnv *body = dql_pl_enter(env, link, link.definition->name.pos);

	dql_prepare(env->context->lowering->c,
				dql_pl_finish(body, dql_pl_query(body, link_clause(&link)->query)));
}

/* The first link found for a pair of tables hides the others. */
static List *
add_link(List *links, PlFound link, const PlRef *under)
{
	const PlClause *clause = link_clause(&link);
	ListCell *lc;

	if (link.definition->kind != PL_LINK || !same_name(under->name.text, clause->context.text))
		return links;
	foreach(lc, links)
	{
		if (same_pair(clause->ends[0].text, clause->ends[1].text, link_clause(lfirst(lc))->ends))
			return links;
	}
	return lappend(links, pl_copy(PlFound, &link));
}

static List *
add_stored_links(List *links, PlLowering *lowering, Oid schema, const PlRef *under)
{
	List *pending = lowering->pending != NULL ? lowering->pending->definitions : NIL;
	ListCell *lc;

	foreach(lc, pending)
	{
		const PlDefinition *definition = lfirst(lc);

		if (definition->kind == PL_LINK && dql_pl_home(lowering, definition) == schema)
			links = add_link(links, (PlFound){definition, schema}, under);
	}
	foreach(lc, dql_holders(schema, DQL_HOLDER_LINK))
	{
		const DqlHolder *holder = lfirst(lc);
		const char *context = strstr(holder->name, " within ");

		if (context != NULL && same_name(under->name.text, context + strlen(" within ")))
			links = add_link(links, dql_pl_load(lowering, holder), under);
	}
	return links;
}

List *
dql_pl_links(const PlContext *context, const PlRef *under)
{
	PlLowering *lowering = context->lowering;
	PlPlaces places = dql_pl_places(context, under);
	List *links = NIL;
	ListCell *lc;

	foreach(lc, places.spaces)
	{
		const List *all = lowering->statement->text->all;

		for (int i = list_length(all) - 1; i >= 0; i--)
		{
			const PlDefinition *definition = list_nth(all, i);

			if (definition->kind == PL_LINK && dql_pl_is_visible(lowering, definition) &&
				dql_pl_in_space(definition, lfirst(lc)))
				links = add_link(links, (PlFound){definition}, under);
		}
	}
	foreach(lc, places.schemas)
	{
		ListCell *schema;

		foreach(schema, dql_routine_schemas(lfirst_oid(lc)))
			links = add_stored_links(links, lowering, lfirst_oid(schema), under);
	}
	return links;
}

static Place *
place_of(Graph *graph, const char *name, const DqlTable *table)
{
	Place *place;
	ListCell *lc;

	foreach(lc, graph->places)
	{
		place = lfirst(lc);
		if (graph->env->under != NULL ? same_name(name, place->name)
									  : table && place->table && table->oid == place->table->oid)
			return place;
	}
	place = palloc0(sizeof(Place));
	place->name = name;
	place->table = table;
	graph->places = lappend(graph->places, place);
	return place;
}

static bool
same_link(const Edge *a, const Edge *b)
{
	if (a == NULL || b == NULL || a->role == NULL)
		return a != NULL && b != NULL && a->link == b->link;
	return a->role->from.key->table->oid == b->role->from.key->table->oid &&
		   strcmp(a->role->from.key->name, b->role->from.key->name) == 0;
}

/* One foreign key may give several roles, and a link may join a table to itself. */
static void
add_edge(Edge edge)
{
	ListCell *lc;

	foreach(lc, edge.from->edges)
	{
		if (same_link(lfirst(lc), &edge))
			return;
	}
	edge.from->edges = lappend(edge.from->edges, pl_copy(Edge, &edge));
}

static List *
roles_from(const Graph *graph, const Place *place)
{
	if (graph->env->under != NULL || place->table == NULL)
		return NIL;
	if (graph->between != NIL)
		return dql_roles_among(place->table, graph->between);
	return dql_roles_from(place->table, graph->neighbor);
}

static List *
edges_from(Graph *graph, Place *place)
{
	ListCell *lc;

	if (place->explored)
		return place->edges;
	place->explored = true;

	foreach(lc, graph->links)
	{
		const PlClause *clause = link_clause(lfirst(lc));

		for (int end = 0; end < 2; end++)
		{
			const char *far = link_source(clause, 1 - end)->ref.name.text;

			if (same_name(link_source(clause, end)->ref.name.text, place->name))
				add_edge((Edge){place, place_of(graph, far, NULL), lfirst(lc), end});
		}
	}
	foreach(lc, roles_from(graph, place))
	{
		const DqlRole *role = lfirst(lc);
		const DqlTable *far = role->to.table;

		if (role->kind != DQL_ROLE_THROUGH && far->oid != role->from.table->oid &&
			(graph->between == NIL || list_member_oid(graph->between, far->oid)))
			add_edge((Edge){place, place_of(graph, far->name, far), .role = role});
	}
	return place->edges;
}

/* A shortest path that does not take the link avoided, which may be NULL; else NIL. */
static List *
find_path(Graph *graph, Place *start, Place *goal, const Edge *avoided, bool direct)
{
	List *queue = list_make1(start);
	List *path = NIL;
	ListCell *lc;

	foreach(lc, graph->places)
		((Place *) lfirst(lc))->reached_by = NULL;

	for (int i = 0; i < (direct ? 1 : list_length(queue)) && goal->reached_by == NULL; i++)
	{
		CHECK_FOR_INTERRUPTS();
		foreach(lc, edges_from(graph, list_nth(queue, i)))
		{
			Edge *edge = lfirst(lc);

			if (edge->to->reached_by != NULL || same_link(edge, avoided) ||
				(edge->to == start && !direct))
				continue;
			edge->to->reached_by = edge;
			queue = lappend(queue, edge->to);
		}
	}

	for (Edge *edge = goal->reached_by; edge != NULL;
		 edge = edge->from != start ? edge->from->reached_by : NULL)
		path = lcons(edge, path);
	return path;
}

static char *
describe(const List *path)
{
	StringInfoData text;
	ListCell *lc;

	initStringInfo(&text);
	foreach(lc, path)
	{
		const Edge *edge = lfirst(lc);

		appendStringInfo(&text, "%s\"%s\"", text.len > 0 ? " then " : "",
						 edge->role ? edge->role->from.key->name
									: edge->link->definition->name.text);
	}
	return text.data;
}

/* A path is the only one if each of its links is needed to get there at all. */
static List *
only_path(Graph *graph, Place *start, Place *goal, const PlStep *step)
{
	const PlRef *under = graph->env->under;
	bool direct = step->kind == PL_STEP_LINK;
	const char *what = direct ? "link" : "path of links";
	List *path;
	ListCell *lc;

	graph->neighbor = direct ? goal->table : NULL;
	if (!direct && under == NULL && start->table != NULL && goal->table != NULL)
		graph->between = dql_tables_between(start->table, goal->table);
	path = find_path(graph, start, goal, NULL, direct);
	if (path == NIL)
		dql_error(step->pos, "resolution/link_not_found",
				  under ? errmsg("no %s joins \"%s\" and \"%s\" within \"%s\"", what, start->name,
								 goal->name, under->name.text)
						: errmsg("no %s joins \"%s\" and \"%s\"", what, start->name, goal->name),
				  under ? 0 : errhint("With no \"under\", the links are the foreign keys."),
				  direct && find_path(graph, start, goal, NULL, false) != NIL
					  ? errhint("Other tables lead there. Write \"&&\" to join them too.")
					  : 0);
	foreach(lc, path)
	{
		List *other = find_path(graph, start, goal, lfirst(lc), direct);

		if (other != NIL)
			dql_error(
				step->pos, "validation/ambiguous",
				errmsg("more than one %s joins \"%s\" and \"%s\"", what, start->name, goal->name),
				errhint("It could be %s, or %s.", describe(path), describe(other)));
	}
	return path;
}

static List *
key_values(const PlJoined *source, const List *properties, DqlPos pos)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, properties)
	{
		const DqlAst *column =
			dql_pl_new_column((DqlName){((DqlProperty *) lfirst(lc))->name, pos});

		values = lappend(values, dql_pl_get_field(source->fields, column)->value);
	}
	return values;
}

/* Adds the link's filters, in which its own names for the two tables qualify their fields. */
static void
apply_link(const PlEnv *env, PlRelation *relation, const Edge *edge, const PlJoined *left,
		   DqlPos pos)
{
	const PlJoined *right = llast(relation->sources);
	List *fields = NIL;
	PlEnv *body;
	ListCell *lc;

	if (edge->role != NULL)
	{
		dql_pl_add_condition(
			relation, dql_role_holds(edge->role, key_values(left, edge->role->from.properties, pos),
									 key_values(right, edge->role->to.properties, pos), pos));
		return;
	}

	for (int end = 0; end < 2; end++)
	{
		const PlSource *source = link_source(link_clause(edge->link), end);

		fields = list_concat(
			fields,
			dql_pl_qualify((end == edge->from_end ? left : right)->fields,
						   dql_list(source->alias ? source->alias : source->ref.name.text)));
	}
	body = dql_pl_over(dql_pl_enter(env, *edge->link, pos), fields);
	body->joined = relation->sources;
	foreach(lc, link_clause(edge->link)->query->pipeline->steps)
	{
		const PlStep *step = lfirst(lc);

		if (step->kind == PL_STEP_FILTER)
			dql_pl_add_condition(relation, dql_pl_condition(body, step->expr, true));
	}
}

/* A table on the way is optional if the one that the path leads to is. */
static void
join_on_the_way(const PlEnv *env, PlRelation *relation, const Edge *edge, const PlSource *goal)
{
	PlSource source = {.pos = goal->pos, .optional = goal->optional};
	PlRelation *table;

	if (edge->role != NULL)
		table = dql_pl_open_table(env, edge->to->table, NULL, goal->pos);
	else
	{
		source.ref = link_source(link_clause(edge->link), 1 - edge->from_end)->ref;
		table = dql_pl_open(dql_pl_enter(env, *edge->link, goal->pos), &source);
	}
	dql_pl_attach(env, relation, table, &source);
}

static Place *
goal_of(Graph *graph, const PlSource *source)
{
	const PlRef *ref = &source->ref;
	PlFound found = {0};

	if (source->rows != NIL || source->called)
		dql_error(source->pos, "resolution/link_not_found", errmsg("a link leads only to a table"));
	if (ref->param != NULL)
		found.table = dql_pl_symbol(graph->env, ref->param)->table->scanned;
	else if (ref->binding == NULL)
	{
		found = dql_pl_find_table(graph->env->context, ref);
		if (found.table == NULL && found.definition == NULL &&
			dql_pl_foreign_rule(graph->env->context, ref) == NULL)
			dql_pl_no_table(graph->env, ref);
	}
	return place_of(graph, found.table ? found.table->name : ref->name.text, found.table);
}

void
dql_pl_link(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	Graph graph = {env, env->under != NULL ? dql_pl_links(env->context, env->under) : NIL};
	const PlJoined *left = llast(relation->sources);
	Place *start;
	List *path;
	ListCell *lc;

	if (left->name == NULL)
		dql_error(step->pos, "resolution/link_not_found", errmsg("a link starts only at a table"),
				  errhint("Write \"&\" directly after a table or its filters, not after a pipe."));
	start = place_of(&graph, left->name, left->table);
	path = only_path(&graph, start, goal_of(&graph, step->source), step);

	foreach(lc, path)
	{
		left = llast(relation->sources);
		if (lc == list_last_cell(path))
			dql_pl_join(env, relation, step->source);
		else
			join_on_the_way(env, relation, lfirst(lc), step->source);
		apply_link(env, relation, lfirst(lc), left, step->pos);
	}
}
