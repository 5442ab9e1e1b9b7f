/*
 * constraint.c
 *	  A constraint or an index as expressions on one row.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/definition.h"

static DqlExpr *
lower_argument(SdlUnit *unit, const SdlAbstract *constraint, const SdlParameter *parameter,
			   const DqlAst *argument)
{
	DqlExpr *value = dql_sdl_lower_scalar(&(SdlScope){unit, SDL_IN_ARGUMENT}, argument);
	const char *what = psprintf("argument of constraint \"%s\"", constraint->item.name.text);
	bool array = type_is_array_domain(value->type) || (value->type == UNKNOWNOID && value->text);

	if (parameter->generic == SDL_CONCRETE)
		return dql_cast(dql_std_expect(value, parameter->type, what, argument->pos),
						parameter->type, -1, argument->pos);
	if (parameter->generic != SDL_ANY_TYPE && array != (parameter->generic == SDL_ANY_ARRAY))
		dql_error(argument->pos, "validation/type",
				  errmsg("%s must be %s, not %s", what, array ? "a scalar" : "an array",
						 dql_std_type_label(value->type)));
	return value;
}

/* One for each parameter. */
static List *
lower_arguments(SdlUnit *unit, const SdlRule *rule)
{
	const List *parameters = rule->constraint->parameters;
	int last = list_length(parameters) - 1;
	List *values = NIL;
	ListCell *lc;

	foreach(lc, rule->arguments)
		values = lappend(values,
						 lower_argument(unit, rule->constraint,
										list_nth(parameters, Min(foreach_current_index(lc), last)),
										lfirst(lc)));
	if (last >= 0 && ((SdlParameter *) llast(parameters))->variadic)
	{
		DqlExpr *gathered = dql_std_array(list_copy_tail(values, last), rule->pos);

		values = lappend(list_truncate(values, last), gathered);
	}
	return values;
}

static SdlValue
subject_of(SdlUnit *unit, SdlType *type, SdlSlot *slot, SdlRow *row, bool indexed, DqlPos pos)
{
	if (type->scalar)
		return dql_sdl_scalar_value(dql_keyword(DQL_DOMAIN_VALUE, getBaseType(type->oid)));
	if (slot == NULL)
		return dql_sdl_object(type, row, pos);
	dql_sdl_settle(unit, slot);
	if (slot->form == SDL_FORM_VIEW)
		dql_error(
			pos, "validation/path",
			errmsg("a constraint or an index cannot read the computed \"%s\", which is a view",
				   slot->name.text));
	/* Only an index can take a link of several columns, which lower_keys then reads. */
	if (slot->columns != NIL && indexed)
		return (SdlValue){.link = slot, .link_row = row};
	return dql_sdl_slot_value(slot, row, pos);
}

/* Adds the columns of a key that is a link of several; false if it is not one. */
static bool
add_link_keys(SdlLowered *lowered, const SdlValue *subject, const DqlAst *key, DqlPos pos)
{
	const SdlSlot *link = key == NULL ? subject->link : NULL;
	ListCell *lc;

	if (key != NULL && subject->row != NULL && key->kind == DQL_AST_MEMBER &&
		dql_sdl_is_subject(linitial(key->args)))
		link = dql_sdl_slot_named(subject->object->slots, key->text);
	if (link == NULL || link->columns == NIL)
		return false;
	foreach(lc, link->columns)
	{
		const DqlProperty *column = lfirst(lc);

		lowered->keys = lappend(lowered->keys, dql_sdl_read(key ? subject->row : subject->link_row,
															column->name, column->type, pos));
	}
	return true;
}

static void
lower_keys(SdlLowered *lowered, const SdlScope *scope, const SdlRule *rule, DqlAst *on)
{
	List *elements = on && on->kind == DQL_AST_ROW ? on->args : list_make1(on);
	DqlPos pos = rule->pos;
	ListCell *lc;

	foreach(lc, elements)
	{
		const DqlAst *key = lfirst(lc);
		SdlValue value = scope->subject;

		if (add_link_keys(lowered, &scope->subject, key, pos))
			continue;
		if (key != NULL && key->kind == SDL_AST_SORT_KEY)
			lowered->descending = bms_add_member(lowered->descending, list_length(lowered->keys));
		if (key != NULL && (key->kind == SDL_AST_SORT_KEY || key->kind == SDL_AST_NAMED))
			key = linitial(key->args);
		if (rule->method != NULL && strcmp(rule->method, "fts::index") == 0)
			value = dql_sdl_scalar_value(dql_sdl_text_index_key(scope, key));
		else if (key != NULL)
			value = dql_sdl_storable(scope->unit, dql_sdl_lower_single(scope, key), pos);
		lowered->keys = lappend(lowered->keys, dql_std_known(value.expr, pos));
	}
}

/* A condition for each single link that must be present for the rule to apply. */
static List *
guards_of(SdlRow *row, DqlPos pos)
{
	List *present = NIL;
	ListCell *lc;

	foreach(lc, row->guards)
		present = lappend(present,
						  dql_test(DQL_IS_NOT_NULL, dql_sdl_slot_value(lfirst(lc), row, pos).expr));
	return present;
}

static void
add_conditions(SdlLowered *lowered, const List *conditions)
{
	List *lifted = NIL;
	const ListCell *lc;

	if (conditions == NIL)
		return;
	lowered->predicate = dql_and(conditions);
	foreach(lc, conditions)
		lifted = lappend(lifted, dql_not(lfirst(lc)));
	if (lowered->test != NULL)
		lowered->test = dql_or(lappend(lifted, lowered->test));
}

static void
find_columns(SdlLowered *lowered, const SdlSlot *slot, const DqlExpr *bare_test)
{
	List *tested = bare_test ? dql_expr_columns(NIL, bare_test) : NIL;
	ListCell *lc;

	foreach(lc, lowered->keys)
		lowered->columns = dql_expr_columns(lowered->columns, lfirst(lc));
	if (lowered->predicate != NULL)
		lowered->columns = dql_expr_columns(lowered->columns, lowered->predicate);
	if (slot != NULL)
		lowered->column = slot->column;
	else if (list_length(tested) == 1)
		lowered->column = ((DqlColumn *) linitial(tested))->name;
}

SdlLowered
dql_sdl_lower_rule(SdlUnit *unit, SdlType *type, const SdlAppliedRule *applied)
{
	const SdlRule *rule = applied->rule;
	const SdlAbstract *constraint = rule->constraint;
	SdlRow row = {0};
	bool indexed = rule->on == NULL && rule->except == NULL && constraint != NULL &&
				   constraint->on == NULL && constraint->test == NULL;
	SdlScope own = {unit, SDL_IN_RULE,
					subject_of(unit, type, applied->slot, &row, indexed, rule->pos)};
	SdlScope inner = own;
	DqlAst *on = rule->on || !constraint ? rule->on : constraint->on;
	SdlLowered lowered = {0};
	DqlExpr *test = NULL;
	List *conditions = NIL;

	if (constraint != NULL)
	{
		inner.parameters = constraint->parameters;
		inner.arguments = lower_arguments(unit, rule);
		inner.blame = rule->pos;
	}
	if (constraint == NULL || constraint->exclusive)
		lower_keys(&lowered, rule->on ? &own : &inner, rule, on);
	if (constraint != NULL && constraint->test != NULL)
	{
		if (on != NULL)
			inner.subject = dql_sdl_lower(rule->on ? &own : &inner, on);
		lowered.test = test = dql_std_expect(
			dql_sdl_lower_scalar(&inner, constraint->test), BOOLOID,
			psprintf("the test of constraint \"%s\"", constraint->item.name.text), rule->pos);
	}

	if (rule->except != NULL)
		conditions = list_make1(
			dql_test(DQL_IS_NOT_TRUE, dql_std_expect(dql_sdl_lower_scalar(&own, rule->except),
													 BOOLOID, "\"except\"", rule->except->pos)));
	if (type->scalar)
		conditions = lappend(conditions, dql_test(DQL_IS_NOT_NULL, own.subject.expr));
	add_conditions(&lowered, list_concat(conditions, guards_of(&row, rule->pos)));
	find_columns(&lowered, applied->slot, test);
	return lowered;
}

/* A subject may be a tuple. */
static void
check_subject(const SdlScope *scope, DqlAst *on, bool indexed)
{
	List *elements = on && indexed && on->kind == DQL_AST_ROW ? on->args : list_make1(on);
	ListCell *lc;

	foreach(lc, elements)
	{
		if (lfirst(lc) != NULL)
			dql_sdl_check_names(scope, lfirst(lc));
	}
}

static void
check_pointer(SdlUnit *unit, const SdlItem *pointer)
{
	SdlScope scope = {unit, SDL_IN_RULE};
	ListCell *lc;
	ListCell *argument;

	foreach(lc, pointer->rules)
	{
		const SdlRule *rule = lfirst(lc);

		foreach(argument, rule->arguments)
			dql_sdl_check_names(&(SdlScope){unit, SDL_IN_ARGUMENT}, lfirst(argument));
		if (rule->method == NULL || strcmp(rule->method, "fts::index") != 0)
			check_subject(&scope, rule->on,
						  rule->constraint == NULL || rule->constraint->exclusive);
		check_subject(&scope, rule->except, false);
	}
	check_subject(&(SdlScope){unit, SDL_IN_ROUTINE}, pointer->traits.default_value, false);
	check_subject(&(SdlScope){unit, SDL_IN_VIEW}, pointer->traits.computed, false);
	foreach(lc, pointer->members)
	{
		const SdlItem *property = lfirst(lc);

		if (!OidIsValid(property->type))
			dql_error(property->name.pos, "validation/type",
					  errmsg("member \"%s\" needs a type", property->name.text));
		check_pointer(unit, property);
	}
}

/* What can be checked of an abstract item before any use. */
void
dql_sdl_check_abstract(SdlUnit *unit, const SdlAbstract *abstract)
{
	SdlScope scope = {unit, SDL_IN_RULE, .parameters = abstract->parameters};

	check_subject(&scope, abstract->decl->on, true);
	check_subject(&scope, abstract->decl->test, false);
	dql_sdl_check_pointer(&abstract->item, abstract->kind == DQL_HOLDER_ABSTRACT_LINK);
	check_pointer(unit, &abstract->item);
}
