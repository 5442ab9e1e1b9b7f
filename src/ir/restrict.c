/*
 * restrict.c
 *	  Moving a condition on one column into a recursion.
 *
 * Take "R(a, b) :- E(a, b)" and "R(a, b) :- R(a, x), F(x, b)".  The steps keep a, so
 * a condition on it need only filter the base.  One on b must be followed backwards
 * along F.  If F is E, that is the same closure taken from its other end.  If not,
 * the values that lead to b are found first, and then joined to E.  Where the steps
 * do more than move b, those values still tell which rows can matter: a magic set.
 */
#include "postgres.h"

#include "utils/typcache.h"

#include "dql/ir/datalog.h"
#include "dql/ir/node.h"
#include "dql/ir/recursion.h"

/* A step without its working table: a relation between a column's old value and its new one. */
typedef struct Move
{
	DqlClause *clause; /* its outputs are those two */
	bool null_safe;	   /* a null old value matches a null */
	bool exact;		   /* the step does nothing else */
} Move;

typedef struct Substitution
{
	const DqlRestriction *restriction;
	DqlExpr *value;
	DqlExpr *other;
} Substitution;

static DqlExpr *
substitute(DqlExpr *expr, void *arg)
{
	const Substitution *substitution = arg;

	if (expr == substitution->restriction->other)
		return substitution->other;
	return dql_unwidened(expr)->column == substitution->restriction->column ? substitution->value
																			: NULL;
}

/* The rows of the clause whose output at a position meets the restriction. */
static DqlClause *
restricted(const DqlClause *clause, int position, const DqlRestriction *restriction)
{
	DqlPos pos = restriction->term->pos;
	DqlClause *copy = dql_copy_clause(clause);
	DqlRel *values = restriction->partner ? dql_cte_scan(restriction->partner, NULL, pos) : NULL;
	Substitution substitution = {restriction, dql_unwidened(list_nth(clause->outputs, position)),
								 values ? dql_ref(linitial(values->columns), pos) : NULL};
	DqlExpr *term = dql_expr_rewrite(restriction->term, substitute, &substitution);

	copy->terms = lappend(copy->terms, values ? dql_exists(dql_filter(values, term), pos) : term);
	return copy;
}

static List *
all_restricted(const List *clauses, int position, const DqlRestriction *restriction)
{
	List *copies = NIL;
	ListCell *lc;

	foreach(lc, clauses)
		copies = lappend(copies, restricted(lfirst(lc), position, restriction));
	return copies;
}

static DqlRel *
working_scan(const DqlFixpoint *fixpoint, const DqlClause *step)
{
	List *scans = dql_working_scans(fixpoint->model, step->sources);

	return list_length(scans) == 1 ? linitial(scans) : NULL;
}

bool
dql_keeps_column(const DqlFixpoint *fixpoint, int position)
{
	ListCell *lc;

	foreach(lc, fixpoint->steps)
	{
		const DqlRel *working = working_scan(fixpoint, lfirst(lc));

		if (working == NULL || !dql_step_keeps(lfirst(lc), working, position))
			return false;
	}
	return true;
}

static bool
are_interchangeable(Oid a, Oid b)
{
	return a == b || (dql_is_integer(a) && dql_is_integer(b)) ||
		   ((a == TEXTOID || a == VARCHAROID) && (b == TEXTOID || b == VARCHAROID));
}

static bool
keeps_others(const DqlClause *step, const DqlRel *working, int moving)
{
	for (int i = 0; i < list_length(step->outputs); i++)
	{
		if (i != moving && !dql_step_keeps(step, working, i))
			return false;
	}
	return true;
}

/* NULL unless the step equates the column with something that does not depend on its row. */
static Move *
move_of(const DqlClause *step, DqlRel *working, int position)
{
	DqlColumn *column = list_nth(working->columns, position);
	DqlClause *clause = dql_copy_clause(step);
	Move *move = palloc(sizeof(Move));
	ListCell *lc;

	clause->sources = list_delete_ptr(clause->sources, working);
	foreach(lc, clause->terms)
	{
		const DqlExpr *link = lfirst(lc);
		DqlExpr *old = dql_equated_with(link, column);

		if (old == NULL || !(old->holds & DQL_HAS_COLUMN) ||
			!are_interchangeable(old->type, column->type) ||
			dql_clause_core(&(DqlClause){clause->sources, NIL, list_make1(old)}) == NULL)
			continue;

		*move = (Move){clause, link->kind == DQL_EXPR_SAME};
		clause->terms = list_delete_cell(clause->terms, lc);
		clause->outputs = list_make2(old, list_nth(step->outputs, position));
		if (!move->null_safe && !dql_clause_never_null(clause, old))
			clause->terms = lappend(clause->terms, dql_test(DQL_IS_NOT_NULL, old));
		dql_clause_define(clause, column, dql_cast(old, column->type, column->typmod, old->pos));
		move->exact =
			!dql_clause_reads(clause, working->columns) && keeps_others(step, working, position);
		if (!move->exact)
			move->clause = dql_clause_core(clause);
		return move->clause != NULL ? move : NULL;
	}
	return NULL;
}

/* A step that keeps the column needs no other value of it, and has no move.  NIL on failure. */
static List *
moves_of(const DqlFixpoint *fixpoint, int position, bool *exact)
{
	List *moves = NIL;
	ListCell *lc;

	foreach(lc, fixpoint->steps)
	{
		DqlClause *step = lfirst(lc);
		DqlRel *working = working_scan(fixpoint, step);
		Move *move;

		if (working != NULL && dql_step_keeps(step, working, position))
		{
			*exact = false;
			continue;
		}
		move = list_member_ptr(step->sources, working) ? move_of(step, working, position) : NULL;
		if (move == NULL)
			return NIL;
		*exact &= move->exact;
		moves = lappend(moves, move);
	}
	return moves;
}

static DqlExpr *
matches(DqlExpr *a, DqlExpr *b, bool null_safe)
{
	return null_safe ? dql_same(dql_unwidened(a), b, b->pos)
					 : dql_op("=", dql_unwidened(a), b, b->pos);
}

static DqlExpr *
column_of(const DqlRel *rel, int position)
{
	return dql_ref(list_nth(rel->columns, position), rel->pos);
}

/* A recursion to stand as the model of one that is being made. */
static DqlCte *
new_model(const char *name, const List *like)
{
	DqlCte *model = dql_open_recursion(name, dql_unit());
	ListCell *lc;

	foreach(lc, like)
	{
		const DqlColumn *column = lfirst(lc);

		model->columns =
			lappend(model->columns, dql_typed_column(column->name, column->type, column->typmod));
	}
	return model;
}

/* Has each of the first clauses its like among the others? */
static bool
are_covered(const List *clauses, const List *others, int but_null)
{
	ListCell *lc;
	ListCell *other;

	foreach(lc, clauses)
	{
		bool found = false;

		foreach(other, others)
			found = found || dql_clauses_agree(lfirst(lc), lfirst(other), but_null);
		if (!found)
			return false;
	}
	return true;
}

/* Do the moves go along just the rows of the base, whose other column is where each starts? */
static bool
is_closure(const DqlFixpoint *fixpoint, const List *moves, int position)
{
	bool null_safe = ((Move *) linitial(moves))->null_safe;
	int but_null = null_safe ? -1 : 1 - position;
	List *pairs = NIL;
	ListCell *lc;

	if (list_length(fixpoint->model->columns) != 2)
		return false;
	foreach(lc, moves)
	{
		const Move *move = lfirst(lc);
		DqlClause *pair = dql_copy_clause(move->clause);

		if (move->null_safe != null_safe)
			return false;
		if (position == 0)
			pair->outputs = list_make2(lsecond(pair->outputs), linitial(pair->outputs));
		pairs = lappend(pairs, pair);
	}
	return are_covered(pairs, fixpoint->bases, but_null) &&
		   are_covered(fixpoint->bases, pairs, but_null);
}

/* R(a, b) :- E(a, x), R(x, b), which keeps b. */
static DqlCte *
reversed_closure(const DqlFixpoint *fixpoint, bool null_safe, const DqlRestriction *restriction)
{
	int position = restriction->position;
	DqlCte *model = new_model(fixpoint->model->name, fixpoint->model->columns);
	DqlFixpoint reversed = {model, all_restricted(fixpoint->bases, position, restriction)};
	ListCell *lc;

	foreach(lc, fixpoint->bases)
	{
		DqlClause *step = dql_copy_clause(lfirst(lc));
		DqlRel *working = dql_cte_scan(model, NULL, restriction->term->pos);
		ListCell *end = list_nth_cell(step->outputs, position);

		step->sources = lcons(working, step->sources);
		step->terms =
			lcons(matches(lfirst(end), column_of(working, 1 - position), null_safe), step->terms);
		lfirst(end) = column_of(working, position);
		reversed.steps = lappend(reversed.steps, step);
	}
	return dql_fixpoint_cte(&reversed);
}

/*
 * The values from which some moves, or none, lead to one that meets the restriction.
 * With goals, a second column has that one.
 */
static DqlCte *
leading_values(const DqlFixpoint *fixpoint, const List *moves, const DqlRestriction *restriction,
			   bool goals)
{
	DqlColumn *column = list_nth(fixpoint->model->columns, restriction->position);
	DqlColumn *goal = dql_typed_column("goal", column->type, column->typmod);
	bool null_safe = !dql_fixpoint_never_null(fixpoint, restriction->position);
	DqlCte *model = new_model("needed", goals ? list_make2(column, goal) : list_make1(column));
	DqlFixpoint leading = {model,
						   all_restricted(fixpoint->bases, restriction->position, restriction)};
	ListCell *lc;

	foreach(lc, leading.bases)
	{
		DqlClause *base = lfirst(lc);

		base->outputs = list_make1(list_nth(base->outputs, restriction->position));
	}
	foreach(lc, moves)
	{
		DqlClause *step = dql_copy_clause(((Move *) lfirst(lc))->clause);
		DqlClause *start = restricted(step, 1, restriction);
		DqlRel *working = dql_cte_scan(model, NULL, restriction->term->pos);

		start->outputs = list_delete_first(start->outputs);
		leading.bases = lappend(leading.bases, start);

		step->sources = lcons(working, step->sources);
		step->terms =
			lcons(matches(lsecond(step->outputs), column_of(working, 0), null_safe), step->terms);
		step->outputs = list_truncate(step->outputs, 1);
		if (goals)
			step->outputs = lappend(step->outputs, column_of(working, 1));
		leading.steps = lappend(leading.steps, step);
	}
	foreach(lc, leading.bases)
	{
		DqlClause *base = lfirst(lc);

		if (goals)
			base->outputs = lappend(base->outputs, linitial(base->outputs));
	}
	model = dql_fixpoint_cte(&leading);
	model->seeded = true;
	return model;
}

/* Each row of the base whose column leads to a goal, with the goal in its place. */
static DqlCte *
joined_to_base(const DqlFixpoint *fixpoint, DqlCte *leading, int position, DqlPos pos)
{
	bool null_safe = !dql_fixpoint_never_null(fixpoint, position);
	DqlRel *all = NULL;
	ListCell *lc;

	foreach(lc, fixpoint->bases)
	{
		DqlClause *clause = dql_copy_clause(lfirst(lc));
		DqlRel *values = dql_cte_scan(leading, NULL, pos);
		ListCell *end = list_nth_cell(clause->outputs, position);
		DqlRel *rel;

		clause->sources = lcons(values, clause->sources);
		clause->terms = lcons(matches(lfirst(end), column_of(values, 0), null_safe), clause->terms);
		lfirst(end) = column_of(values, 1);
		rel = dql_clause_rel(clause, fixpoint->model->columns);
		all = all != NULL ? dql_setop(DQL_UNION_ALL, all, rel, pos) : rel;
	}
	return dql_cte(fixpoint->model->name, dql_distinct(all));
}

static DqlCte *
within_magic_set(const DqlFixpoint *fixpoint, DqlCte *leading, int position, DqlPos pos)
{
	DqlColumn *column = list_nth(fixpoint->model->columns, position);
	DqlRestriction among = {position, column, .partner = leading,
							.other = dql_ref(linitial(leading->columns), pos)};

	among.term =
		matches(dql_ref(column, pos), among.other, !dql_fixpoint_never_null(fixpoint, position));
	return dql_fixpoint_cte(&(DqlFixpoint){fixpoint->model,
										   all_restricted(fixpoint->bases, position, &among),
										   all_restricted(fixpoint->steps, position, &among)});
}

/* As the columns of a recursive UNION must be. */
static bool
is_hashable(Oid type)
{
	return OidIsValid(lookup_type_cache(type, TYPECACHE_HASH_PROC)->hash_proc);
}

DqlCte *
dql_restrict_recursion(const DqlFixpoint *fixpoint, const DqlRestriction *restriction)
{
	const DqlCte *cte = fixpoint->model;
	int position = restriction->position;
	DqlPos pos = restriction->term->pos;
	bool exact = cte->distinct;
	List *moves;

	if (dql_keeps_column(fixpoint, position))
		return dql_fixpoint_cte(&(DqlFixpoint){
			cte, all_restricted(fixpoint->bases, position, restriction), fixpoint->steps});

	moves = moves_of(fixpoint, position, &exact);
	if (moves == NIL)
		return NULL;
	if (exact && is_closure(fixpoint, moves, position))
		return reversed_closure(fixpoint, ((Move *) linitial(moves))->null_safe, restriction);

	/* These two cost more than the whole recursion where most values are wanted. */
	if (!restriction->selective || cte->outer != NIL ||
		!is_hashable(((DqlColumn *) list_nth(cte->columns, position))->type))
		return NULL;
	if (exact)
		return joined_to_base(fixpoint, leading_values(fixpoint, moves, restriction, true),
							  position, pos);
	return within_magic_set(fixpoint, leading_values(fixpoint, moves, restriction, false), position,
							pos);
}
