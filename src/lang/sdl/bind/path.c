/*
 * path.c
 *	  Steps from an object or a link.
 *
 * A step within one row reads a column.  Any other, which only a view may take,
 * joins one more table to the value's set: a relation that reads the row from
 * which the path started.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/sdl/bind/declare.h"

DqlExpr *
dql_sdl_read(SdlRow *row, const char *column, Oid type, DqlPos pos)
{
	ListCell *lc;

	if (row->record != NULL)
		return dql_variable(row->record, column, type);
	if (row->scan != NULL)
		return dql_ref(dql_scan_column(row->scan, dql_property_get(row->scan->table,
																   (DqlName){column, pos}, NULL)),
					   pos);
	foreach(lc, row->columns)
	{
		if (strcmp(((DqlColumn *) lfirst(lc))->name, column) == 0)
			return dql_ref(lfirst(lc), pos);
	}

	/* It is written as its name, unless it is redefined as a function's argument. */
	row->columns = lappend(row->columns, dql_column(column, dql_null(type)));
	if (row->table != NULL && dql_property_named(row->table, column) != NULL)
		dql_set_column_not_null(llast(row->columns),
								dql_property_named(row->table, column)->not_null);
	return dql_ref(llast(row->columns), pos);
}

static DqlExpr *
read_key(const SdlType *type, SdlRow *row, DqlPos pos)
{
	const DqlProperty *key = dql_sdl_key(type, pos);

	return dql_sdl_read(row, key->name, key->type, pos);
}

/* The object whose row this is. */
SdlValue
dql_sdl_object(SdlType *type, SdlRow *row, DqlPos pos)
{
	bool has_key = list_length(dql_sdl_key_columns(type)) == 1;

	return (SdlValue){
		.expr = has_key ? read_key(type, row, pos) : NULL, .object = type, .row = row};
}

/* A slot's value in the row that holds it. */
SdlValue
dql_sdl_slot_value(SdlSlot *slot, SdlRow *row, DqlPos pos)
{
	SdlValue value = {.expr = dql_sdl_read(row, dql_sdl_column(slot, pos), slot->type, pos),
					  .object = slot->target};

	if (slot->link != NULL && slot->link->form != SDL_FORM_TABLE)
		row->guards = list_append_unique_ptr(row->guards, slot->link);
	if (slot->link != NULL || (slot->target != NULL && slot->form != SDL_FORM_VIEW))
	{
		value.link = slot->link ? slot->link : slot;
		value.link_row = row;
	}
	return value;
}

/* Extend a value's set by the rows of a table that have its key in this column. */
static SdlRow *
join(SdlValue *value, const DqlTable *table, const char *column, DqlPos pos)
{
	SdlRow *row = palloc0(sizeof(SdlRow));
	DqlExpr *condition;

	if (value->expr == NULL)
		dql_sdl_refuse_keyless(value->object, pos);
	*value = dql_sdl_distinct(*value);
	row->scan = dql_scan(table, NULL, pos);
	condition = dql_keys_equal(list_make1(dql_sdl_read(row, column, InvalidOid, pos)),
							   list_make1(value->expr), pos);
	value->set = value->set ? dql_join(DQL_JOIN_INNER, value->set, row->scan, condition, pos)
							: dql_filter(row->scan, condition);
	return row;
}

SdlValue
dql_sdl_scan_objects(SdlType *type, const DqlTable *table, DqlPos pos)
{
	SdlRow *row = palloc0(sizeof(SdlRow));
	SdlValue value;

	row->scan = dql_scan(table, NULL, pos);
	value = dql_sdl_object(type, row, pos);
	value.set = row->scan;
	value.many = true;
	return value;
}

SdlValue
dql_sdl_all_objects(SdlUnit *unit, SdlType *type, DqlPos pos)
{
	dql_sdl_prepare(unit, type);
	return dql_sdl_scan_objects(type, type->table, pos);
}

/* The same objects, with their rows at hand. */
SdlValue
dql_sdl_with_row(SdlValue value, DqlPos pos)
{
	SdlRow *row;

	if (value.row != NULL || dql_sdl_is_any_object(value.object))
		return value;
	row = join(&value, value.object->table, dql_sdl_key(value.object, pos)->name, pos);
	value.row = row;
	return value;
}

/* Those of the objects that are of this type. */
SdlValue
dql_sdl_narrow(SdlUnit *unit, SdlValue value, SdlType *type, DqlPos pos)
{
	if (dql_sdl_is_a(unit, value.object, type))
		return value;
	if (!dql_sdl_is_any_object(value.object) && (value.object->adopted || type->adopted))
		dql_error(
			pos, "validation/type",
			errmsg("no \"%s\" is a \"%s\"", value.object->item.name.text, type->item.name.text));
	value.object = type;
	value.row = NULL;
	return dql_sdl_with_row(value, pos);
}

/* Where a step leads, given where it came from. */
static SdlValue
continued(SdlValue to, SdlValue from, bool fans_out)
{
	to.set = from.set;
	to.many = from.many || fans_out;
	to.repeats = from.many && to.object != NULL;
	to.iterated = from.iterated;
	return to;
}

/* The same, for a value that has been bound for one element of from. */
static SdlValue
continued_by(SdlValue to, SdlValue from)
{
	to = dql_sdl_within(from, to);
	to.repeats |= to.bag;
	return to;
}

static void
refuse_outside_view(const SdlScope *scope, const char *what, DqlPos pos)
{
	if (!dql_sdl_may_query(scope))
		dql_error(pos, "validation/path", errmsg("a constraint or an index cannot read %s", what),
				  errhint("It sees only the row that is being written."));
}

/* A link has its target's id, so "filter .post.id = x" can use the link's index. */
static bool
is_known_id(const SdlScope *scope, SdlValue from, DqlName name)
{
	return strcmp(name.text, SDL_ID) == 0 && from.row == NULL &&
		   (scope->focus != NULL || scope->place == SDL_IN_ROUTINE ||
			dql_sdl_is_any_object(from.object)) &&
		   strcmp(dql_sdl_key(from.object, name.pos)->name, SDL_ID) == 0;
}

/* For list_sort, on types that have tables. */
int
dql_sdl_compare_names(const ListCell *a, const ListCell *b)
{
	const SdlType *first = lfirst(a);
	const SdlType *second = lfirst(b);
	int order = strcmp(first->sql_name, second->sql_name);

	return order != 0 ? order : strcmp(first->table->schema, second->table->schema);
}

DqlExpr *
dql_sdl_table_oid(const SdlType *type, DqlPos pos)
{
	return dql_const(quote_qualified_identifier(type->table->schema, type->sql_name), REGCLASSOID,
					 pos);
}

static DqlExpr *
qualified_name(const SdlType *type)
{
	bool in_default = type->schema == dql_creation_schema(InvalidOid);

	return dql_text(psprintf("%s::%s", in_default ? SDL_MODULE_DEFAULT : type->table->schema,
							 type->item.name.text));
}

/* __type__, as a tuple with only a name.  A subtype that is declared later has its table's. */
static SdlValue
type_of(const SdlScope *scope, SdlValue from, DqlPos pos)
{
	DqlExpr *name = qualified_name(from.object);

	if (from.row == NULL || from.row->record == NULL)
	{
		List *family = dql_sdl_family(scope->unit, from.object);
		List *tables = NIL;
		List *names = NIL;
		DqlExpr *table;
		ListCell *lc;

		from.row = NULL;
		from = dql_sdl_with_row(from, pos);
		table = dql_ref(dql_scan_system_column(from.row->scan, TableOidAttributeNumber), pos);
		table = dql_cast(table, REGCLASSOID, -1, pos);
		list_sort(family, dql_sdl_compare_names);
		foreach(lc, family)
		{
			tables = lappend(tables, dql_op("=", table, dql_sdl_table_oid(lfirst(lc), pos), pos));
			names = lappend(names, qualified_name(lfirst(lc)));
		}
		name = dql_case(tables, names, dql_cast(table, TEXTOID, -1, pos), pos);
	}
	return continued(
		(SdlValue){dql_row(list_make1(name), RECORDOID, pos), .fields = list_make1("name")}, from,
		false);
}

SdlValue
dql_sdl_member(const SdlScope *scope, SdlValue from, DqlName name)
{
	SdlSlot *slot;
	SdlRow *row = from.row;
	SdlValue element;

	if (dql_sdl_shape_element(dql_sdl_element(from), name.text, &element))
		return continued_by(element, from);
	if (row == NULL)
		refuse_outside_view(scope, "the members of a link's target", name.pos);
	if (is_known_id(scope, from, name))
		return continued(dql_sdl_scalar_value(from.expr), from, false);
	if (strcmp(name.text, "__type__") == 0 && !dql_sdl_is_any_object(from.object))
	{
		refuse_outside_view(scope, "__type__", name.pos);
		return type_of(scope, from, name.pos);
	}
	slot = dql_sdl_get_slot(scope->unit, from.object, name);
	dql_sdl_settle(scope->unit, slot);

	/* A view knows nothing of a row that is being written, or has been deleted. */
	if (slot->traits.computed != NULL && scope->place == SDL_IN_ROUTINE && row != NULL &&
		(row->scan == NULL || !OidIsValid(row->scan->table->oid)))
		return continued_by(dql_sdl_inline_computed(scope, slot, dql_sdl_element(from)), from);
	if (slot->form == SDL_FORM_TABLE || slot->form == SDL_FORM_VIEW)
	{
		refuse_outside_view(scope,
							psprintf(slot->form == SDL_FORM_TABLE
										 ? "the multi member \"%s\""
										 : "the computed \"%s\", which is a view",
									 name.text),
							name.pos);
		row = join(&from,
				   slot->form == SDL_FORM_TABLE ? dql_sdl_table_of(from.object, slot)
												: dql_sdl_declare_view(scope->unit, slot),
				   SDL_SOURCE, name.pos);
		return continued(dql_sdl_slot_value(slot, row, name.pos), from,
						 slot->traits.multi == SDL_YES);
	}
	if (slot->form == SDL_FORM_GENERATED && scope->place == SDL_IN_GENERATED)
		return dql_sdl_scalar_value(
			dql_cast(dql_sdl_generated(scope->unit, slot, row), slot->type, -1, name.pos));
	if (row == NULL)
		row = join(&from, from.object->table, dql_sdl_key(from.object, name.pos)->name, name.pos);
	return continued(dql_sdl_slot_value(slot, row, name.pos), from, false);
}

static SdlValue
step_to_link_property(const SdlScope *scope, SdlValue from, DqlName name)
{
	SdlSlot *link = from.link;
	SdlValue to;

	if (link == NULL)
		dql_error(name.pos, "validation/path",
				  errmsg("\"@%s\" can only follow a link that is not computed", name.text));
	if (strcmp(name.text, SDL_TARGET) == 0)
		to = dql_sdl_slot_value(link, from.link_row, name.pos);
	else if (strcmp(name.text, SDL_SOURCE) != 0)
		to = dql_sdl_slot_value(dql_sdl_get_link_property(link, name), from.link_row, name.pos);
	else if (link->form == SDL_FORM_TABLE)
		to = (SdlValue){dql_sdl_read(from.link_row, SDL_SOURCE,
									 getBaseType(dql_sdl_key(link->owner, name.pos)->type),
									 name.pos),
						link->owner};
	else
		to = (SdlValue){read_key(link->owner, from.link_row, name.pos), link->owner};

	/* An absent link has no properties, whatever SQL has left in their columns. */
	if (scope->place != SDL_IN_RULE && link->form != SDL_FORM_TABLE)
		to.expr = dql_std_strictly(
			to.expr, list_make1(dql_sdl_slot_value(link, from.link_row, name.pos).expr), name.pos);
	return continued(to, from, false);
}

static bool
leads_to(SdlUnit *unit, const SdlSlot *link, SdlType *type)
{
	return link->target != NULL &&
		   (dql_sdl_is_any_object(type) || dql_sdl_is_a(unit, type, link->target) ||
			dql_sdl_is_a(unit, link->target, type));
}

static SdlValue
step_back(const SdlScope *scope, SdlValue from, SdlType *type, DqlName name)
{
	DqlPos pos = name.pos;
	SdlSlot *link = dql_sdl_get_slot(scope->unit, type, name);
	bool from_many = from.many;
	const DqlTable *table;
	SdlRow *row;
	SdlValue to;

	dql_sdl_settle(scope->unit, link);
	table = link->form == SDL_FORM_VIEW ? dql_sdl_declare_view(scope->unit, link)
										: dql_sdl_table_of(type, link);
	if (!leads_to(scope->unit, link, from.object))
		dql_error(pos, "validation/type",
				  errmsg("%s does not lead to \"%s\"", dql_sdl_describe(type, link),
						 from.object->item.name.text));

	row = join(&from, table, dql_sdl_column(link, pos), pos);
	if (link->form == SDL_FORM_COLUMN)
		to = dql_sdl_object(type, row, pos);
	else
	{
		/* The link's table serves the whole family, of which only this type is wanted. */
		from.expr = dql_sdl_read(row, SDL_SOURCE, InvalidOid, pos);
		to = dql_sdl_object(type, join(&from, type->table, dql_sdl_key(type, pos)->name, pos), pos);
	}
	to = continued(to, from,
				   !dql_sdl_is_exclusive(scope->unit, type, list_make1(pstrdup(link->name.text))));
	to.repeats = from_many && (from.bag || link->form != SDL_FORM_COLUMN);
	to.link = link->form == SDL_FORM_VIEW ? NULL : link;
	to.link_row = row;
	return to;
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((SdlType *) lfirst(a))->sql_name, ((SdlType *) lfirst(b))->sql_name);
}

/* The types that declare a link of this name to the type; sorted, so that a view stays the same. */
static List *
linking_types(SdlUnit *unit, SdlType *target, const char *name)
{
	List *types = list_copy(unit->types);
	List *holders = dql_sdl_mentions(name);
	ListCell *lc;

	foreach(lc, holders)
	{
		const DqlHolder *holder = lfirst(lc);

		if (holder->kind == DQL_HOLDER_OBJECT_TYPE)
			types = list_append_unique_ptr(types, dql_sdl_type_of(unit, holder->subject));
	}
	foreach(lc, types)
	{
		SdlType *type = lfirst(lc);
		const SdlSlot *link;

		dql_sdl_prepare(unit, type);
		link = dql_sdl_slot_named(type->slots, name);
		if (link == NULL || link->origin != link || link->traits.computed != NULL ||
			!leads_to(unit, link, target))
			types = foreach_delete_current(types, lc);
	}
	list_sort(types, compare_names);
	return types;
}

/* With no [is T], it leads to each type that has such a link now. */
static SdlValue
step_back_to_any(const SdlScope *scope, SdlValue from, DqlName name)
{
	List *types = linking_types(scope->unit, from.object, name.text);
	SdlValue *sources = palloc(Max(list_length(types), 1) * sizeof(SdlValue));
	ListCell *lc;

	if (types == NIL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("no link \"%s\" leads to \"%s\"", name.text, from.object->item.name.text));
	if (list_length(types) == 1)
		return step_back(scope, from, linitial(types), name);
	foreach(lc, types)
		sources[foreach_current_index(lc)] =
			step_back(scope, dql_sdl_element(from), lfirst(lc), name);
	return continued_by(dql_sdl_combine(scope->unit, DQL_UNION_ALL, sources, list_length(types),
										"sources of a backlink", name.pos),
						from);
}

SdlValue
dql_sdl_lower_step(const SdlScope *scope, const DqlAst *step)
{
	const DqlAst *start = linitial(step->args);
	DqlName name = {step->text, dql_sdl_pos(scope, step)};
	const SdlTypeName *filter = dql_sdl_type_in(step);
	DqlExpr *label = NULL;
	SdlType *type = NULL;
	SdlValue from;

	if (start->kind == DQL_AST_NAME && !dql_sdl_is_local(scope, start))
		label = dql_sdl_enum_value(scope->unit, step);
	if (label != NULL)
		return dql_sdl_scalar_value(label);
	from = dql_sdl_lower(scope, start);
	if (step->kind == SDL_AST_LINK_PROPERTY)
		return step_to_link_property(scope, dql_sdl_iterate(scope, start, from), name);
	if (step->kind != DQL_AST_MEMBER)
		refuse_outside_view(scope, step->kind == SDL_AST_BACKLINK ? "a backlink" : "another type",
							name.pos);

	/* The row at hand would be lost with the repeats, and is joined again. */
	from = dql_sdl_iterate(scope, start, dql_sdl_distinct(from));
	if (from.object == NULL && step->kind == DQL_AST_MEMBER &&
		dql_std_is_tuple(getBaseType(from.expr->type)))
		return dql_sdl_tuple_field(from, name);
	if (from.object == NULL)
		dql_error(name.pos, "validation/path",
				  errmsg("cannot take \"%s\" of %s, which is not an object type",
						 name.text ? name.text : filter->name.text,
						 dql_std_type_label(from.expr->type)));
	if (step->kind == DQL_AST_MEMBER)
		return dql_sdl_member(scope, from, name);
	if (filter == NULL)
		return step_back_to_any(scope, from, name);

	type = dql_sdl_resolve_type(scope->unit, filter).object;
	if (type == NULL)
		dql_error(filter->name.pos, "validation/type",
				  errmsg("%s needs an object type",
						 step->kind == SDL_AST_BACKLINK ? "a backlink" : "a type filter"));
	if (step->kind == SDL_AST_BACKLINK)
		return step_back(scope, from, type, name);
	return dql_sdl_narrow(scope->unit, from, type, name.pos);
}

/* "exists" on a multi member is an aggregate, and is refused as one rather than as a path. */
void
dql_sdl_refuse_multi_test(const SdlScope *scope, const DqlAst *path, DqlPos pos)
{
	const DqlAst *from = path->kind == DQL_AST_MEMBER ? linitial(path->args) : NULL;

	if (scope->place == SDL_IN_RULE && from != NULL && dql_sdl_is_subject(from) &&
		scope->subject.row != NULL &&
		dql_sdl_get_slot(scope->unit, scope->subject.object, (DqlName){path->text, path->pos})
				->form == SDL_FORM_TABLE)
		dql_error(pos, "limitation/set_expression",
				  errmsg("a constraint cannot test whether a multi member exists"),
				  errhint("Declare the member as required."));
}
