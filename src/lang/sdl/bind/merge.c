/*
 * merge.c
 *	  Adding one declaration of an item to another.
 *
 * A repeated declaration may add things and replace texts, and anything else is a
 * conflict.  An abstract pointer only fills in what a member leaves out.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

void
dql_sdl_conflict(DqlPos pos, const char *item, const char *aspect, const char *had,
				 const char *given)
{
	dql_error(pos, "validation/conflict",
			  errmsg("conflicting %s for \"%s\": was %s, now %s", aspect, item, had, given),
			  errhint(DQL_MIGRATE_HINT));
}

static const char *
written(const DqlAst *expr)
{
	return expr ? dql_source_slice(expr->pos.source, expr->start, expr->end) : "none";
}

void
dql_sdl_merge_expr(SdlUnit *unit, DqlName item, const char *aspect, DqlAst **had, DqlAst *given,
				   bool may_add)
{
	if (given == NULL)
		return;
	if (*had == NULL && may_add)
		*had = given;
	else if (*had == NULL ||
			 strcmp(dql_sdl_expr_identity(unit, *had), dql_sdl_expr_identity(unit, given)) != 0)
		dql_sdl_conflict(given->pos, item.text, aspect, written(*had), written(given));
}

static const char *
base_names(const List *bases)
{
	StringInfoData names;
	const ListCell *lc;

	initStringInfo(&names);
	foreach(lc, bases)
		appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
						 dql_sdl_abstract_name(lfirst(lc), InvalidOid));
	return bases ? names.data : "none";
}

static void
merge_bases(const SdlItem *into, const SdlItem *given)
{
	const char *had = base_names(into->bases);

	if (given->bases != NIL && strcmp(had, base_names(given->bases)) != 0)
		dql_sdl_conflict(given->name.pos, into->name.text, "bases", had, base_names(given->bases));
}

/* Changes neither list. */
List *
dql_sdl_merge_notes(List *notes, const List *given, bool replace)
{
	const ListCell *added;

	notes = list_copy(notes);
	foreach(added, given)
	{
		SdlNote *note = lfirst(added);
		ListCell *lc;

		foreach(lc, notes)
		{
			if (((SdlNote *) lfirst(lc))->annotation == note->annotation)
				break;
		}
		if (lc == NULL)
			notes = lappend(notes, note);
		else if (replace)
			lfirst(lc) = note;
	}
	return notes;
}

static void
merge_rule(SdlItem *into, SdlRule *given)
{
	SdlRule *rule = dql_sdl_find_rule(into->rules, given->identity);

	CHECK_FOR_INTERRUPTS();
	if (rule == NULL)
	{
		into->rules = lappend(into->rules, given);
		return;
	}
	if (rule->delegated != given->delegated)
		dql_sdl_conflict(given->pos, into->name.text,
						 psprintf("constraint \"%s\"", rule->constraint->item.name.text),
						 rule->delegated ? "delegated" : "not delegated",
						 given->delegated ? "delegated" : "not delegated");
	if (given->message != NULL)
		rule->message = given->message;
	rule->notes = dql_sdl_merge_notes(rule->notes, given->notes, true);
	rule->pos = given->pos;
	rule->from_base = false;
	rule->fresh = true;
}

const char *
dql_sdl_pointer_type(Oid type, const SdlType *target)
{
	return target ? target->item.name.text : dql_std_type_label(type);
}

static void
merge_type(SdlItem *into, const SdlItem *given)
{
	bool typed = OidIsValid(into->type) || into->target != NULL;

	if (given->target != NULL || OidIsValid(given->type))
	{
		if (typed && (into->target != given->target ||
					  (given->target == NULL && !dql_std_same_type(into->type, given->type))))
			dql_sdl_conflict(given->name.pos, into->name.text, "type",
							 dql_sdl_pointer_type(into->type, into->target),
							 dql_sdl_pointer_type(given->type, given->target));
		if (!typed || given->typmod > 0)
		{
			into->type = given->type;
			into->typmod = given->typmod;
		}
		into->target = given->target;
	}
	if (into->kind == SDL_DECL_POINTER)
		into->kind = given->kind;
	else if (given->kind != SDL_DECL_POINTER && given->kind != into->kind)
		dql_sdl_conflict(given->name.pos, into->name.text, "kind",
						 into->kind == SDL_DECL_LINK ? "a link" : "a property",
						 given->kind == SDL_DECL_LINK ? "a link" : "a property");
}

/* A flag may be raised, but never lowered. */
static SdlFlag
merge_flag(DqlName name, SdlFlag had, SdlFlag given, const char *aspect, const char *yes,
		   const char *no)
{
	if (had == SDL_YES && given == SDL_NO)
		dql_sdl_conflict(name.pos, name.text, aspect, yes, no);
	return given == SDL_YES ? given : had;
}

static void
check_policy(DqlName name, SdlPolicy had, SdlPolicy given, SdlPolicy usual)
{
	if (had == SDL_POLICY_UNSAID)
		had = usual;
	if (given != SDL_POLICY_UNSAID && given != had)
		dql_sdl_conflict(name.pos, name.text, "deletion policy", dql_sdl_policy_words(had),
						 dql_sdl_policy_words(given));
}

/* Neither repeating a link nor overloading it can change its policies. */
void
dql_sdl_check_policies(DqlName name, const SdlTraits *had, const SdlTraits *given)
{
	check_policy(name, had->on_target_delete, given->on_target_delete, SDL_POLICY_RESTRICT);
	check_policy(name, had->on_source_delete, given->on_source_delete, SDL_POLICY_ALLOW);
}

static void
merge_traits(SdlUnit *unit, SdlItem *into, const SdlItem *item)
{
	SdlTraits *had = &into->traits;
	const SdlTraits *given = &item->traits;
	DqlName name = item->name;

	if (given->multi != SDL_UNSAID && (given->multi == SDL_YES) != (had->multi == SDL_YES))
		dql_sdl_conflict(name.pos, name.text, "cardinality",
						 had->multi == SDL_YES ? "multi" : "single",
						 given->multi == SDL_YES ? "multi" : "single");
	had->required =
		merge_flag(name, had->required, given->required, "cardinality", "required", "optional");
	had->readonly =
		merge_flag(name, had->readonly, given->readonly, "setting", "readonly", "writable");
	if (into->lost_key)
		had->on_target_delete = given->on_target_delete;
	dql_sdl_check_policies(name, had, given);
	had->fill = given->fill;
	if (into->stored && given->column != NULL &&
		(into->column == NULL || strcmp(given->column, into->column) != 0))
		dql_sdl_conflict(name.pos, name.text, "column", into->column ? into->column : "none",
						 given->column);
	if (given->identity ? had->default_value != NULL
						: had->identity && given->default_value != NULL)
		dql_sdl_conflict(name.pos, name.text, "default",
						 had->identity ? "identity" : written(had->default_value),
						 given->identity ? "identity" : written(given->default_value));
	had->identity |= given->identity;
	had->column = given->column ? given->column : had->column;

	into->new_default |= had->default_value == NULL && given->default_value != NULL;

	/* SQL may have changed a column's default, or what a view reads, so the catalogs decide. */
	if (into->column != NULL && given->default_value != NULL &&
		dql_sdl_is_plain_default(unit, given))
		had->default_value = given->default_value;
	if (into->is_view && given->computed != NULL &&
		strcmp(dql_sdl_expr_identity(unit, had->computed),
			   dql_sdl_expr_identity(unit, given->computed)) != 0)
	{
		had->computed = given->computed;
		into->new_computed = true;
	}
	dql_sdl_merge_expr(unit, name, "default", &had->default_value, given->default_value, true);
	dql_sdl_merge_expr(unit, name, "computed", &had->computed, given->computed, false);
	dql_sdl_merge_expr(unit, name, "rewrite", &had->on_insert, given->on_insert, true);
	dql_sdl_merge_expr(unit, name, "rewrite", &had->on_update, given->on_update, true);
}

static bool
is_spelling_of(const char *name, const SdlItem *member)
{
	if (member->kind == SDL_DECL_LINK && member->column != NULL &&
		dql_name_match(psprintf("%s" SDL_LINK_SUFFIX, name), member->column) != DQL_MATCH_NONE)
		return true;
	return dql_name_match(name, member->name.text) != DQL_MATCH_NONE ||
		   (member->kind != SDL_DECL_LINK && member->column != NULL &&
			dql_name_match(name, member->column) != DQL_MATCH_NONE);
}

/* By the name rule, unless the repeated block has the other spelling too. */
static SdlItem *
find_repeated(const SdlItem *into, const SdlItem *block, const char *name)
{
	SdlItem *exact = dql_sdl_find_member(into->members, name);
	ListCell *lc;

	if (exact != NULL)
		return exact;
	foreach(lc, into->members)
	{
		SdlItem *member = lfirst(lc);

		if (!member->fresh && is_spelling_of(name, member) &&
			dql_sdl_find_member(block->members, member->name.text) == NULL)
			return member;
	}
	return NULL;
}

/* Merge a fresh declaration into a stored one. */
void
dql_sdl_merge(SdlUnit *unit, SdlItem *into, const SdlItem *given)
{
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	into->name.pos = given->name.pos;
	into->fresh = true;
	into->decl = given->decl;
	merge_type(into, given);
	merge_bases(into, given);
	merge_traits(unit, into, given);
	into->notes = dql_sdl_merge_notes(into->notes, given->notes, true);
	into->behaviors = dql_sdl_merge_behaviors(unit, into->behaviors, given->behaviors);
	foreach(lc, given->rules)
		merge_rule(into, lfirst(lc));
	foreach(lc, given->members)
	{
		SdlItem *member = lfirst(lc);
		SdlItem *stored = find_repeated(into, given, member->name.text);
		const char *former = member->decl->renamed_from.text;
		const SdlItem *renamed = stored || !former ? NULL : find_repeated(into, given, former);

		if (renamed != NULL && renamed->stored)
			dql_sdl_conflict(member->name.pos, member->name.text, "name", renamed->name.text,
							 member->name.text);
		if (stored != NULL)
			dql_sdl_merge(unit, stored, member);
		else
			into->members = lappend(into->members, member);
	}

	/* What is stored has to parse again. */
	dql_check_count(list_length(into->members), "members", into->name.pos);
	dql_check_count(list_length(into->rules), "constraints and indexes", into->name.pos);
	dql_check_count(list_length(into->notes), "annotations", into->name.pos);
	dql_check_count(list_length(into->behaviors), "policies and triggers", into->name.pos);
}

/* Take whatever traits has not said from others. */
void
dql_sdl_fill_traits(SdlTraits *traits, const SdlTraits *others)
{
#define FILL(field) (traits->field = traits->field ? traits->field : others->field)
	FILL(required);
	FILL(multi);
	FILL(readonly);
	FILL(on_target_delete);
	FILL(on_source_delete);
	if (!traits->identity && traits->default_value == NULL)
	{
		FILL(identity);
		FILL(default_value);
	}
	FILL(computed);
	FILL(on_insert);
	FILL(on_update);
#undef FILL
}

static List *
copy_notes(const List *notes, bool from_base, bool fresh)
{
	List *copies = NIL;
	const ListCell *lc;

	foreach(lc, notes)
	{
		const SdlNote *original = lfirst(lc);
		SdlNote *note = palloc(sizeof(SdlNote));

		*note = (SdlNote){original->annotation, original->value, from_base, fresh};
		copies = lappend(copies, note);
	}
	return copies;
}

static void
copy_base(SdlItem *into, const SdlItem *from, bool fresh)
{
	ListCell *lc;

	into->fresh |= fresh;
	into->new_default |= fresh && !into->traits.default_value && from->traits.default_value;
	dql_sdl_fill_traits(&into->traits, &from->traits);
	into->notes = dql_sdl_merge_notes(into->notes, copy_notes(from->notes, true, fresh), false);
	foreach(lc, from->rules)
	{
		SdlRule *rule = palloc(sizeof(SdlRule));

		CHECK_FOR_INTERRUPTS();
		*rule = *(SdlRule *) lfirst(lc);
		rule->notes = copy_notes(rule->notes, false, fresh);
		rule->from_base = true;
		rule->fresh = fresh;
		rule->pos = into->name.pos;
		if (dql_sdl_find_rule(into->rules, rule->identity) == NULL)
			into->rules = lappend(into->rules, rule);
	}
	foreach(lc, from->members)
	{
		const SdlItem *property = lfirst(lc);
		SdlItem *copy = dql_sdl_find_member(into->members, property->name.text);

		if (copy == NULL && !fresh)
			continue;
		if (copy == NULL)
		{
			copy = palloc(sizeof(SdlItem));
			*copy = (SdlItem){.name = {property->name.text, into->name.pos},
							  .kind = SDL_DECL_POINTER,
							  .bases = property->bases};
			into->members = lappend(into->members, copy);
		}
		merge_type(copy, property);
		copy_base(copy, property, fresh);
	}
}

/* Depth first; seen keeps a base that is reached in several ways from being copied again. */
static List *
copy_from_bases(SdlItem *pointer, const List *bases, List *seen, bool fresh)
{
	const ListCell *lc;

	check_stack_depth();
	foreach(lc, bases)
	{
		SdlAbstract *base = lfirst(lc);

		if (list_member_ptr(seen, base))
			continue;
		if (pointer->kind == SDL_DECL_POINTER)
			pointer->kind = base->item.kind;
		copy_base(pointer, &base->item, fresh);
		seen = copy_from_bases(pointer, base->item.bases, lappend(seen, base), fresh);
	}
	return seen;
}

static void
forget_copies(SdlItem *pointer)
{
	ListCell *lc;

	foreach(lc, pointer->rules)
	{
		if (((SdlRule *) lfirst(lc))->from_base)
			pointer->rules = foreach_delete_current(pointer->rules, lc);
	}
	foreach(lc, pointer->notes)
	{
		if (((SdlNote *) lfirst(lc))->from_base)
			pointer->notes = foreach_delete_current(pointer->notes, lc);
	}
	foreach(lc, pointer->members)
		forget_copies(lfirst(lc));
}

/* Copy in the items of the abstract pointers that a member, or a property of it, extends. */
void
dql_sdl_copy_bases(SdlItem *pointer, bool fresh)
{
	ListCell *lc;

	forget_copies(pointer);
	(void) copy_from_bases(pointer, pointer->bases, NIL, fresh);
	foreach(lc, pointer->members)
	{
		SdlItem *property = lfirst(lc);

		(void) copy_from_bases(property, property->bases, NIL, fresh);
	}
}
