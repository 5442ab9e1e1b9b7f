/*
 * columns.c
 *	  The members for a table's columns and foreign keys, with their defaults.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/dependency.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/lang/sdl/export/export.h"
#include "dql/syntax/lists.h"

SdlSlot *
dql_sdl_slot_of_column(const SdlType *type, const char *column)
{
	ListCell *lc;

	foreach(lc, dql_sdl_all_slots(type))
	{
		SdlSlot *slot = lfirst(lc);

		if (dql_sdl_multi_of(slot) == NULL && slot->form != SDL_FORM_VIEW &&
			dql_has_string(dql_sdl_column_names(slot), column))
			return slot;
	}
	return NULL;
}

/* Adds an object's comment to its notes, unless they give it one. */
List *
dql_sdl_describe_with(SdlUnit *unit, List *notes, const char *comment)
{
	SdlNote *note;

	if (comment == NULL || dql_sdl_fresh_comment(notes, true) != NULL)
		return notes;
	note = palloc(sizeof(SdlNote));
	*note = (SdlNote){
		dql_sdl_get_abstract(unit, DQL_HOLDER_ANNOTATION, (SdlName){SDL_MODULE_STD, "description"}),
		comment};
	return lappend(notes, note);
}

static bool
is_free(const SdlExported *e, const char *name, const DqlProperty *own)
{
	const DqlProperty *column = dql_property_named(e->type->table, name);

	return dql_sdl_can_name(name) && (column == NULL || column == own) &&
		   dql_sdl_slot_named(e->type->slots, name) == NULL &&
		   dql_sdl_find_member(e->type->item.members, name) == NULL;
}

static SdlItem *
add_member(SdlExported *e, SdlDeclKind kind, const char *name, const DqlProperty *column)
{
	SdlItem *member = palloc(sizeof(SdlItem));

	*member = (SdlItem){{name}, .stored = true, .kind = kind};
	member->traits.required = column->not_null ? SDL_YES : SDL_UNSAID;
	e->type->item.members = lappend(e->type->item.members, member);
	return member;
}

/* "l", if the columns are l_a and l_b for the key (a, b), and can go together; else NULL. */
static const char *
wide_link_name(const SdlExported *e, const DqlForeignKey *key)
{
	const DqlProperty *first = linitial(key->properties);
	int length =
		(int) (strlen(first->name) - strlen(((DqlProperty *) linitial(key->referenced))->name)) - 1;
	const char *name = length > 0 ? pnstrdup(first->name, length) : NULL;
	int start = dql_property_position(e->type->table->key, first->name);
	const ListCell *lc;
	const ListCell *its;

	if (name == NULL || !is_free(e, name, NULL))
		return NULL;
	forboth(lc, key->properties, its, key->referenced)
	{
		const DqlProperty *column = lfirst(lc);

		if (strcmp(column->name, psprintf("%s_%s", name, ((DqlProperty *) lfirst(its))->name)) !=
				0 ||
			column->not_null != first->not_null ||
			dql_property_position(e->type->table->key, column->name) !=
				(start < 0 ? -1 : start + foreach_current_index(lc)))
			return NULL;
	}
	return name;
}

/* The column's name less "_id", or as it is, or else the target's; NULL if all are taken. */
static const char *
link_name(const SdlExported *e, const DqlForeignKey *key)
{
	const DqlProperty *column = linitial(key->properties);
	int stem = (int) (strlen(column->name) - strlen(SDL_LINK_SUFFIX));

	if (list_length(key->properties) > 1)
		return wide_link_name(e, key);
	if (stem > 0 && strcmp(column->name + stem, SDL_LINK_SUFFIX) == 0 &&
		is_free(e, pnstrdup(column->name, stem), NULL))
		return pnstrdup(column->name, stem);
	if (strcmp(column->name, SDL_ID) != 0 && is_free(e, column->name, column))
		return column->name;
	return is_free(e, key->target->name, NULL) && key->target->oid != key->table->oid
			   ? key->target->name
			   : NULL;
}

/* A link leads to the primary key, and has its columns to itself. */
static bool
can_be_link(const SdlExported *e, const DqlForeignKey *key, const List *keys)
{
	const ListCell *lc;
	const ListCell *other;

	if (list_length(key->referenced) != list_length(key->target->key) ||
		!dql_sdl_is_exportable(key->target->row_type))
		return false;
	foreach(lc, key->properties)
	{
		const DqlProperty *column = lfirst(lc);
		const DqlProperty *referenced = list_nth(key->referenced, foreach_current_index(lc));

		if (column->generated || dql_sdl_slot_of_column(e->type, column->name) != NULL ||
			dql_property_position(key->target->key, referenced->name) != foreach_current_index(lc))
			return false;
		foreach(other, keys)
		{
			if (lfirst(other) != key &&
				dql_property_position(((DqlForeignKey *) lfirst(other))->properties,
									  column->name) >= 0)
				return false;
		}
	}
	return true;
}

/* Does the foreign key do just what a link with these traits would? */
static bool
is_plain_key(const DqlForeignKey *key, const SdlTraits *traits)
{
	HeapTuple row = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(get_relation_constraint_oid(
													   key->table->oid, key->name, false)));
	Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);

	return form->convalidated && form->confupdtype == FKCONSTR_ACTION_NOACTION &&
		   form->confmatchtype == FKCONSTR_MATCH_SIMPLE &&
		   key->on_delete != FKCONSTR_ACTION_SETDEFAULT &&
		   (key->via_key_table ||
			form->condeferrable == (traits->on_target_delete == SDL_POLICY_DEFERRED_RESTRICT));
}

/* Returns the link, or NULL.  One that is said in full is listed among the type's parts. */
static SdlItem *
add_link(SdlExported *e, const DqlForeignKey *key, const List *keys)
{
	const DqlProperty *column = linitial(key->properties);
	const char *name = can_be_link(e, key, keys) ? link_name(e, key) : NULL;
	SdlItem *link;

	if (name == NULL)
		return NULL;
	link = add_member(e, SDL_DECL_LINK, name, column);
	link->target = dql_sdl_type_of(e->unit, key->target->row_type);
	if (list_length(key->properties) == 1 &&
		strcmp(column->name, psprintf("%s" SDL_LINK_SUFFIX, name)) != 0)
		link->traits.column = column->name;
	dql_sdl_follow_key(&link->traits, key->on_delete, key->deferred);
	if (is_plain_key(key, &link->traits))
	{
		DqlPart *part = palloc(sizeof(DqlPart));

		*part = (DqlPart){DQL_PART_FOREIGN_KEY, "", key->name, "", "", ""};
		e->type->parts = lappend(e->type->parts, part);
	}
	return link;
}

static bool
calls(const Node *expr, Oid function)
{
	expr = strip_implicit_coercions(unconstify(Node *, expr));
	return expr != NULL && IsA(expr, FuncExpr) && ((FuncExpr *) expr)->funcid == function;
}

/* The key that a type has if it declares none. */
static bool
is_implicit_id(const SdlExported *e, const DqlPresentColumn *column)
{
	const List *key = e->type->table->key;

	if (list_length(key) != 1 || dql_property_position(key, column->property.name) != 0)
		return false;
	return !e->type->adopted ||
		   (strcmp(column->property.name, SDL_ID) == 0 && column->property.type == UUIDOID &&
			calls(column->expr, F_GEN_RANDOM_UUID) && column->comment == NULL);
}

static void
add_property(SdlExported *e, const DqlProperty *column)
{
	const char *name = column->name;
	SdlItem *member;

	for (int n = column->number; !is_free(e, name, column); n++)
		name = psprintf("column_%d", n);
	member = add_member(e, SDL_DECL_PROPERTY, name, column);
	member->type = column->type;
	member->typmod = dql_wanted_typmod(column->typmod);
	member->traits.column = name != column->name ? column->name : NULL;
}

/* Gives the type a member for each column that it lacks one for, in the table's order. */
void
dql_sdl_export_columns(SdlExported *e)
{
	SdlType *type = e->type;
	List *keys = dql_foreign_keys(type->table);
	List *linked = NIL;
	ListCell *lc;
	ListCell *key;

	foreach(lc, type->table->properties)
	{
		const DqlProperty *column = lfirst(lc);
		const DqlPresentColumn *present = dql_present_column(e->present, column->name);

		CHECK_FOR_INTERRUPTS();
		if (dql_sdl_slot_of_column(type, column->name) != NULL || is_implicit_id(e, present) ||
			(present->parents > 0 && !type->adopted))
			continue;
		foreach(key, keys)
		{
			const List *columns = ((DqlForeignKey *) lfirst(key))->properties;

			if (dql_property_position(linked, column->name) < 0 &&
				dql_property_position(columns, column->name) >= 0 &&
				add_link(e, lfirst(key), keys) != NULL)
				linked = list_concat(linked, columns);
		}
		if (dql_property_position(linked, column->name) < 0)
			add_property(e, column);
	}
	type->slots = NIL;
	dql_sdl_build_slots(e->unit, type);
}

/* A default or a generation expression that is being tried on a copy of its slot. */
typedef struct Trial
{
	const SdlExported *e;
	const DqlPresentColumn *column;
	SdlSlot slot;
	DqlAst *expr; /* NULL to translate the column's */
	bool same;
} Trial;

static void
try_value(void *arg)
{
	Trial *trial = arg;
	SdlUnit *unit = trial->e->unit;
	SdlSlot *slot = &trial->slot;
	const DqlProperty *property = &trial->column->property;
	SdlItem item = *slot->own;
	DqlExpr *value = NULL;
	DqlAnalyzed wanted;

	if (trial->expr == NULL)
		trial->expr = dql_sdl_parse_translation(trial->e, trial->column->expr);
	if (trial->expr == NULL)
		return;
	slot->origin = slot;
	slot->own = &item;
	if (property->generated)
	{
		slot->traits.computed = trial->expr;
		slot->form = SDL_FORM_COMPUTED;
		dql_sdl_settle(unit, slot);
		if (slot->form != SDL_FORM_GENERATED)
			return;
		value = dql_sdl_generated(unit, slot, &(SdlRow){0});
	}
	else
	{
		slot->traits.default_value = trial->expr;
		if (!dql_sdl_is_plain_default(unit, &slot->traits))
			return;
		value = dql_sdl_lower_default(unit, slot);
	}
	wanted = dql_analyze(trial->e->present, unit->schema->migration->write_expr(value),
						 property->type, property->typmod);
	trial->same = dql_is_equivalent_value(&wanted, trial->column->expr);
}

/* What gives the column's expression: the declared one or else a translation.  Or NULL. */
static DqlAst *
value_for(const SdlExported *e, const SdlSlot *slot, const DqlPresentColumn *column,
		  DqlAst *declared)
{
	Trial trial = {e, column, *slot, declared};

	if (dql_attempt(try_value, &trial, true) == NULL && trial.same)
		return trial.expr;
	return declared ? value_for(e, slot, column, NULL) : NULL;
}

static bool
is_serial(const SdlExported *e, const DqlPresentColumn *column)
{
	const Node *sequence;
	Oid table;
	int32 number;

	if (!calls(column->expr, F_NEXTVAL))
		return false;
	sequence = linitial(((FuncExpr *) strip_implicit_coercions(column->expr))->args);
	return IsA(sequence, Const) &&
		   sequenceIsOwned(DatumGetObjectId(((Const *) sequence)->constvalue), DEPENDENCY_AUTO,
						   &table, &number) &&
		   table == e->type->table->oid && number == column->property.number;
}

static bool
is_always_identity(const SdlExported *e, const DqlProperty *column)
{
	HeapTuple row = SearchSysCacheCopyAttNum(e->type->table->oid, column->number);

	return ((Form_pg_attribute) GETSTRUCT(row))->attidentity == ATTRIBUTE_IDENTITY_ALWAYS;
}

static void
export_value(SdlExported *e, const SdlSlot *slot, const DqlPresentColumn *column)
{
	const DqlProperty *property = &column->property;
	SdlTraits *traits = &slot->own->traits;
	DqlAst **value = property->generated ? &traits->computed : &traits->default_value;

	if (property->identity || is_serial(e, column))
	{
		traits->identity = slot->target == NULL && dql_is_integer(property->type);
		if (!traits->identity || is_always_identity(e, property))
			dql_sdl_remark(e, "column %s %s", property->name,
						   traits->identity ? "is GENERATED ALWAYS" : "is an identity");
	}
	else if (column->expr != NULL &&
			 (*value == NULL || property->generated || dql_sdl_is_plain_default(e->unit, traits)))
	{
		*value = slot->columns ? NULL : value_for(e, slot, column, *value);
		if (*value == NULL)
			dql_sdl_remark(e, "column %s %s %s", property->name,
						   property->generated ? "is generated as" : "has the default",
						   dql_deparse(e->present, column->expr));
	}
}

/* The catalogs win over a holder, so this is done for declared members too. */
void
dql_sdl_export_values(SdlExported *e)
{
	ListCell *lc;

	foreach(lc, e->present->pending.table->properties)
	{
		const DqlPresentColumn *column = lfirst(lc);
		const DqlProperty *property = &column->property;
		const SdlSlot *slot = dql_sdl_slot_of_column(e->type, property->name);

		CHECK_FOR_INTERRUPTS();
		if (slot == NULL || slot->own == NULL)
			continue;
		slot->own->overloaded = slot->origin != slot;
		if (slot->origin != slot)
			continue;
		if (property->not_null && slot->link == NULL)
			slot->own->traits.required = SDL_YES;
		if (slot->columns == NIL)
			slot->own->notes = dql_sdl_describe_with(e->unit, slot->own->notes, column->comment);
		export_value(e, slot, column);
		if (property->collation != get_typcollation(property->type))
			dql_sdl_remark(e, "column %s has the collation %s", property->name,
						   get_collation_name(property->collation));
	}
}
