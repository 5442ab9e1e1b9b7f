/*
 * rules.c
 *	  A text's rules as WITH queries.
 *
 * SQL has no mutual recursion, so the rules of a cycle share one query.  Its rows
 * start with the number of the rule they belong to.  The rules share its other columns
 * too, where they have the same type, and leave those that they do not need null.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/bitmapset.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/local.h"
#include "dql/sema/termination.h"
#include "dql/syntax/names.h"

/* A clause, or one side of a || in it. */
typedef struct Branch
{
	DeclRule *rule;
	const DeclItem *clause;
	List *atoms;
	const DeclRule *reads; /* the rule of its cycle that it uses, or NULL */
	int guessed;		   /* the revision of that rule's types that it was last tried with */
} Branch;

struct DeclCycle
{
	DeclContext *context;
	List *rules;
	List *steps;  /* Branch */
	List *layout; /* of several rules: a null column for each that they share */
	DqlRecursion recursion;
	DqlCte *self;  /* while steps are lowered */
	bool guessing; /* a step is lowered only to learn its rule's types */
};

static DeclRule *
rule_for(DeclContext *context, Oid layer, const char *view)
{
	DeclRule *rule;
	ListCell *cell;

	foreach(cell, context->rules)
	{
		rule = lfirst(cell);
		if (rule->layer == layer && strcmp(rule->view, view) == 0)
			return rule;
	}
	rule = palloc0(sizeof(DeclRule));
	rule->number = list_length(context->rules);
	rule->view = view;
	rule->layer = layer;
	context->rules = lappend(context->rules, rule);
	return rule;
}

/* The rules of a standpoint that a later statement has yet to declare are left out. */
List *
dql_decl_rules(DeclContext *context)
{
	ListCell *cell;

	if (context->rules)
		return context->rules;
	foreach(cell, context->text->clauses)
	{
		DeclItem *clause = lfirst(cell);
		Oid layer = clause->standpoint ? dql_schema_find(clause->standpoint->name) : InvalidOid;
		DeclRule *rule;

		if (clause->standpoint && !OidIsValid(layer))
			continue;
		rule = rule_for(context, layer, dql_snake_case(clause->name.text));
		rule->clauses = lappend(rule->clauses, clause);
		rule->open |= dql_decl_has_attribute(clause, "world", "open");
		rule->closed |= dql_decl_has_attribute(clause, "world", "closed");
		if (rule->open && rule->closed)
			dql_decl_report_two_worlds(clause, clause->name.pos);
	}
	return context->rules;
}

DeclRule *
dql_decl_find_rule(const DeclEnv *env, Oid layer, DqlName name)
{
	List *rules = dql_decl_rules(env->context);
	const char *snake = rules ? dql_snake_case(name.text) : NULL;
	ListCell *cell;

	foreach(cell, rules)
	{
		DeclRule *rule = lfirst(cell);

		if (rule->layer == layer && !rule->stored &&
			(strcmp(rule->view, snake) == 0 || pg_strcasecmp(rule->view, name.text) == 0))
			return rule;
	}
	return NULL;
}

/* The rule that a type's name means, or NULL.  Another notation's comes after all else. */
DeclRule *
dql_decl_type_rule(const DeclEnv *env, DeclName name)
{
	List *layers = NIL;
	ListCell *cell;

	if (name.schema.text)
		return dql_decl_find_rule(env, dql_decl_standpoint(name.schema), name.name);
	if (env->context->text->clauses)
		layers = lappend_oid(list_copy(env->layers), env->standpoint);
	foreach(cell, layers)
	{
		DeclRule *rule = dql_decl_find_rule(env, lfirst_oid(cell), name.name);

		if (rule || dql_table_find(lfirst_oid(cell), name.name))
			return rule;
	}
	if (dql_decl_is_builtin_type(name) || dql_decl_find_type(env, name) ||
		OidIsValid(dql_user_type_find(InvalidOid, name.name)))
		return NULL;
	return dql_decl_foreign_rule(env, name);
}

static const DeclItem *
first_clause(const DeclRule *rule)
{
	return linitial(rule->clauses);
}

/* For each head variable the type that some clause gives it, or NULL. */
static List *
declared_types(DeclContext *context, const DeclRule *rule)
{
	List *types = dql_list_repeat(NULL, list_length(first_clause(rule)->params));
	ListCell *cell;
	ListCell *head;
	ListCell *type;

	foreach(cell, rule->clauses)
	{
		const DeclItem *clause = lfirst(cell);

		dql_decl_check_unique(clause->params, "head variable");
		if (list_length(clause->params) != list_length(types))
			dql_error(clause->name.pos, "validation/arity",
					  errmsg("the clauses of rule \"%s\" have heads of different lengths",
							 clause->name.text));
		forboth(head, clause->params, type, types)
			if (lfirst(type) == NULL && ((DeclField *) lfirst(head))->type)
				lfirst(type) = dql_decl_resolve_type(dql_decl_env(context, clause),
													 ((DeclField *) lfirst(head))->type);
	}
	return types;
}

/* An entity type in the head is one more atom. */
static List *
head_atoms(const DeclEnv *env)
{
	List *atoms = NIL;
	ListCell *cell;

	foreach(cell, env->item->params)
	{
		const DeclField *head = lfirst(cell);

		if (!head->type || head->type->form != DECL_FORM_NAMED || head->type->args ||
			dql_decl_resolve_type(env, head->type)->table == NULL)
			continue;
		atoms = lappend(atoms,
						dql_decl_typed_node(dql_decl_variable_node(head->name), head->type->name));
	}
	return atoms;
}

static DeclType *
revise_type(DeclRule *rule, int position, DeclType *type)
{
	lfirst(list_nth_cell(rule->types, position)) = type;
	rule->revision++;
	return type;
}

/* A head variable as a column.  With no declared type, it is an entity if any clause says so. */
static DqlExpr *
head_value(DeclScope *scope, DeclRule *rule, int position, DeclValue *value, DqlPos pos)
{
	bool inferred = list_nth(rule->declared, position) == NULL;
	DeclType *type = list_nth(rule->types, position);

	if (type == NULL || (inferred && type->sort == DECL_SORT_SCALAR && value->table))
		type = revise_type(rule, position, dql_decl_type_of(value, pos));
	if (type->table)
	{
		Oid key_type = dql_decl_stored_type(type, pos);
		DqlExpr *key = linitial(dql_decl_as_entity(scope, value, type->table, pos)->key);

		return dql_decl_convert(key, key_type, pos);
	}
	if (!inferred || value->sort != DECL_SORT_SCALAR)
		return dql_decl_pack(scope, value, type, pos);

	/* A rule that is alone in its query has its columns widened by the union itself. */
	if (rule->tag != 0)
	{
		Oid wider = dql_common_type(list_make2(dql_null(type->oid), value->expr), "UNION", pos);

		if (wider != type->oid)
			revise_type(rule, position, dql_decl_sql_type(wider));
	}
	return value->expr;
}

static DeclScope *
solve_branch(DeclContext *context, const Branch *branch, bool alone)
{
	DeclScope *scope = dql_decl_scope(dql_decl_env(context, branch->clause), NULL);
	List *atoms = dql_decl_conjuncts(list_concat(head_atoms(scope->env), branch->atoms));
	ListCell *cell;

	foreach(cell, branch->clause->params)
		scope->outputs =
			lappend(scope->outputs, dql_decl_variable_node(((DeclField *) lfirst(cell))->name));

	/* If all its variables are in the head, its bindings are the rule's tuples as they are. */
	dql_decl_declare(scope, atoms);
	scope->as_set = !alone || list_length(scope->variables) != list_length(branch->clause->params);
	dql_decl_solve(scope, dql_decl_prepare_atoms(scope, atoms));
	return scope;
}

/* alone says that it is its rule's only one, and must give no tuple twice. */
static DqlRel *
lower_branch(DeclContext *context, const Branch *branch, bool alone)
{
	DqlRecursion *recursion = &branch->rule->cycle->recursion;
	DqlGates around = context->c->gates;
	DqlGates *gates = palloc(sizeof(DqlGates));
	bool distinct;
	List *columns = NIL;
	DeclScope *scope;
	DqlRel *rel;

	context->c->gates = *gates = dql_apply_toggles(around, branch->clause->toggles);
	scope = solve_branch(context, branch, alone);
	distinct = !scope->as_set;
	for (int i = 0; i < list_length(branch->clause->params); i++)
	{
		const DeclField *head = list_nth(branch->clause->params, i);
		DqlName label = ((DeclField *) list_nth(first_clause(branch->rule)->params, i))->name;
		DeclValue *value = dql_decl_value(scope, list_nth(scope->outputs, i));
		DqlExpr *expr = head_value(scope, branch->rule, i, value, head->name.pos);

		dql_check_name_length(label.text, label.pos);
		columns = lappend(columns, dql_column(label.text, expr));
		distinct &= expr->kind == DQL_EXPR_COLUMN;

		/* An entity that some step has reached is one of only so many. */
		if (value->has_row || (value->table && ((DqlExpr *) linitial(value->key))->column))
			recursion->finite = lappend(recursion->finite, llast(columns));
	}
	context->c->gates = around;

	rel = dql_project(dql_decl_rel(scope), columns);
	rel->gates = gates;
	return alone && !distinct ? dql_distinct(rel) : rel;
}

static List *
null_columns(const DeclRule *rule)
{
	List *columns = NIL;
	ListCell *head;
	ListCell *type;

	forboth(head, first_clause(rule)->params, type, rule->types)
	{
		DqlName name = ((DeclField *) lfirst(head))->name;
		const DeclType *its = lfirst(type);

		columns = lappend(
			columns, dql_column(name.text, dql_null(its->table ? dql_decl_stored_type(its, name.pos)
															   : its->oid)));
	}
	return columns;
}

/* Each of the rule's columns takes the first of its type that the rule has not taken yet. */
static void
assign_slots(DeclCycle *cycle, DeclRule *rule)
{
	ListCell *cell;

	foreach(cell, null_columns(rule))
	{
		const DqlColumn *column = lfirst(cell);
		int slot = 1;

		CHECK_FOR_INTERRUPTS();
		while (slot < list_length(cycle->layout) &&
			   (((DqlColumn *) list_nth(cycle->layout, slot))->type != column->type ||
				list_member_int(rule->slots, slot)))
			slot++;
		if (slot == list_length(cycle->layout))
			cycle->layout = lappend(cycle->layout, lfirst(cell));
		rule->slots = lappend_int(rule->slots, slot);
	}
}

/* One rule's tuples in the columns of the query that its cycle shares. */
static DqlRel *
share_columns(DqlRel *rel, const DeclRule *rule)
{
	List *columns = list_make1(dql_column("rule", dql_int(rule->tag)));
	DqlRel *shared;
	ListCell *slot;
	ListCell *cell;

	if (rule->tag == 0)
		return rel;
	for_each_from(cell, rule->cycle->layout, 1)
	{
		const DqlColumn *model = lfirst(cell);

		columns = lappend(columns, dql_column(model->name, model->expr));
	}
	forboth(slot, rule->slots, cell, rel->columns)
		lfirst(list_nth_cell(columns, lfirst_int(slot))) = lfirst(cell);
	shared = dql_project(rel, columns);
	shared->gates = rel->gates;
	return shared;
}

static List *
lower_steps(DqlCte *self, void *arg)
{
	DeclCycle *cycle = arg;
	List *steps = NIL;
	ListCell *cell;

	cycle->self = self;
	foreach(cell, cycle->steps)
		steps = lappend(steps, share_columns(lower_branch(cycle->context, lfirst(cell), false),
											 ((Branch *) lfirst(cell))->rule));
	cycle->self = NULL;
	return steps;
}

static Branch *
new_branch(DeclRule *rule, const DeclItem *clause, List *atoms, const DeclRule *reads)
{
	Branch *branch = palloc(sizeof(Branch));

	*branch = (Branch){rule, clause, atoms, reads, .guessed = -1};
	return branch;
}

/* Returns the branches that are not recursive, and adds the others to the cycle's steps. */
static List *
sort_branches(DeclCycle *cycle, DeclRule *rule)
{
	List *bases = NIL;
	ListCell *clause;
	ListCell *cell;

	foreach(clause, rule->clauses)
	{
		const DeclUse *use = dql_decl_recursive_use(rule, lfirst(clause), cycle->rules);
		List *plain = use ? NIL : list_make1(((DeclItem *) lfirst(clause))->atoms);

		if (use)
			cycle->steps = lappend(
				cycle->steps,
				new_branch(rule, lfirst(clause),
						   dql_decl_split_clause(lfirst(clause), use->atom, &plain), use->rule));
		foreach(cell, plain)
			bases = lappend(bases, new_branch(rule, lfirst(clause), lfirst(cell), NULL));
	}
	return bases;
}

static bool
is_typed(const DeclRule *rule)
{
	return !list_member_ptr(rule->types, NULL);
}

static bool
needs_guess(const DeclRule *rule)
{
	return !is_typed(rule) || (rule->tag != 0 && list_member_ptr(rule->declared, NULL));
}

/*
 * A rule with only recursive clauses gets its types from one that reads a rule that has
 * them.  Rules that share columns must know how wide theirs get, too.
 */
static void
infer_types(DeclCycle *cycle)
{
	ListCell *cell;

	cycle->guessing = true;
	for (bool learned = true; learned;)
	{
		learned = false;
		foreach(cell, cycle->steps)
		{
			Branch *step = lfirst(cell);

			if (!needs_guess(step->rule) || !is_typed(step->reads) ||
				step->guessed == step->reads->revision)
				continue;
			step->guessed = step->reads->revision;
			learned = true;
			lower_branch(cycle->context, step, false);
		}
	}
	cycle->guessing = false;

	foreach(cell, cycle->rules)
		if (!is_typed(lfirst(cell)))
			dql_error(first_clause(lfirst(cell))->name.pos, "validation/recursion",
					  errmsg("rule \"%s\" has no clause to start from",
							 first_clause(lfirst(cell))->name.text));
}

static DqlCte *
lower_cycle(DeclCycle *cycle, const List *bases, DqlName name)
{
	DeclRule *first = linitial(cycle->rules);
	List *rels = NIL;
	DqlRel *base = NULL;
	ListCell *branch;
	ListCell *cell;

	foreach(branch, bases)
		rels = lappend(rels, lower_branch(cycle->context, lfirst(branch),
										  list_length(bases) == 1 && cycle->steps == NIL));
	infer_types(cycle);
	if (first->tag != 0)
	{
		cycle->layout = list_make1(dql_column("rule", dql_int(0)));
		foreach(cell, cycle->rules)
			assign_slots(cycle, lfirst(cell));
	}
	forboth(branch, bases, cell, rels)
	{
		DqlRel *rel = share_columns(lfirst(cell), ((Branch *) lfirst(branch))->rule);

		base = base ? dql_setop(DQL_UNION, base, rel, ((Branch *) lfirst(branch))->clause->name.pos)
					: rel;
	}

	if (cycle->steps == NIL)
		return dql_cte(first->view, base);
	if (base == NULL)
		base = share_columns(
			dql_project(dql_filter(dql_unit(), dql_bool(false)), null_columns(first)), first);
	cycle->recursion = (DqlRecursion){.name = name,
									  .sql_name = first->view,
									  .base = base,
									  .steps = lower_steps,
									  .arg = cycle,
									  .gates = &cycle->context->c->gates,
									  .as_set = true,
									  .nonlinear_error = "limitation/nonlinear_recursion"};
	return dql_recursion(&cycle->recursion);
}

/* Find the rule's types and, unless its cycle is being lowered just now, its WITH query. */
void
dql_decl_lower_rule(DeclContext *context, DeclRule *rule, DqlPos pos)
{
	DeclCycle *around = context->current;
	DeclCycle *cycle = rule->cycle;
	List *bases = NIL;
	DqlCte *cte;
	ListCell *cell;

	check_stack_depth();
	if (rule->cte ||
		(cycle && cycle == around && (cycle->self || (cycle->guessing && is_typed(rule)))))
		return;
	if (cycle)
		dql_error(pos, "validation/unstratified",
				  errmsg("rule \"%s\" is needed here before it is complete",
						 first_clause(rule)->name.text));

	context->current = cycle = palloc0(sizeof(DeclCycle));
	cycle->context = context;
	cycle->rules = list_append_unique_ptr(dql_decl_cycle_of(context, rule), rule);
	foreach(cell, cycle->rules)
		((DeclRule *) lfirst(cell))->cycle = cycle;
	foreach(cell, cycle->rules)
	{
		DeclRule *member = lfirst(cell);

		member->declared = declared_types(context, member);
		member->types = list_copy(member->declared);
		bases = list_concat(bases, sort_branches(cycle, member));
		member->tag = list_length(cycle->rules) > 1 ? foreach_current_index(cell) + 1 : 0;
	}

	cte = lower_cycle(cycle, bases, first_clause(rule)->name);
	foreach(cell, cycle->rules)
	{
		((DeclRule *) lfirst(cell))->cte = cte;
		((DeclRule *) lfirst(cell))->cycle = NULL;
	}
	context->current = around;
}

/* The rule's tuples, with a column for each head variable. */
DqlRel *
dql_decl_scan_rule(DeclContext *context, DeclRule *rule, DqlPos pos)
{
	List *columns = NIL;
	DqlRel *scan;
	ListCell *slot;
	ListCell *head;

	dql_decl_lower_rule(context, rule, pos);
	if (rule->cycle && rule->cycle->guessing)
		return dql_project(dql_unit(), null_columns(rule));

	scan = dql_cte_scan(rule->cycle ? rule->cycle->self : rule->cte, rule->view, pos);
	if (rule->tag == 0)
		return scan;
	forboth(slot, rule->slots, head, first_clause(rule)->params)
		columns =
			lappend(columns, dql_column(((DeclField *) lfirst(head))->name.text,
										dql_ref(list_nth(scan->columns, lfirst_int(slot)), pos)));
	return dql_project(dql_filter(scan, dql_op("=", dql_ref(linitial(scan->columns), pos),
											   dql_int(rule->tag), pos)),
					   columns);
}

/* The same as a query of its own. */
DqlRel *
dql_decl_rule_rel(DeclContext *context, DeclRule *rule)
{
	DqlRel *scan = dql_decl_scan_rule(context, rule, first_clause(rule)->name.pos);

	return rule->cte->steps || rule->tag ? scan : rule->cte->rel;
}

/*
 * A local rule is checked even if nothing uses it.
 * One that another reads is checked there, and a cycle's are all in its first.
 */
void
dql_decl_check_rules(DeclContext *context)
{
	Bitmapset *read = NULL;
	ListCell *cell;
	ListCell *use;

	foreach(cell, dql_decl_rules(context))
		dql_decl_lower_rule(context, lfirst(cell), first_clause(lfirst(cell))->name.pos);
	foreach(cell, context->rules)
		foreach(use, dql_decl_rule_uses(context, lfirst(cell)))
		{
			const DeclRule *used = ((DeclUse *) lfirst(use))->rule;

			if (used->cte != ((DeclRule *) lfirst(cell))->cte)
				read = bms_add_member(read, used->number);
		}
	foreach(cell, context->rules)
		if (!bms_is_member(((DeclRule *) lfirst(cell))->number, read) &&
			((DeclRule *) lfirst(cell))->tag <= 1)
			dql_prepare(context->c, dql_decl_rule_rel(context, lfirst(cell)));
}
