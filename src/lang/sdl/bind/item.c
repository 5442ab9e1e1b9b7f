/*
 * item.c
 *	  Resolving the names in one declaration and its block.
 *
 * A stored declaration may name what SQL has since dropped.  That part of it is
 * left out, where a fresh one would be refused.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

const SdlDecl *
dql_sdl_stored_decl(const DqlHolder *holder, Oid schema)
{
	List *decls = dql_sdl_parse_text(holder->source, (SdlHome){.schema = schema});
	const SdlDecl *decl = list_length(decls) == 1 ? linitial(decls) : NULL;

	if (decl == NULL || dql_sdl_holder_kind(decl) != holder->kind)
		dql_error(DQL_NOWHERE, "validation/conflict",
				  errmsg("function \"%s\" does not hold the declaration that it is named for",
						 dql_holder_function_name(holder->kind, holder->name)));
	return decl;
}

static SdlAbstract *
resolve_abstract(SdlUnit *unit, DqlHolderKind kind, SdlName name, bool fresh)
{
	return fresh ? dql_sdl_get_abstract(unit, kind, name) : dql_sdl_find_abstract(unit, kind, name);
}

static List *
resolve_notes(SdlUnit *unit, const List *decls, bool fresh)
{
	List *notes = NIL;
	List *annotations = NIL;
	const ListCell *lc;

	foreach(lc, decls)
	{
		const SdlDecl *decl = lfirst(lc);
		SdlNote *note = palloc(sizeof(SdlNote));

		*note = (SdlNote){resolve_abstract(unit, DQL_HOLDER_ANNOTATION, decl->name, fresh),
						  decl->message, .fresh = fresh};
		if (note->annotation == NULL)
			continue;
		if (list_member_ptr(annotations, note->annotation))
			dql_error(decl->pos, "validation/duplicate",
					  errmsg("annotation \"%s\" is given twice", decl->name.text));
		annotations = lappend(annotations, note->annotation);
		notes = lappend(notes, note);
	}
	return notes;
}

const SdlNote *
dql_sdl_std_note(const List *notes, const char *name)
{
	const ListCell *lc;

	foreach(lc, notes)
	{
		const SdlNote *note = lfirst(lc);

		if (!OidIsValid(note->annotation->schema) &&
			strcmp(note->annotation->item.name.text, name) == 0)
			return note;
	}
	return NULL;
}

/* The comment to set, or NULL to keep whatever the object has. */
const char *
dql_sdl_fresh_comment(const List *notes, bool created)
{
	const SdlNote *note = dql_sdl_std_note(notes, "description");

	if (note == NULL)
		note = dql_sdl_std_note(notes, "title");
	return note != NULL && (note->fresh || created) ? note->value : NULL;
}

const char *
dql_sdl_decl_comment(SdlUnit *unit, const SdlDecl *decl)
{
	return dql_sdl_fresh_comment(resolve_notes(unit, decl->notes, true), true);
}

static void
pg_attribute_noreturn()
	wrong_arguments(const SdlAbstract *constraint, DqlPos pos, const char *problem)
{
	dql_error(pos, "validation/arity",
			  errmsg("constraint \"%s\" %s", constraint->item.name.text, problem),
			  errhint("Its parameters are %s.",
					  dql_sdl_print_parameters(constraint->parameters, constraint->schema)));
}

/* In the parameters' order; a variadic parameter has all those from its place on. */
static List *
order_arguments(const SdlAbstract *constraint, const SdlDecl *decl)
{
	int count = list_length(constraint->parameters);
	bool variadic = count > 0 && ((SdlParameter *) llast(constraint->parameters))->variadic;
	List *ordered = NIL;
	bool named = false;
	ListCell *lc;

	for (int i = 0; i < count; i++)
		ordered = lappend(ordered, NULL);
	foreach(lc, decl->arguments)
	{
		const SdlArgument *argument = lfirst(lc);
		const char *name = argument->name.text;
		DqlPos pos = argument->name.pos;
		int number = name ? dql_sdl_parameter_number(constraint->parameters, name)
						  : foreach_current_index(lc);

		if (name == NULL && named)
			wrong_arguments(constraint, pos, "is given a positional argument after a named one");
		if (number < 0)
			wrong_arguments(constraint, pos, psprintf("has no parameter \"%s\"", name));
		if (number >= count && !variadic)
			wrong_arguments(constraint, pos, "is given too many arguments");
		if (number >= count)
			ordered = lappend(ordered, NULL);
		if (list_nth(ordered, number) != NULL)
			wrong_arguments(constraint, pos, psprintf("is given \"%s\" twice", name));
		lfirst(list_nth_cell(ordered, number)) = argument->value;
		named = name != NULL;
	}
	if (list_member_ptr(ordered, NULL))
		wrong_arguments(constraint, decl->name.pos, "is given too few arguments");
	return ordered;
}

/* NULL if it is stored and its abstract constraint is gone, or is an index with no effect. */
SdlRule *
dql_sdl_resolve_rule(SdlUnit *unit, const SdlDecl *decl, bool fresh)
{
	SdlRule *rule = palloc(sizeof(SdlRule));

	*rule = (SdlRule){.pos = decl->pos,
					  .on = decl->on,
					  .except = decl->except,
					  .message = decl->message,
					  .notes = resolve_notes(unit, decl->notes, fresh),
					  .delegated = decl->delegated,
					  .fresh = fresh};
	if (decl->kind == SDL_DECL_INDEX && !dql_sdl_resolve_index_kind(decl, rule))
		return NULL;
	if (decl->kind != SDL_DECL_INDEX)
	{
		SdlAbstract *constraint = resolve_abstract(unit, DQL_HOLDER_CONSTRAINT, decl->name, fresh);

		if (constraint == NULL)
			return NULL;
		rule->constraint = constraint;
		rule->arguments = order_arguments(constraint, decl);
		if (decl->on != NULL && constraint->on != NULL)
		{
			if (strcmp(dql_sdl_expr_identity(unit, decl->on),
					   dql_sdl_expr_identity(unit, constraint->on)) != 0)
				dql_error(decl->on->pos, "validation/constraint",
						  errmsg("constraint \"%s\" already has a different \"on\"",
								 constraint->item.name.text));
			rule->on = NULL;
		}
	}
	rule->identity = dql_sdl_rule_identity(unit, rule, InvalidOid);
	return rule;
}

SdlRule *
dql_sdl_find_rule(const List *rules, const char *identity)
{
	const ListCell *lc;

	foreach(lc, rules)
	{
		if (strcmp(((SdlRule *) lfirst(lc))->identity, identity) == 0)
			return lfirst(lc);
	}
	return NULL;
}

static List *
resolve_rules(SdlUnit *unit, const List *decls, bool fresh)
{
	List *rules = NIL;
	const ListCell *lc;

	foreach(lc, decls)
	{
		SdlRule *rule = dql_sdl_resolve_rule(unit, lfirst(lc), fresh);

		CHECK_FOR_INTERRUPTS();
		if (rule == NULL)
			continue;
		if (dql_sdl_find_rule(rules, rule->identity) != NULL)
			dql_error(rule->pos, "validation/duplicate",
					  rule->constraint ? errmsg("constraint \"%s\" is declared twice",
												rule->constraint->item.name.text)
									   : errmsg("index is declared twice"));
		rules = lappend(rules, rule);
	}
	return rules;
}

static SdlAbstract *
resolve_pointer_base(SdlUnit *unit, SdlDeclKind kind, SdlName name, bool fresh)
{
	DqlHolderKind likely = kind == SDL_DECL_LINK ? DQL_HOLDER_ABSTRACT_LINK : DQL_HOLDER_PROPERTY;
	DqlHolderKind other = kind == SDL_DECL_LINK ? DQL_HOLDER_PROPERTY : DQL_HOLDER_ABSTRACT_LINK;
	SdlAbstract *base = dql_sdl_find_abstract(unit, likely, name);

	if (base != NULL || !fresh)
		return base;
	base = dql_sdl_find_abstract(unit, other, name);
	if (base != NULL && kind != SDL_DECL_POINTER)
		dql_error(name.pos, "validation/type",
				  errmsg("a %s cannot extend the abstract %s \"%s\"", dql_holder_word(likely),
						 dql_holder_word(other), name.text));
	return base ? base : dql_sdl_get_abstract(unit, likely, name);
}

static List *
resolve_bases(SdlUnit *unit, const SdlDecl *decl, SdlDeclKind kind, bool fresh)
{
	List *bases = NIL;
	ListCell *lc;

	foreach(lc, decl->bases)
	{
		SdlName name = *(SdlName *) lfirst(lc);
		SdlAbstract *base = kind == SDL_DECL_CONSTRAINT
								? dql_sdl_get_abstract(unit, DQL_HOLDER_CONSTRAINT, name)
								: resolve_pointer_base(unit, kind, name, fresh);

		if (list_member_ptr(bases, base))
			dql_error(name.pos, "validation/duplicate",
					  errmsg("\"%s\" is extended twice", name.text));
		if (base != NULL)
			bases = lappend(bases, base);
	}
	return bases;
}

static void
check_property_type(SdlUnit *unit, Oid oid, DqlPos pos)
{
	SdlType *type = dql_sdl_type_of(unit, type_is_array(oid) ? get_element_type(oid) : oid);

	if ((type->decl != NULL && type->decl->abstract) ||
		(type->holder != NULL && dql_sdl_stored_decl(type->holder, type->schema)->abstract))
		dql_error(pos, "validation/type",
				  errmsg("a property cannot have the abstract type \"%s\"", type->item.name.text));
}

static void
resolve_pointer_type(SdlUnit *unit, SdlItem *pointer, const SdlTypeName *name)
{
	SdlTypeRef ref = dql_sdl_resolve_type(unit, name);
	SdlDeclKind kind = ref.object ? SDL_DECL_LINK : SDL_DECL_PROPERTY;
	const DqlTable *table = ref.object ? ref.object->table : NULL;

	if (pointer->kind != SDL_DECL_POINTER && pointer->kind != kind)
		dql_error(name->name.pos, "validation/type",
				  ref.object
					  ? errmsg("property \"%s\" cannot have an object type", pointer->name.text)
					  : errmsg("link \"%s\" needs an object type", pointer->name.text));
	if (table != NULL && (table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW))
		dql_error(name->name.pos, "validation/link",
				  errmsg("cannot link to the view \"%s\"", table->name));
	if (ref.object == NULL)
		check_property_type(unit, ref.scalar, name->name.pos);
	pointer->kind = kind;
	pointer->type = ref.scalar;
	pointer->typmod = ref.typmod;
	pointer->target = ref.object;
}

SdlItem *
dql_sdl_find_member(const List *members, const char *name)
{
	const ListCell *lc;

	foreach(lc, members)
	{
		if (strcmp(((SdlItem *) lfirst(lc))->name.text, name) == 0)
			return lfirst(lc);
	}
	return NULL;
}

/* Is a stored type still there?  recall.c has the last word on a member's. */
static bool
type_exists(SdlUnit *unit, const SdlTypeName *name)
{
	ListCell *lc;

	foreach(lc, name->fields)
	{
		if (!type_exists(unit, lfirst(lc)))
			return false;
	}
	if (dql_sdl_is_sql_type(unit, name))
		return strchr(name->name.text, '.') == NULL;
	if (name->element != NULL)
		return type_exists(unit, name->element);
	return name->fields != NIL || dql_sdl_vector_type(name, &(SdlTypeRef){0}) ||
		   OidIsValid(dql_sdl_std_type(name->name)) || dql_sdl_find_type(unit, name->name) != NULL;
}

static SdlItem *
resolve_member(SdlUnit *unit, const SdlDecl *decl, bool fresh)
{
	SdlItem *member = palloc(sizeof(SdlItem));

	CHECK_FOR_INTERRUPTS();
	dql_check_name_length(decl->name.text, decl->name.pos);
	*member = dql_sdl_resolve_item(unit, decl, fresh);
	return member;
}

SdlItem
dql_sdl_resolve_item(SdlUnit *unit, const SdlDecl *decl, bool fresh)
{
	bool is_type = decl->kind == SDL_DECL_OBJECT || decl->kind == SDL_DECL_SCALAR;
	SdlItem item = {.name = dql_sdl_plain_name(decl->name),
					.stored = !fresh,
					.fresh = fresh,
					.decl = fresh ? decl : NULL,
					.kind = decl->kind,
					.traits = decl->traits,
					.new_default = fresh && decl->traits.default_value != NULL};
	List *names = NIL;
	ListCell *lc;

	if (!is_type && decl->type != NULL && (fresh || type_exists(unit, decl->type)))
		resolve_pointer_type(unit, &item, decl->type);
	if (!is_type)
		item.bases = resolve_bases(unit, decl, item.kind, fresh);
	item.notes = resolve_notes(unit, decl->notes, fresh);
	item.rules = resolve_rules(unit, decl->rules, fresh);
	item.behaviors = dql_sdl_merge_behaviors(unit, NIL, decl->behaviors);
	foreach(lc, decl->behaviors)
	{
		if (fresh)
			(void) resolve_notes(unit, ((SdlDecl *) lfirst(lc))->notes, true);
	}
	foreach(lc, decl->members)
	{
		SdlItem *member = resolve_member(unit, lfirst(lc), fresh);

		item.members = lappend(item.members, member);
		names = lappend(names, &member->name);
	}
	dql_check_distinct(names, "member");
	return item;
}
