/*
 * step.c
 *	  What follows a dot: a property, a field, a role or a predicate.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/step.h"
#include "dql/syntax/names.h"

static bool
names_forward_role(const DqlTable *table, const DqlProperty *property)
{
	size_t length = strlen(property->name);

	return (length <= 3 || pg_strcasecmp(property->name + length - 3, "_id") != 0) &&
		   dql_foreign_key_on(table, property) != NULL;
}

static DqlRole *
find_role(DqlName name, const DqlTable *from, const DqlTable *to)
{
	return dql_role_find(&(DqlRoleSearch){.name = name, .from = from, .to = to});
}

DeclStep
dql_decl_role_step(const DeclEnv *env, DqlRole *role, DqlPos pos)
{
	return (DeclStep){.role = role,
					  .predicate = role->through ? dql_decl_role_predicate(env, role, pos) : NULL};
}

static void
pg_attribute_noreturn() report_no_member(const char *owner, DqlName name, const List *names)
{
	dql_error(name.pos, "resolution/column_not_found",
			  errmsg("%s has no property or role \"%s\"", owner, name.text),
			  dql_errhint_nearest(name.text, names));
}

/* patterns has at least one, even if the step has no arguments. */
DeclStep
dql_decl_resolve_step(DeclScope *scope, DqlTable *from, const DqlAst *node, const List *patterns)
{
	DqlName name = dql_ast_name(node);
	List *types = dql_decl_pattern_types(patterns);
	bool binary = list_length(patterns) == 1;
	DqlTable *to = linitial(types) == NULL && dql_decl_repeat(node) ? from : linitial(types);
	DeclStep step = {.property = dql_property_find(from, name)};
	DqlRole *role;

	if (step.property && !dql_decl_arguments(node) && !dql_decl_repeat(node) &&
		!names_forward_role(from, step.property))
		return step;

	role = binary ? find_role(name, from, to) : NULL;
	if (role)
		return dql_decl_role_step(scope->env, role, name.pos);

	/* A role to some other type is kept for last, to be refused for that reason. */
	role = binary && to ? find_role(name, from, NULL) : NULL;
	if (role == NULL || !dql_name_match(name.text, role->to.table->name))
		step.predicate =
			dql_decl_find_predicate(scope->env, dql_decl_name(node), lcons(from, types));
	if (step.predicate)
		return (DeclStep){.predicate = step.predicate};
	if (role)
		return dql_decl_role_step(scope->env, role, name.pos);

	step.derived = step.property ? NULL : dql_derived_member_find(from, name);
	if (step.property == NULL && step.derived == NULL)
		step.predicate = dql_decl_foreign_predicate(scope->env, dql_decl_name(node),
													lcons(from, dql_decl_pattern_types(patterns)));
	if (step.predicate)
		return step;
	if (step.property == NULL && step.derived == NULL)
		report_no_member(
			psprintf("type \"%s\"", from->name), name,
			list_concat(dql_member_names(from), dql_role_names(&(DqlRoleSearch){.from = from})));
	if (!binary || dql_decl_repeat(node))
		dql_error(name.pos, "validation/type",
				  errmsg("\"%s\" is a property of type \"%s\", not a role", name.text, from->name),
				  dql_decl_repeat(node) ? errhint("For arithmetic, put a space before + or *.")
										: 0);
	return step;
}

/* The pairs of ends of a role or a predicate. */
DeclTuples *
dql_decl_step_tuples(DeclScope *scope, const DeclStep *step, DqlPos pos)
{
	DqlForeignKey *key;
	DeclScope *inner;
	DeclTuples *tuples;
	DeclValue *target;

	if (step->predicate)
		return dql_decl_predicate_tuples(scope, step->predicate);

	key = step->role->from.key;
	inner = dql_decl_scope(scope->env, NULL);
	inner->rel = dql_scan(key->table, NULL, pos);
	tuples = palloc0(sizeof(DeclTuples));
	tuples->row = dql_decl_scanned(key->table, inner->rel);
	target = dql_decl_follow(inner, tuples->row, key, pos);

	tuples->rel = inner->rel;
	tuples->values = step->role->kind == DQL_ROLE_FORWARD ? list_make2(tuples->row, target)
														  : list_make2(target, tuples->row);
	tuples->distinct = true;
	return tuples;
}

/* A backward role gives a Set even along a unique key; a single computed link does not. */
static bool
is_single(const DqlRole *role)
{
	return role->to_one && role->kind != DQL_ROLE_BACKWARD;
}

/* The one value that the step gives, or NULL if it gives a set. */
static DeclValue *
single_value(DeclScope *scope, DeclValue *subject, const DeclStep *step, DqlPos pos)
{
	if (step->property)
		return dql_decl_property(subject, step->property, pos);
	if (step->derived)
		return dql_decl_member(scope, subject, step->derived, pos);
	if (step->role && step->role->kind == DQL_ROLE_FORWARD)
		return dql_decl_follow(scope, subject, step->role->from.key, pos);
	return NULL;
}

/* A step from an entity that is not repeated. */
DqlTruth
dql_decl_take_step(DeclScope *scope, DeclValue *subject, const DeclStep *step, List *patterns,
				   DqlPos pos)
{
	DeclPattern *from = dql_decl_pattern(subject, NULL, pos);
	DeclPattern *to = linitial(patterns);
	DeclValue *value = single_value(scope, subject, step, pos);

	if (step->derived && step->derived->many)
		return dql_decl_match(scope, dql_decl_unnest(scope, value, pos)->tuples, patterns, false);
	if (value)
		return dql_decl_unify(scope, subject, value, to);
	if (step->role == NULL || step->role->through)
		return dql_decl_ask(scope, step->predicate, lcons(from, list_copy(patterns)));

	/* Backward to a row that is at hand is forward from it. */
	if (to->value && to->value->properties &&
		dql_table_is_a(to->value->table, step->role->to.table))
		return dql_decl_unify(scope, to->value,
							  dql_decl_follow(scope, to->value, step->role->to.key, pos), from);
	return dql_decl_match(scope, dql_decl_step_tuples(scope, step, pos), list_make2(from, to),
						  false);
}

static DeclValue *
struct_field(DeclValue *record, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	DeclValue *field;
	ListCell *label;
	ListCell *cell;

	forboth(label, record->labels, cell, record->fields)
		dql_lookup_offer(&lookup, lfirst(label), lfirst(cell));
	field = dql_lookup_finish(&lookup, "field");
	if (field == NULL)
		report_no_member("the struct", name, record->labels);
	return field;
}

/* What stands before the dot, as something that has members. */
static DeclValue *
as_subject(DeclScope *scope, DeclValue *value, const DqlAst *node)
{
	const DqlAst *left = dql_decl_left(node);

	if (value->sort == DECL_SORT_SCALAR)
		value = dql_decl_unpack(scope, value->expr, dql_decl_sql_type(value->expr->type));
	if (value->sort == DECL_SORT_SCALAR && left->kind == DQL_AST_NAME)
		dql_error(left->pos, "validation/unbound",
				  errmsg("variable \"%s\" is not known to be an entity", left->text),
				  errhint("Give it a type with an atom, %s: Type.", left->text));
	if (value->sort == DECL_SORT_SCALAR)
		report_no_member(dql_decl_describe(value), dql_ast_name(node), NIL);
	if (value->sort == DECL_SORT_STRUCT &&
		(dql_decl_repeat(node) || list_length(dql_decl_arguments(node)) > 1))
		dql_error(node->pos, "validation/type",
				  errmsg("a struct has fields, but no role \"%s\"", node->text));
	return value;
}

static DeclPattern *
fresh_pattern(DqlTable *type, DqlPos pos)
{
	DeclVariable *variable = dql_decl_add_variable(NULL, (DqlName){"target", pos});

	variable->type = type;
	return dql_decl_pattern(NULL, variable, pos);
}

static DqlTruth step_from(DeclScope *scope, DeclValue *subject, const DqlAst *node, List *patterns,
						  bool *single);

/*
 * Take a step from every element of a collection, or repeat one from an entity.
 * The tuples have a value for each of the patterns.  Where a role's set is taken
 * for many owners, the tuples are those of all owners and start with theirs.
 */
static DeclValue *
step_from_each(DeclScope *scope, DeclValue *subject, const DqlAst *node, const List *patterns)
{
	DeclScope *inner = dql_decl_scope(scope->env, scope);
	DeclTuples *tuples = palloc0(sizeof(DeclTuples));
	DeclValue *ends = dql_decl_set_of(tuples, NULL);
	DeclValue *element = subject;
	List *fresh = NIL;
	bool single;
	ListCell *cell;

	inner->tagged = scope->env->across;
	inner->select = scope->select;
	inner->outputs = scope->outputs;

	/* Repeats are dropped after each step of a chain, or they would multiply. */
	inner->as_set = subject->tuples && dql_decl_is_recursive(subject->tuples->rel);
	if (subject->tuples && subject->owner && !dql_decl_repeat(node) && !scope->narrow &&
		!dql_decl_probing_pays(scope, subject->tuples, linitial(subject->tuples->values),
							   subject->owner))
	{
		List *both = list_make2(fresh_pattern(NULL, node->pos), fresh_pattern(NULL, node->pos));

		dql_decl_require(inner, dql_decl_match(inner, subject->tuples, both, false));
		tuples->values = list_make1(((DeclPattern *) linitial(both))->variable->value);
		element = ((DeclPattern *) lsecond(both))->variable->value;
		ends->owner = subject->owner;
	}
	else if (subject->sort == DECL_SORT_LIST)
		element = dql_decl_open(inner, subject, &ends->order, node->pos);
	inner->as_set = true;

	foreach(cell, dql_decl_pattern_types(patterns))
		fresh = lappend(fresh, fresh_pattern(lfirst(cell), node->pos));
	dql_decl_require(inner,
					 step_from(inner, as_subject(inner, element, node), node, fresh, &single));
	foreach(cell, fresh)
		tuples->values = lappend(tuples->values, ((DeclPattern *) lfirst(cell))->variable->value);

	foreach(cell, tuples->values)
		lfirst(cell) = dql_decl_in_scope(lfirst(cell), NULL, false);
	tuples->rel = dql_decl_rel(inner);
	tuples->disputed = inner->disputes ? dql_or(inner->disputes) : NULL;
	tuples->distinct = subject->sort != DECL_SORT_LIST;
	ends->set = subject->set || !single;
	return ends;
}

/* patterns are the step's arguments, then its path if it names one. */
static DqlTruth
step_from(DeclScope *scope, DeclValue *subject, const DqlAst *node, List *patterns, bool *single)
{
	DeclStep step;

	*single = subject->sort == DECL_SORT_STRUCT;
	if (subject->sort == DECL_SORT_STRUCT)
		return dql_decl_unify(scope, subject, struct_field(subject, dql_ast_name(node)),
							  linitial(patterns));
	if (subject->sort == DECL_SORT_LIST)
	{
		DeclValue *ends = step_from_each(scope, subject, node, patterns);

		if (ends->owner)
			patterns = lcons(dql_decl_pattern(ends->owner, NULL, node->pos), list_copy(patterns));
		return dql_decl_match(scope, ends->tuples, patterns, false);
	}
	if (dql_decl_repeat(node))
		return dql_decl_search(scope, node, dql_decl_pattern(subject, NULL, node->pos), patterns,
							   NULL);

	step = dql_decl_resolve_step(scope, subject->table, node, patterns);
	*single = step.property || (step.derived && !step.derived->many) ||
			  (step.role && is_single(step.role));
	return dql_decl_take_step(scope, subject, &step, patterns, node->pos);
}

static List *
any_end(const DqlAst *node)
{
	return list_make1(dql_decl_pattern(NULL, NULL, node->pos));
}

static DeclValue *
only_element(DeclScope *scope, DeclValue *set, DqlPos pos)
{
	DeclScope *inner = dql_decl_scope(scope->env, scope);
	DeclValue *element;

	inner->as_set = true;
	element = dql_decl_open(inner, set, NULL, pos);
	return dql_decl_single(scope, dql_limit(dql_decl_rel(inner), dql_int(1), NULL), element, pos);
}

/* A step with no arguments. */
DeclValue *
dql_decl_step_value(DeclScope *scope, const DqlAst *node)
{
	DeclValue *subject = as_subject(scope, dql_decl_value(scope, dql_decl_left(node)), node);
	DeclValue *value;
	DeclStep step;

	if (dql_decl_repeat(node) && dql_decl_repeat(node)->path)
		dql_decl_report_unbound(scope, dql_ast_name(dql_decl_repeat(node)->path));
	if (subject->sort == DECL_SORT_STRUCT)
		return struct_field(subject, dql_ast_name(node));
	if (subject->sort == DECL_SORT_LIST || dql_decl_repeat(node))
		return step_from_each(scope, subject, node, any_end(node));

	step = dql_decl_resolve_step(scope, subject->table, node, any_end(node));
	value = single_value(scope, subject, &step, node->pos);
	if (value)
		return value;
	value = dql_decl_set_of(dql_decl_step_tuples(scope, &step, node->pos), subject);
	return step.role && is_single(step.role) ? only_element(scope, value, node->pos) : value;
}

/* As an atom, l.is_active is is_active(l), of which every layer may tell. */
static DqlTruth
property_formula(DeclScope *scope, DeclValue *subject, const DqlProperty *property, DqlPos pos)
{
	DeclPredicate *predicate = NULL;

	if (list_length(scope->env->layers) > 1 && dql_is_truth_type(property->type))
		predicate = dql_decl_find_predicate(scope->env, (DeclName){.name = {property->name, pos}},
											list_make1(subject->table));
	if (predicate)
		return dql_decl_ask(scope, predicate, list_make1(dql_decl_pattern(subject, NULL, pos)));
	return dql_decl_truth(scope, dql_decl_property(subject, property, pos), pos);
}

DqlTruth
dql_decl_step_formula(DeclScope *scope, const DqlAst *node, bool binding)
{
	DeclVariable *start = dql_decl_find_variable(scope, dql_decl_left(node));
	List *patterns = dql_decl_arguments(node)
						 ? dql_decl_patterns(scope, dql_decl_arguments(node), binding)
						 : any_end(node);
	DeclValue *subject;
	DeclStep step;
	bool single;

	if (binding && scope->counts_tuples && dql_decl_arguments(node) == NIL)
		patterns = list_make1(fresh_pattern(NULL, node->pos));
	if (dql_decl_repeat(node) && dql_decl_repeat(node)->path)
		patterns = list_concat(
			patterns, dql_decl_patterns(scope, dql_list(dql_decl_repeat(node)->path), binding));
	if (binding && dql_decl_repeat(node) && start && !start->value && start->type &&
		((DeclPattern *) linitial(patterns))->value)
		return dql_decl_search(scope, node, dql_decl_pattern(NULL, start, dql_decl_left(node)->pos),
							   patterns, NULL);

	subject = as_subject(scope, dql_decl_value(scope, dql_decl_left(node)), node);
	if (dql_decl_arguments(node) || dql_decl_repeat(node) || subject->sort == DECL_SORT_LIST)
		return step_from(scope, subject, node, patterns, &single);
	if (subject->sort == DECL_SORT_STRUCT)
		return dql_decl_truth(scope, struct_field(subject, dql_ast_name(node)), node->pos);

	step = dql_decl_resolve_step(scope, subject->table, node, patterns);
	if (step.property)
		return property_formula(scope, subject, step.property, node->pos);
	if (step.derived && !step.derived->many)
		return dql_decl_truth(scope, dql_decl_member(scope, subject, step.derived, node->pos),
							  node->pos);
	return dql_decl_take_step(scope, subject, &step, patterns, node->pos);
}
