/*
 * policy.c
 *	  Access policies, as row security.
 *
 * No other policy applies within a policy's expression, so whatever reads a table is
 * moved into a SECURITY DEFINER function of the table's owner.  The rest stays in the
 * policy, where an index can serve it.
 *
 * PostgreSQL applies only the policies of the table that a statement names.  So a
 * table also answers for the rows of those subtypes that have policies of their own.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "dql/emit/writer.h"
#include "dql/lang/sdl/bind/behavior.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

#define POLICY_ERROR "runtime/access_policy"

/* The conditions of one table. */
typedef struct Guard
{
	SdlUnit *unit;
	SdlType *type;
	SdlValue row;	/* the one being checked */
	List *stricter; /* the subtypes, at any depth, whose policies are not just the type's */
	List *routines; /* the names of those that have been wanted */
} Guard;

static const struct
{
	const char *command;
	int reads;	/* the action that USING stands for, and */
	int writes; /* that of WITH CHECK */
} commands[] = {{"SELECT", SDL_ON_SELECT},
				{"INSERT", 0, SDL_ON_INSERT},
				{"UPDATE", SDL_ON_UPDATE_READ, SDL_ON_UPDATE_WRITE},
				{"DELETE", SDL_ON_DELETE}};

static List *
policies_of(const SdlType *type)
{
	return dql_sdl_behaviors(type, SDL_DECL_POLICY);
}

/* In an order that does not depend on how they came to be declared. */
static List *
concrete_family(SdlUnit *unit, SdlType *type)
{
	List *family = dql_sdl_family(unit, type);
	ListCell *lc;

	foreach(lc, family)
	{
		if (((SdlType *) lfirst(lc))->abstract)
			family = foreach_delete_current(family, lc);
	}
	list_sort(family, dql_sdl_compare_names);
	return family;
}

/* Does the policy bear on the object?  In it, the name of the type that declares it is that. */
static DqlExpr *
lower_policy(SdlUnit *unit, const SdlDecl *policy, SdlValue object)
{
	const DqlAst *parts[] = {policy->on, policy->test};
	List *ancestors = object.object->ancestors;
	List *terms = NIL;
	SdlScope scope;
	ListCell *lc;

	foreach(lc, ancestors)
	{
		if (list_member_ptr(((SdlType *) lfirst(lc))->item.behaviors, policy))
			object.object = lfirst(lc);
	}
	scope = dql_sdl_object_scope(unit, SDL_IN_ROUTINE, object);
	for (size_t i = 0; i < lengthof(parts); i++)
	{
		if (parts[i] == NULL)
			continue;
		terms = lappend(terms, dql_sdl_lower_condition(&scope, parts[i], "an access policy"));
		if (((DqlExpr *) llast(terms))->holds & DQL_HAS_VOLATILE)
			dql_error(parts[i]->pos, "validation/immutable",
					  errmsg("access policy \"%s\" is volatile", policy->name.text),
					  errhint("For the time, use datetime_of_statement()."));
	}
	return dql_and(terms);
}

static bool
is_for(const SdlDecl *policy, int action, bool denies)
{
	return (policy->actions & action) != 0 && policy->denies == denies;
}

/* One of the type's allowing policies, or of its denying ones, holds. */
static DqlExpr *
any_holds(SdlUnit *unit, SdlValue object, int action, bool denies)
{
	List *policies = policies_of(object.object);
	List *terms = NIL;
	ListCell *lc;

	foreach(lc, policies)
	{
		if (is_for(lfirst(lc), action, denies))
			terms = lappend(terms, lower_policy(unit, lfirst(lc), object));
	}
	return policies == NIL ? dql_bool(!denies) : dql_or(terms);
}

/* All of the actions are permitted. */
static DqlExpr *
permits(SdlUnit *unit, SdlValue object, int actions)
{
	List *terms = NIL;

	for (int action = 1; action <= actions; action <<= 1)
	{
		if (actions & action)
			terms = list_concat(terms, list_make2(any_holds(unit, object, action, false),
												  dql_test(DQL_IS_NOT_TRUE,
														   any_holds(unit, object, action, true))));
	}
	return dql_and(terms);
}

/*
 * A call of a function that gives the value with the owner's rights.  It reads its
 * arguments as placeholders, and is named after its text, which never then changes.
 */
static DqlExpr *
as_owner(Guard *guard, DqlRel *query, List *arguments, char volatility)
{
	DqlRoutineSpec spec = {{.result = ((DqlColumn *) linitial(query->columns))->type,
							.source = dql_write_query(query)->text},
						   "sql",
						   volatility,
						   .definer = true};
	const char *text =
		psprintf("%s %s", format_type_be_qualified(spec.function.result), spec.function.source);
	uint64 hash = hash_bytes_extended((const unsigned char *) text, (int) strlen(text), volatility);
	const char *name =
		dql_sdl_routine_name(guard->type, psprintf("policy_%016llx", (unsigned long long) hash));
	ListCell *lc;

	foreach(lc, arguments)
	{
		DqlArgumentSpec *argument = palloc0(sizeof(DqlArgumentSpec));

		argument->type = ((DqlExpr *) lfirst(lc))->type;
		spec.function.arguments = lappend(spec.function.arguments, argument);
	}
	spec.function.name = (DqlName){name, guard->type->item.name.pos};
	if (!dql_has_string(guard->routines, name))
	{
		dql_want_routine(guard->type->declaration, &spec);
		guard->routines = lappend(guard->routines, unconstify(char *, name));
	}
	return dql_future_call(guard->type->table->schema, name, arguments, spec.function.result);
}

static DqlRel *
select_value(DqlRel *from, DqlExpr *value)
{
	return dql_project(from, list_make1(dql_column("value", value)));
}

static bool
reads_row(const DqlExpr *expr)
{
	return dql_expr_columns(NIL, expr) != NIL;
}

/* As the declaration says, so that a policy does not change with what SQL does. */
static bool
is_indexed(const SdlType *type, const DqlExpr *expr)
{
	const char *column = expr->kind == DQL_EXPR_COLUMN ? expr->column->name : "";
	ListCell *lc;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (slot->target != NULL && strcmp(slot->column, column) == 0)
			return true;
	}
	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *applied = lfirst(lc);
		const SdlRule *rule = applied->rule;
		const char *key = rule->on == NULL && applied->slot != NULL ? applied->slot->column : NULL;

		if (rule->on != NULL && dql_sdl_is_own_member(rule->on))
			key = rule->on->text;
		if (key != NULL && strcmp(key, column) == 0 && rule->except == NULL &&
			(rule->constraint == NULL || rule->constraint->exclusive))
			return true;
	}
	return dql_property_position(type->table->key, column) == 0;
}

/* What is the same for every row, such as a global, is worked out once for a statement. */
static DqlExpr *
once(DqlExpr *expr, void *guard)
{
	const SdlType *type = ((Guard *) guard)->type;

	/* An index scan does so by itself, and sooner. */
	if ((expr->kind == DQL_EXPR_SAME || expr->kind == DQL_EXPR_OP) &&
		strcmp(expr->text, "=") == 0 && !(expr->holds & DQL_HAS_SUBQUERY) &&
		(is_indexed(type, linitial(expr->args)) || is_indexed(type, llast(expr->args))))
		return expr;
	if (reads_row(expr) || !(expr->holds & DQL_HAS_MUTABLE))
		return NULL;
	if (expr->holds & DQL_HAS_SUBQUERY)
		expr = as_owner(guard, select_value(dql_unit(), expr), NIL, PROVOLATILE_STABLE);
	return dql_scalar(select_value(dql_unit(), expr), expr->pos);
}

static bool
queries_row(const DqlExpr *expr)
{
	List *children = dql_expr_children(expr);
	ListCell *lc;

	check_stack_depth();
	foreach(lc, children)
	{
		if (queries_row(lfirst(lc)))
			return true;
	}
	return expr->kind == DQL_EXPR_SUBQUERY && reads_row(expr);
}

/* A function that depends on the row gives only a verdict, since anyone may call it. */
static DqlExpr *
verdict_as_owner(Guard *guard, DqlExpr *term)
{
	List *columns = dql_expr_columns(NIL, term);
	List *arguments = dql_refs(columns);
	DqlRel *given;
	ListCell *lc;

	foreach(lc, columns)
	{
		DqlColumn *column = lfirst(lc);

		dql_redefine_column(column, dql_placeholder(foreach_current_index(lc) + 1, column->type));
	}
	given = dql_project(dql_unit(), columns);
	return as_owner(guard, select_value(given, term), arguments, PROVOLATILE_STABLE);
}

/* The condition, with no query of a table left in it. */
static DqlExpr *
without_queries(DqlExpr *condition, void *guard)
{
	if (!reads_row(condition) || !queries_row(condition))
		return dql_expr_rewrite(condition, once, guard);
	if (condition->kind == DQL_EXPR_AND || condition->kind == DQL_EXPR_OR ||
		condition->kind == DQL_EXPR_NOT)
		return NULL;
	return verdict_as_owner(guard, condition);
}

static const char *
policy_text(Guard *guard, DqlExpr *condition)
{
	return dql_write_expr(dql_expr_rewrite(condition, without_queries, guard));
}

/* Is there an object of just this type with the key, on which the actions are permitted? */
static DqlExpr *
finds_permitted(SdlUnit *unit, SdlType *type, DqlExpr *key, int actions, int creating)
{
	DqlPos pos = type->item.name.pos;
	SdlValue found = dql_sdl_all_objects(unit, type, pos);
	DqlRel *scan = found.row->scan;
	DqlExpr *is_new = NULL;
	DqlExpr *permitted;

	scan->only = type->table->inherited;
	if (creating != 0)
		is_new = dql_sdl_is_new(found);
	permitted = permits(unit, dql_sdl_element(found), actions);
	if (creating != 0)
		permitted = dql_or(list_make2(
			permitted,
			dql_and(list_make2(is_new, permits(unit, dql_sdl_element(found), creating)))));
	return dql_exists(
		dql_filter(scan, dql_and(list_make2(dql_op("=", found.expr, key, pos), permitted))), pos);
}

static DqlExpr *
is_of(Guard *guard, const SdlType *subtype)
{
	DqlPos pos = guard->type->item.name.pos;

	return dql_op("=", dql_sdl_read(guard->row.row, "tableoid", OIDOID, pos),
				  dql_sdl_table_oid(subtype, pos), pos);
}

/*
 * The table's own condition for its own rows, and for each stricter subtype's whether
 * that permits the actions.  Given none, they pass: their trigger checks a new version.
 */
static DqlExpr *
with_subtypes(Guard *guard, DqlExpr *own, int actions)
{
	List *others = NIL;
	List *terms = NIL;
	ListCell *lc;

	foreach(lc, guard->stricter)
	{
		DqlExpr *belongs = is_of(guard, lfirst(lc));
		DqlExpr *permitted = NULL;

		if (actions != 0)
			permitted = finds_permitted(guard->unit, lfirst(lc), guard->row.expr, actions, 0);
		others = lappend(others, dql_not(belongs));
		terms = lappend(terms, dql_and(list_make2(belongs, permitted)));
	}
	return dql_or(lcons(dql_and(lappend(others, own)), terms));
}

/* PostgreSQL's own error does not have the errmessage.  condition must be true to pass. */
static DqlExpr *
or_refuse(const SdlType *type, DqlExpr *condition, int action, const List *messages)
{
	const char *violation =
		psprintf("access policy violation on %s of %s",
				 action == SDL_ON_INSERT ? "insert" : "update", type->item.name.text);
	const ListCell *lc;

	foreach(lc, messages)
		violation = psprintf("%s%s%s%s", violation, foreach_current_index(lc) == 0 ? " (" : "; ",
							 (const char *) lfirst(lc), lnext(messages, lc) == NULL ? ")" : "");
	return dql_std_assert(dql_test(DQL_IS_TRUE, condition), POLICY_ERROR, NULL, violation,
						  type->item.name.pos);
}

/*
 * Some policy allows the write or, with denies, none denies it.  It raises rather than
 * give false if there is an errmessage, or if always is set.
 */
static DqlExpr *
check_of(SdlUnit *unit, SdlValue object, int action, bool denies, bool always)
{
	List *policies = policies_of(object.object);
	List *messages = NIL;
	List *terms = NIL;
	DqlExpr *allowed;
	ListCell *lc;

	foreach(lc, policies)
	{
		const SdlDecl *policy = lfirst(lc);
		List *own = policy->message ? list_make1(unconstify(char *, policy->message)) : NIL;
		DqlExpr *passes;

		if (!is_for(policy, action, denies))
			continue;
		messages = list_concat(messages, own);
		if (!denies)
			continue;
		passes = dql_test(DQL_IS_NOT_TRUE, lower_policy(unit, policy, object));
		terms =
			lappend(terms, own || always ? or_refuse(object.object, passes, action, own) : passes);
	}
	if (denies)
		return dql_and(terms);
	allowed = any_holds(unit, object, action, false);
	return messages || always ? or_refuse(object.object, allowed, action, messages) : allowed;
}

static bool
has_denial(const SdlType *type, int actions)
{
	List *policies = policies_of(type);
	ListCell *lc;

	foreach(lc, policies)
	{
		if (is_for(lfirst(lc), actions, true))
			return true;
	}
	return false;
}

/* An object that cannot be selected cannot be changed, though the statement reads no column. */
static DqlExpr *
using_of(Guard *guard, int action, bool denies)
{
	DqlExpr *own = any_holds(guard->unit, guard->row, action, denies);
	DqlExpr *visible = NULL;

	if (action != SDL_ON_SELECT)
		visible = any_holds(guard->unit, guard->row, SDL_ON_SELECT, denies);
	if (denies)
		return with_subtypes(guard, dql_test(DQL_IS_NOT_TRUE, dql_or(list_make2(own, visible))), 0);
	if (visible != NULL && strcmp(policy_text(guard, visible), policy_text(guard, own)) == 0)
		visible = NULL;
	return with_subtypes(guard, dql_and(list_make2(own, visible)), action | SDL_ON_SELECT);
}

/* For each command, a permissive policy for all that allow it and a restrictive one for the rest.
 */
static void
want_row_policies(Guard *guard, bool denies)
{
	for (size_t i = 0; i < lengthof(commands); i++)
	{
		int reads = commands[i].reads;
		int writes = commands[i].writes;
		DqlPolicySpec spec = {
			psprintf("%s %s", denies ? "deny" : "allow", dql_downcase(commands[i].command)),
			commands[i].command, denies};

		if (denies && !has_denial(guard->type, reads | writes | (reads ? SDL_ON_SELECT : 0)))
			continue;
		if (reads != 0)
			spec.using_sql = policy_text(guard, using_of(guard, reads, denies));
		if (writes != 0)
		{
			DqlExpr *check = check_of(guard->unit, guard->row, writes, denies, false);

			if (reads != 0 && guard->stricter != NIL)
				check = dql_case(list_make1(with_subtypes(guard, dql_bool(false), 0)),
								 list_make1(dql_bool(true)), check, check->pos);
			spec.check_sql = policy_text(guard, check);
		}
		dql_want_policy(guard->type->declaration->table, &spec);
	}
}

/* An update through a parent table cannot read a subtype's own columns to check them. */
static void
want_update_check(Guard *guard)
{
	SdlType *type = guard->type;
	DqlPos pos = type->item.name.pos;
	DqlBlock block = {0};
	DqlExpr *key = dql_sdl_trigger_row(type, "new", pos).expr;
	SdlValue found = dql_sdl_all_objects(guard->unit, type, pos);
	DqlExpr *checks[2];
	DqlRel *verdict;

	for (int denies = 0; denies < 2; denies++)
		checks[denies] =
			check_of(guard->unit, dql_sdl_element(found), SDL_ON_UPDATE_WRITE, denies, true);
	found = dql_sdl_where(found, dql_op("=", found.expr, dql_placeholder(1, key->type), pos));
	verdict = select_value(found.set, dql_and(list_make2(checks[0], checks[1])));

	dql_block_if(&block,
				 dql_builtin(pos, "row_security_active", dql_variable(NULL, "tg_relid", OIDOID)));
	dql_block_run(
		&block,
		select_value(dql_unit(), as_owner(guard, verdict, list_make1(key), PROVOLATILE_STABLE)),
		NULL);
	dql_block_end_if(&block);
	dql_sdl_want_trigger(type, NULL, "policy_update", dql_block_return(&block, NULL),
						 (DqlTriggerSpec){.events = TRIGGER_TYPE_UPDATE});
}

/*
 * Changing a multi member is an update of its object, or part of inserting it.  The
 * function is volatile so as to see an object that the same statement has inserted.
 */
static const char *
may_change(Guard *guard, const DqlTable *values, bool adding)
{
	List *family = concrete_family(guard->unit, guard->type);
	Oid key_type = dql_property_named(values, SDL_SOURCE)->type;
	DqlExpr *source = dql_variable(NULL, SDL_SOURCE, key_type);
	List *terms = NIL;
	ListCell *lc;

	foreach(lc, family)
		terms = lappend(terms,
						finds_permitted(guard->unit, lfirst(lc), dql_placeholder(1, key_type),
										SDL_ON_SELECT | SDL_ON_UPDATE, adding ? SDL_ON_INSERT : 0));
	return dql_write_expr(as_owner(guard, select_value(dql_unit(), dql_or(terms)),
								   list_make1(source), PROVOLATILE_VOLATILE));
}

/* A value is visible if its object is. */
static void
want_value_policies(Guard *guard, const SdlSlot *multi)
{
	DqlPos pos = multi->name.pos;
	DqlTableSpec *table = dql_sdl_wanted_table(guard->unit, guard->type, multi);
	const DqlTable *values = dql_sdl_table_of(guard->type, multi);
	SdlValue objects = dql_sdl_all_objects(guard->unit, guard->type, pos);
	DqlExpr *source =
		dql_variable(values->name, SDL_SOURCE, dql_property_named(values, SDL_SOURCE)->type);
	DqlRel *own = dql_filter(objects.set, dql_op("=", objects.expr, source, pos));
	const char *visible =
		psprintf("EXISTS (%s)", dql_write_query(select_value(own, dql_int(1)))->text);
	const char *changing = may_change(guard, values, false);

	dql_want_policy(table, &(DqlPolicySpec){"allow select", "SELECT", .using_sql = visible});
	dql_want_policy(table, &(DqlPolicySpec){"allow insert", "INSERT",
											.check_sql = may_change(guard, values, true)});
	dql_want_policy(table, &(DqlPolicySpec){"allow update", "UPDATE", .using_sql = changing,
											.check_sql = changing});
	dql_want_policy(table, &(DqlPolicySpec){"allow delete", "DELETE", .using_sql = changing});
}

static bool
adds_policies(const SdlType *subtype, const SdlType *type)
{
	return list_length(policies_of(subtype)) != list_length(policies_of(type));
}

void
dql_sdl_want_policies(SdlUnit *unit, SdlType *type)
{
	Guard guard = {unit, type};
	SdlRow *row;
	List *family;
	bool stricter = false;
	ListCell *lc;

	if (!unit->has_policies)
		return;
	family = concrete_family(unit, type);
	foreach(lc, family)
	{
		if (adds_policies(lfirst(lc), type))
			guard.stricter = lappend(guard.stricter, lfirst(lc));
	}
	if (guard.stricter == NIL && policies_of(type) == NIL)
		return;

	row = palloc0(sizeof(SdlRow));
	row->table = type->table;
	guard.row = dql_sdl_object(type, row, type->item.name.pos);
	want_row_policies(&guard, false);
	want_row_policies(&guard, true);
	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (slot->form == SDL_FORM_TABLE && slot->origin == slot)
			want_value_policies(&guard, slot);
	}

	/* A key table has the exclusive values of every object, and only its owner needs it. */
	foreach(lc, type->declaration->tables)
	{
		if (((DqlTableSpec *) lfirst(lc))->is_key_table)
			dql_want_policy(lfirst(lc), &(DqlPolicySpec){"deny all", "ALL", .using_sql = "false"});
	}
	foreach(lc, type->ancestors)
		stricter |= adds_policies(type, lfirst(lc));
	if (stricter && !type->abstract)
		want_update_check(&guard);
}
