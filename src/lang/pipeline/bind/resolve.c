/*
 * resolve.c
 *	  Gathering clauses into definitions, and tying names to bindings and parameters.
 *
 * Those two have lexical scope.  Every other name is looked up when its statement is bound.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/resolve.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* What has been declared at some point of a text. */
typedef struct Scope
{
	List *bindings; /* PlDefinition */
	List *params;	/* PlParam, the innermost last */
} Scope;

static PlDefinition *
new_definition(PlClause *clause)
{
	PlDefinition *definition = palloc0(sizeof(PlDefinition));

	definition->kind = clause->kind;
	definition->name = clause->name;
	definition->space = clause->space;
	return definition;
}

/* Those that have names, which the columns in ..{a, b} have too. */
static List *
named_params(const List *params)
{
	List *named = NIL;
	ListCell *lc;

	foreach(lc, params)
	{
		PlParam *param = lfirst(lc);

		if (param->kind == PL_PARAM_CALLER_ROW)
			named = list_concat(named, param->columns);
		else if (param->name.text != NULL)
			named = lappend(named, param);
	}
	return named;
}

static Scope
with_params(Scope scope, const PlClause *clause)
{
	List *params = named_params(clause->params);
	List *names = NIL;
	ListCell *lc;

	foreach(lc, params)
		names = lappend(names, &((PlParam *) lfirst(lc))->name);
	if (list_length(names) > FUNC_MAX_ARGS)
		dql_error(((DqlName *) list_nth(names, FUNC_MAX_ARGS))->pos, "limitation/size",
				  errmsg("a definition cannot have more than %d parameters", FUNC_MAX_ARGS));
	dql_check_distinct(names, "parameter");
	scope.params = list_concat_copy(scope.params, params);
	return scope;
}

/* A later parameter hides an earlier one, as a function binding's hides its rule's. */
static PlParam *
find_param(const Scope *scope, PlParamKind kind, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, scope->params)
	{
		PlParam *param = lfirst(lc);

		if (param->kind == kind)
			dql_lookup_offer(&lookup, param->name.text, param);
	}
	list_free(lookup.offered);
	return lookup.items != NIL ? llast(lookup.items) : NULL;
}

static const PlDefinition *
find_binding(const Scope *scope, PlDefinitionKind kind, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, scope->bindings)
	{
		PlDefinition *binding = lfirst(lc);

		if (binding->kind == kind)
			dql_lookup_offer(&lookup, binding->name.text, binding);
	}
	list_free(lookup.offered);
	return dql_lookup_finish(&lookup, "binding");
}

static void
add_binding(Scope *scope, PlClause *clause)
{
	PlDefinition *binding = NULL;
	ListCell *lc;

	foreach(lc, scope->bindings)
	{
		PlDefinition *earlier = lfirst(lc);

		if (earlier->kind == clause->kind &&
			dql_name_match(clause->name.text, earlier->name.text) >= DQL_MATCH_CASELESS)
			binding = earlier;
	}
	if (binding == NULL)
	{
		binding = new_definition(clause);
		scope->bindings = lappend(scope->bindings, binding);
	}
	binding->clauses = lappend(binding->clauses, clause);
}

/* A function's parameter is nearer than its statement's bindings, and a rule's is not. */
static void
resolve_ref(const Scope *scope, const PlMention *mention)
{
	bool call = mention->kind == PL_MENTION_CALL;
	PlRef *ref = mention->ref;
	PlParam *param = find_param(scope, call ? PL_PARAM_FUNCTION : PL_PARAM_TABLE, ref->name);

	if (param == NULL || !call)
		ref->binding = find_binding(scope, call ? PL_FUNCTION : PL_BINDING, ref->name);
	if (param != NULL && ref->binding == NULL)
	{
		param->uses += !mention->in_fork; /* an annotation must not change the SQL */
		ref->param = param;
	}
}

static void
resolve_mentions(Scope scope, const List *mentions)
{
	ListCell *lc;

	foreach(lc, mentions)
	{
		const PlMention *mention = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		switch (mention->kind)
		{
			case PL_MENTION_COLUMN:
				mention->node->own = find_param(&scope, PL_PARAM_VALUE, mention->ref->name);
				if (mention->node->own != NULL)
					mention->node->kind = PL_PARAMETER;
				break;
			case PL_MENTION_TABLE:
			case PL_MENTION_BARE_ARGUMENT:
			case PL_MENTION_CALL:
			case PL_MENTION_WRITE:
				if (mention->ref->space == NULL)
					resolve_ref(&scope, mention);
				break;
			default:
				break;
		}
	}
}

/* A function binding sees itself, so that it can be told that it must not. */
static void
resolve_query(Scope scope, PlQuery *query)
{
	ListCell *lc;

	foreach(lc, query->clauses)
	{
		PlClause *clause = lfirst(lc);

		if (clause->kind == PL_FUNCTION)
			add_binding(&scope, clause);
		resolve_mentions(with_params(scope, clause), clause->mentions);
		if (clause->kind != PL_FUNCTION)
			add_binding(&scope, clause);
	}
	resolve_mentions(scope, query->mentions);
	query->bindings = scope.bindings;
}

/* A link has no direction, so both of its spellings have one key. */
static char *
clause_key(const PlClause *clause)
{
	const char *first;
	const char *second;

	if (clause->kind != PL_LINK)
		return dql_downcase(clause->name.text);
	first = dql_downcase(clause->ends[0].text);
	second = dql_downcase(clause->ends[1].text);
	return strcmp(first, second) <= 0
			   ? dql_pl_link_name(first, second, dql_downcase(clause->context.text))
			   : dql_pl_link_name(second, first, dql_downcase(clause->context.text));
}

static bool
same_space(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static void
add_clause(PlText *text, PlStatement *group, PlClause *clause)
{
	void **latest = dql_map_slot(&text->definitions, clause_key(clause));
	PlDefinition *definition = *latest;

	while (definition != NULL && definition->group == group &&
		   !same_space(definition->space, clause->space))
		definition = unconstify(PlDefinition *, definition->earlier);

	if (definition == NULL || definition->group != group)
	{
		definition = new_definition(clause);
		definition->group = group;
		definition->earlier = *latest;
		*latest = definition;
		group->definitions = lappend(group->definitions, definition);
		text->all = lappend(text->all, definition);
	}
	else if (clause->kind == PL_LINK && definition->kind == PL_LINK)
	{
		definition->name = clause->name;
		definition->clauses = NIL;
	}
	definition->clauses = lappend(definition->clauses, clause);
}

/* Rows with no header take that of another clause, and list it if other clauses list heads. */
static void
share_header(const PlDefinition *definition)
{
	List *header = NIL;
	bool listed = false;
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		listed |= clause->head != NIL;
		if (clause->is_rows && header == NIL)
			header = clause->query->pipeline->source->header;
	}
	foreach(lc, definition->clauses)
	{
		PlClause *clause = lfirst(lc);

		if (clause->is_rows && clause->query->pipeline->source->header == NIL)
			clause->query->pipeline->source->header = header;
		if (clause->is_rows && listed)
			clause->head = clause->query->pipeline->source->header;
	}
}

void
dql_pl_resolve(PlStatement *statement)
{
	ListCell *lc;

	if (statement->query != NULL)
		resolve_query((Scope){NIL}, statement->query);
	foreach(lc, statement->clauses)
	{
		const PlClause *clause = lfirst(lc);
		Scope scope = with_params((Scope){NIL}, clause);

		if (clause->query != NULL && clause->query->clauses != NIL)
			resolve_query(scope, clause->query);
		else
			resolve_mentions(scope, clause->mentions);
	}
	foreach(lc, statement->clauses)
		add_clause(statement->text, statement, lfirst(lc));
	foreach(lc, statement->definitions)
		share_header(lfirst(lc));
}

PlStatement *
dql_pl_read_definitions(const char *text, bool missing_ok)
{
	PlStatement *group = dql_pl_parse_definitions(dql_source(text, (int) strlen(text)), missing_ok);

	if (group != NULL)
		dql_pl_resolve(group);
	return group;
}

const PlDefinition *
dql_pl_latest_definition(const PlText *text, const char *name)
{
	return text->definitions ? dql_map_get(text->definitions, dql_downcase(name)) : NULL;
}
