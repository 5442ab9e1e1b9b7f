/*
 * match.c
 *	  Matching an atom's arguments against tuples: a join if it binds variables,
 *	  and otherwise a test.
 */
#include "postgres.h"

#include "dql/ir/passes.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/match.h"
#include "dql/model/shape.h"
#include "dql/sema/coerce.h"

/* The pieces of a join that binds. */
typedef struct Match
{
	List *filters;	/* on the tuples alone, before repeats are dropped */
	List *patterns; /* those that bind, or are compared in the join, */
	List *values;	/* and the tuples' value for each */
} Match;

DeclPattern *
dql_decl_pattern(DeclValue *value, DeclVariable *variable, DqlPos pos)
{
	DeclPattern *pattern = palloc(sizeof(DeclPattern));

	*pattern = (DeclPattern){value, variable, pos};
	return pattern;
}

/* A pattern has both a value and a variable where the scope's own variable is bound already. */
List *
dql_decl_patterns(DeclScope *scope, const List *args, bool binding)
{
	List *patterns = NIL;
	ListCell *cell;

	foreach(cell, args)
	{
		DqlAst *arg = lfirst(cell);
		DeclVariable *variable;
		DeclValue *value = NULL;

		if (arg->kind == DECL_TYPED)
			arg = dql_decl_left(arg);
		variable = binding ? dql_decl_find_variable(scope, arg) : NULL;
		if (variable && (variable->outer || !list_member_ptr(scope->variables, variable)))
			variable = NULL;

		if (variable)
			value = variable->value;
		else if (arg->kind != DECL_WILDCARD)
			value = dql_decl_value(scope, arg);
		patterns = lappend(patterns, dql_decl_pattern(value, variable, arg->pos));
	}
	return patterns;
}

/* For each, the type of entity that it is known to be, or NULL. */
List *
dql_decl_pattern_types(const List *patterns)
{
	List *types = NIL;
	ListCell *cell;

	foreach(cell, patterns)
	{
		const DeclPattern *pattern = lfirst(cell);

		if (pattern->value)
			types = lappend(types, pattern->value->table);
		else
			types = lappend(types, pattern->variable ? pattern->variable->type : NULL);
	}
	return types;
}

bool
dql_decl_binds(const List *patterns)
{
	ListCell *cell;

	foreach(cell, patterns)
		if (((DeclPattern *) lfirst(cell))->variable && !((DeclPattern *) lfirst(cell))->value)
			return true;
	return false;
}

/* A variable is an entity if any atom says so, whichever atom came to bind it. */
void
dql_decl_learn_type(DeclScope *scope, DeclPattern *pattern, DqlTable *table)
{
	if (table == NULL || !pattern->variable || !pattern->value ||
		pattern->value->sort != DECL_SORT_SCALAR)
		return;
	pattern->value = dql_decl_as_entity(scope, pattern->value, table, pattern->pos);
	pattern->variable->value = pattern->value;
}

/* Does it read a WITH query from within that query's own step? */
bool
dql_decl_is_recursive(const DqlRel *rel)
{
	ListCell *cell;

	foreach(cell, rel->outer)
		if (!OidIsValid(((DqlColumn *) lfirst(cell))->type))
			return true;
	return false;
}

DqlTruth
dql_decl_judge(const DeclScope *scope, DqlTruth evidence, bool open, const List *patterns)
{
	List *known = NIL;
	ListCell *cell;

	if (scope->env->across || open)
		return dql_truth_judge(evidence, scope->env->across ? DQL_FDE : DQL_K3_OPEN, NULL);

	foreach(cell, patterns)
	{
		DeclValue *value = ((DeclPattern *) lfirst(cell))->value;

		if (value)
			known = list_concat(known, dql_conjuncts(dql_decl_present(value)));
	}
	return dql_truth_judge(evidence, DQL_K3_CLOSED, known ? dql_and(known) : NULL);
}

/* Some tuple fits the patterns, none of which binds, and meets the condition if there is one. */
DqlExpr *
dql_decl_some_tuple(DeclScope *scope, const DeclTuples *tuples, const List *patterns,
					DqlExpr *condition)
{
	List *terms = NIL;
	ListCell *value;
	ListCell *cell;

	forboth(value, tuples->values, cell, patterns)
	{
		const DeclPattern *pattern = lfirst(cell);

		terms = lappend(terms, pattern->value ? dql_decl_compare(scope, "=", lfirst(value),
																 pattern->value, pattern->pos)
											  : dql_decl_present(lfirst(value)));
	}
	return dql_exists(dql_filter(tuples->rel, dql_and(lappend(terms, condition))),
					  tuples->rel->pos);
}

static bool
is_indexed(const DeclTuples *tuples, DeclScope *scope, DeclValue *value)
{
	DqlExpr *first = linitial(dql_decl_identity(scope, value));

	return tuples->row && tuples->row->table && first->column && first->column->property &&
		   dql_is_indexed(tuples->row->table, first->column->property, NULL);
}

/*
 * PostgreSQL cannot move a join's condition below DISTINCT.  Written below it, the
 * condition makes the tuples be read once for each binding, which pays if there is
 * one binding, or a few and an index.
 */
bool
dql_decl_probing_pays(DeclScope *scope, const DeclTuples *tuples, DeclValue *own, DeclValue *given)
{
	const DeclScope *driver = scope->optional ? scope->parent : scope;
	List *read = NIL;
	ListCell *cell;

	foreach(cell, dql_decl_identity(scope, given))
		read = dql_expr_columns(read, lfirst(cell));
	if (read == NIL)
		return true;
	if (!scope->optional && (scope->rel == NULL || !dql_reads_any(read, scope->rel->columns)))
		return true;
	if (dql_at_most_one_row(dql_decl_rel(driver)) &&
		(driver == scope || dql_at_most_one_row(dql_decl_rel(scope))))
		return true;
	return driver->narrow && is_indexed(tuples, scope, own);
}

static DeclValue *
earlier_value(const Match *match, const DeclVariable *variable)
{
	ListCell *pattern;
	ListCell *value;

	forboth(pattern, match->patterns, value, match->values)
		if (((DeclPattern *) lfirst(pattern))->variable == variable)
			return lfirst(value);
	return NULL;
}

static Match
sort_patterns(DeclScope *scope, const DeclTuples *tuples, const List *patterns, bool drops_repeats)
{
	Match match = {0};
	ListCell *own;
	ListCell *cell;

	forboth(own, tuples->values, cell, patterns)
	{
		DeclPattern *pattern = lfirst(cell);
		DeclValue *value = lfirst(own);
		DeclValue *equal = NULL;

		if (pattern->value == NULL && pattern->variable)
			equal = earlier_value(&match, pattern->variable);
		else if (pattern->value && drops_repeats &&
				 dql_decl_probing_pays(scope, tuples, value, pattern->value))
			equal = pattern->value;

		if (equal)
		{
			match.filters =
				lappend(match.filters, dql_decl_compare(scope, "=", value, equal, pattern->pos));
			scope->narrow |= scope->rel == NULL && pattern->value;
			continue;
		}
		if (pattern->value == NULL)
			match.filters = list_concat(match.filters, dql_conjuncts(dql_decl_present(value)));
		if (pattern->value || pattern->variable)
		{
			match.patterns = lappend(match.patterns, pattern);
			match.values = lappend(match.values, value);
		}
	}
	return match;
}

static DqlRel *
distinct_rows(DqlRel *rel)
{
	List *keys = dql_refs(rel->columns);
	bool as_they_are = true;
	ListCell *cell;

	foreach(cell, keys)
	{
		lfirst(cell) = dql_sortable(lfirst(cell));
		as_they_are &= ((DqlExpr *) lfirst(cell))->kind == DQL_EXPR_COLUMN;
	}
	return as_they_are ? dql_distinct(rel) : dql_first(rel, keys);
}

/* Tuples that merge are disputed only if all of them are. */
static DqlRel *
drop_repeats(DeclScope *scope, DqlRel *rel, Match *match, DqlExpr **disputed)
{
	List *columns = NIL;
	List *keys = NIL;
	ListCell *value;
	ListCell *cell;

	forboth(value, match->values, cell, match->patterns)
	{
		const DeclVariable *variable = ((DeclPattern *) lfirst(cell))->variable;

		lfirst(value) = dql_decl_to_columns(
			scope, lfirst(value),
			variable && !dql_decl_is_unnamed(variable->name) ? variable->name.text : "key",
			&columns);
	}
	if (*disputed == NULL)
		return distinct_rows(dql_project(rel, columns));

	foreach(cell, columns)
		keys = lappend(keys, ((DqlColumn *) lfirst(cell))->expr);
	columns =
		lappend(columns, dql_column("disputed", dql_builtin(rel->pos, "bool_and",
															dql_test(DQL_IS_TRUE, *disputed))));
	*disputed = dql_ref(llast(columns), rel->pos);
	return dql_group(rel, keys, columns, rel->pos);
}

static bool
has_wildcard(const List *patterns)
{
	ListCell *cell;

	foreach(cell, patterns)
		if (!((DeclPattern *) lfirst(cell))->variable && !((DeclPattern *) lfirst(cell))->value)
			return true;
	return false;
}

static DqlTruth
join_tuples(DeclScope *scope, const DeclTuples *tuples, const List *patterns)
{
	bool drops_repeats = !scope->as_set && (!tuples->distinct || has_wildcard(patterns));
	Match match = sort_patterns(scope, tuples, patterns, drops_repeats);
	DqlExpr *disputed = scope->tagged ? tuples->disputed : NULL;
	DqlRel *rel = tuples->rel;
	List *conditions;
	ListCell *value;
	ListCell *cell;

	if (tuples->disputed && !scope->tagged)
		match.filters = lappend(match.filters, dql_fails(tuples->disputed));
	conditions = match.filters;
	if (drops_repeats)
	{
		rel = dql_filter(rel, conditions ? dql_and(conditions) : NULL);
		rel = drop_repeats(scope, rel, &match, &disputed);
		conditions = NIL;
	}

	forboth(value, match.values, cell, match.patterns)
	{
		DeclPattern *pattern = lfirst(cell);

		if (pattern->value)
		{
			conditions = lappend(conditions, dql_decl_compare(scope, "=", lfirst(value),
															  pattern->value, pattern->pos));
			continue;
		}
		if (lfirst(value) == tuples->row && rel->kind == DQL_REL_SCAN &&
			!dql_decl_is_unnamed(pattern->variable->name))
			rel->alias = pattern->variable->name.text;
		dql_decl_bind(scope, pattern->variable, lfirst(value), pattern->pos);
		pattern->variable->value->never_none = true;
	}
	dql_decl_join(scope, rel, conditions, tuples->rel->pos);
	if (tuples->rel->kind == DQL_REL_EXPAND ||
		(list_length(patterns) > 1 && !list_member_ptr(tuples->values, tuples->row)))
		scope->multiplying_joins++;
	return (DqlTruth){
		.told_true = dql_bool(true), .told_false = disputed, .four_valued = disputed != NULL};
}

/*
 * The atom's value: the or of the tuples that fit, or told nothing.  If it binds,
 * that is its value in the bindings that result.
 */
DqlTruth
dql_decl_match(DeclScope *scope, const DeclTuples *tuples, const List *patterns, bool open)
{
	DqlExpr *told_true;
	DqlExpr *told_false = NULL;
	ListCell *value;
	ListCell *cell;

	forboth(value, tuples->values, cell, patterns)
		dql_decl_learn_type(scope, lfirst(cell), ((DeclValue *) lfirst(value))->table);

	/* SQL lets a recursive step join its own query, but not test it. */
	if (dql_decl_binds(patterns) || dql_decl_is_recursive(tuples->rel))
		return join_tuples(scope, tuples, patterns);

	told_true = dql_decl_some_tuple(scope, tuples, patterns, NULL);
	if (tuples->disputed)
		told_false =
			dql_and(dql_list(told_true, dql_not(dql_decl_some_tuple(scope, tuples, patterns,
																	dql_fails(tuples->disputed)))));
	return dql_decl_judge(scope, dql_evidence(told_true, told_false), open, patterns);
}

/* The same for one value, such as a forward role gives from subject, which may be NULL. */
DqlTruth
dql_decl_unify(DeclScope *scope, DeclValue *subject, DeclValue *value, DeclPattern *pattern)
{
	DqlExpr *holds;

	dql_decl_learn_type(scope, pattern, value->table);
	holds = pattern->value ? dql_decl_compare(scope, "=", value, pattern->value, pattern->pos)
						   : dql_and(list_make1(dql_decl_present(value)));
	if (pattern->value || pattern->variable == NULL)
		return dql_decl_judge(scope, dql_evidence(holds, NULL), false,
							  list_make2(dql_decl_pattern(subject, NULL, pattern->pos), pattern));

	dql_decl_bind(scope, pattern->variable, value, pattern->pos);
	pattern->variable->value->never_none = true;
	return dql_truth_of(holds, DQL_K3_OPEN);
}
