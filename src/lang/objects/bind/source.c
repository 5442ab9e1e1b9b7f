/*
 * source.c
 *	  Opening the rows that a block or a relation starts from.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/follow.h"
#include "dql/lang/dispatch.h"
#include "dql/lang/objects/bind/scope.h"
#include "dql/runtime/local.h"
#include "dql/sema/member.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* Looking for a role reads the catalogs, and a projection may name one many times. */
typedef struct KnownRelation
{
	const char *written;
	ObjRelation *relation;
} KnownRelation;

ObjItem *
dql_obj_item(DqlName name, DqlExpr *expr)
{
	ObjItem *item = palloc0(sizeof(ObjItem));

	item->name = name;
	item->expr = expr;
	return item;
}

ObjItem *
dql_obj_mention(const ObjItem *item, DqlPos pos)
{
	ObjItem *copy = palloc(sizeof(ObjItem));

	*copy = *item;
	copy->name.pos = pos;
	if (item->expr->kind == DQL_EXPR_COLUMN)
		copy->expr = dql_ref(item->expr->column, pos);
	return copy;
}

ObjItem *
dql_obj_item_named(const List *items, const char *name)
{
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	foreach(lc, items)
	{
		if (strcmp(((ObjItem *) lfirst(lc))->name.text, name) == 0)
			return lfirst(lc);
	}
	return NULL;
}

/* A field answers to its column's name too. */
ObjItem *
dql_obj_find_item(const List *items, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	foreach(lc, items)
	{
		ObjItem *item = lfirst(lc);
		const char *spelling = item->name.text;

		if (item->field != NULL && strcmp(spelling, item->property->name) != 0 &&
			dql_name_match(name.text, item->property->name) > dql_name_match(name.text, spelling))
			spelling = item->property->name;
		dql_lookup_offer(&lookup, spelling, item);
	}
	return dql_lookup_finish(&lookup, "column");
}

List *
dql_obj_columns(const List *items)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, items)
	{
		const ObjItem *item = lfirst(lc);

		columns = lappend(columns, dql_column(item->name.text, item->expr));
	}
	return columns;
}

/* A result's items as they are seen from outside it, in rel's columns. */
List *
dql_obj_result_items(const ObjResult *result, const DqlRel *rel)
{
	List *items = NIL;
	ListCell *inner;
	ListCell *column;

	forboth(inner, result->items, column, rel->columns)
	{
		ObjItem *item = dql_obj_mention(lfirst(inner), rel->pos);

		item->expr = dql_ref(lfirst(column), rel->pos);
		item->parts = NIL;
		items = lappend(items, item);
	}
	return items;
}

ObjResult *
dql_obj_named_block(const ObjContext *context, const char *name)
{
	ListCell *lc;

	foreach(lc, context->named)
	{
		if (strcmp(((ObjResult *) lfirst(lc))->cte->name, name) == 0)
			return lfirst(lc);
	}
	return NULL;
}

ObjItem *
dql_obj_property_item(const ObjSource *source, const DqlProperty *property)
{
	ListCell *lc;

	foreach(lc, source->columns)
	{
		ObjItem *item = lfirst(lc);

		if (item->property != NULL && strcmp(item->property->name, property->name) == 0)
			return item;
	}
	return NULL;
}

static DqlExpr *
read_property(const DqlProperty *property, void *source)
{
	const ObjItem *item = dql_obj_property_item(source, property);

	return item ? item->expr : NULL;
}

ObjItem *
dql_obj_find_member(ObjSource *source, DqlName name)
{
	DqlRow row = {source->target.table, read_property, source, source->optional};
	const DqlMember *member = row.table->rows ? NULL : dql_derived_member_find(row.table, name);
	DqlExpr *value = member ? dql_member_value(member, &row, name.pos) : NULL;

	if (member != NULL && value == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("member \"%s\" needs the key of \"%s\", which block \"%s\" does not give",
						 member->name, row.table->name, source->name));
	return member ? dql_obj_item((DqlName){member->name, name.pos}, value) : NULL;
}

static void
add_column(ObjSource *source, const DqlProperty *property, const ObjField *field)
{
	DqlPos pos = source->scan->pos;
	ObjItem *item = dql_obj_item((DqlName){field ? field->name.text : property->name, pos},
								 dql_scan_ref(source->scan, property, pos));

	item->property = property;
	item->field = field;
	source->columns = lappend(source->columns, item);
}

/* The schema's fields come first, and are all that a star gives. */
static ObjSource *
open_table(const ObjTarget *target, DqlName name, const char *alias)
{
	ObjSource *source = palloc0(sizeof(ObjSource));
	const List *fields = target->schema ? target->schema->fields : NIL;
	ListCell *lc;

	source->name = name.text;
	source->target = *target;
	source->scan = dql_scan(target->table, alias, name.pos);
	foreach(lc, fields)
	{
		const ObjField *field = lfirst(lc);

		add_column(source, dql_property_get(target->table, field->name, NULL), field);
	}
	foreach(lc, target->table->properties)
	{
		if (fields == NIL || dql_obj_property_item(source, lfirst(lc)) == NULL)
			add_column(source, lfirst(lc), NULL);
	}
	source->shown = list_length(target->schema ? fields : source->columns);
	return source;
}

/* Its rows keep the relations whose columns it gives. */
static ObjSource *
open_named(const ObjResult *named, const ObjBlock *block)
{
	ObjSource *source = palloc0(sizeof(ObjSource));

	source->name = block->source.text;
	source->target = named->source->target;
	source->hides = named->source->hides;
	source->scan = dql_cte_scan(named->cte, block->alias.text, block->source.pos);
	source->columns = dql_obj_result_items(named, source->scan);
	source->shown = list_length(source->columns);
	return source;
}

static DqlTable *
get_table(const ObjContext *context, const ObjBlock *block)
{
	DqlName name = block->source;
	DqlTable *table;
	List *names;

	if (block->namespace.text != NULL)
		return dql_table_get(dql_obj_get_namespace(block->namespace), name, NULL);
	table = dql_table_find(InvalidOid, name);
	if (table == NULL)
		table = dql_local_table(context->compiler, &dql_objects_notation, name);
	if (table != NULL)
		return table;

	names =
		list_concat(dql_obj_declared_names(context->catalog, true), dql_table_names(InvalidOid));
	dql_error(name.pos, "resolution/table_not_found",
			  errmsg("table or binding \"%s\" does not exist", name.text),
			  dql_obj_find_schema(context->catalog, name.text)
				  ? errhint("It is a @schema.  Bind it to a table with db.bind.")
				  : dql_errhint_nearest(name.text, names));
}

ObjSource *
dql_obj_open_source(ObjContext *context, const ObjBlock *block)
{
	const ObjBinding *binding = NULL;
	ObjTarget target = {0};
	ObjSource *source;

	if (block->namespace.text == NULL)
	{
		const ObjResult *named = dql_obj_named_block(context, block->source.text);

		if (named != NULL)
			return open_named(named, block);
		binding = dql_obj_find_binding(context->catalog, block->source.text);
	}
	if (binding != NULL)
		target = dql_obj_bound_target(context->catalog, binding);
	else
		target.table = get_table(context, block);

	source = open_table(&target, block->source, block->alias.text);
	source->hides = binding != NULL;
	if (source->hides)
		source->deleted = dql_obj_hiding_columns(context->catalog, &target);
	return source;
}

DqlExpr *
dql_obj_not_deleted(const ObjSource *source)
{
	List *tests = NIL;
	ListCell *lc;

	foreach(lc, source->deleted)
		tests =
			lappend(tests, dql_test(DQL_IS_NULL, dql_obj_property_item(source, lfirst(lc))->expr));
	return tests ? dql_and(tests) : NULL;
}

/* NULL if there is none.  Two spellings of a name give the same relation. */
ObjRelation *
dql_obj_relation(ObjContext *context, ObjSource *source, DqlName name)
{
	KnownRelation *known;
	ListCell *lc;

	foreach(lc, source->relations)
	{
		known = lfirst(lc);
		if (strcmp(known->written, name.text) == 0)
			return known->relation;
	}

	known = palloc(sizeof(KnownRelation));
	known->written = name.text;
	known->relation = dql_obj_find_relation(context->catalog, &source->target, name);
	if (known->relation == NULL)
		return NULL;
	foreach(lc, source->relations)
	{
		ObjRelation *other = ((KnownRelation *) lfirst(lc))->relation;

		if (strcmp(other->role->name, known->relation->role->name) == 0)
			known->relation = other;
	}
	source->relations = lappend(source->relations, known);
	return known->relation;
}

/* The values by which a row of from finds its related rows. */
List *
dql_obj_link(const ObjSource *from, const ObjRelation *relation, DqlPos pos)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, relation->role->from.properties)
	{
		const DqlProperty *property = lfirst(lc);
		const ObjItem *item = dql_obj_property_item(from, property);

		if (item == NULL)
			dql_error(
				pos, "resolution/column_not_found",
				errmsg("relation \"%s\" needs column \"%s\", which block \"%s\" does not give",
					   relation->role->name, property->name, from->name));
		values = lappend(values, dql_obj_mention(item, pos)->expr);
	}
	return values;
}

ObjScope
dql_obj_open_relation(ObjScope *outer, const ObjSource *from, const ObjRelation *relation,
					  DqlPos pos)
{
	const DqlRole *role = relation->role;
	ObjSource *source = open_table(&relation->target, (DqlName){role->name, pos}, role->name);
	DqlExpr *related =
		dql_role_holds(role, dql_obj_link(from, relation, pos),
					   dql_property_refs(source->scan, role->to.properties, pos), pos);

	source->scan->only = relation->only;
	source->hides = from->hides;
	if (source->hides)
		source->deleted = dql_obj_hiding_columns(outer->context->catalog, &relation->target);
	return (ObjScope){.context = outer->context,
					  .outer = outer,
					  .source = source,
					  .rel = source->scan,
					  .conditions = list_make2(related, dql_obj_not_deleted(source))};
}

/* Related rows come in the order of their primary key. */
List *
dql_obj_key_order(const ObjSource *source)
{
	return dql_ascending(
		dql_property_refs(source->scan, source->target.table->key, source->scan->pos));
}
