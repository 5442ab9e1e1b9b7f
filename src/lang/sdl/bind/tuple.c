/*
 * tuple.c
 *	  Tuples: rows while they are at hand, and composite types once they are kept.
 *
 * The fields of a tuple with no names are called "0", "1" and so on.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/builtins.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* A hash of the fields follows. */
#define TUPLE_PREFIX "tuple__"

/* names has those of the fields before this one, whose own text is NULL if it has none. */
static List *
add_field_name(List *names, int number, DqlName name)
{
	if (number > 0 && (name.text != NULL) != (names != NIL))
		dql_error(name.pos, "validation/type",
				  errmsg("a tuple must have names for all its fields or for none"));
	if (name.text == NULL)
		return names;
	if (dql_has_string(names, name.text))
		dql_error(name.pos, "validation/duplicate",
				  errmsg("field \"%s\" is given twice", name.text));
	return lappend(names, unconstify(char *, name.text));
}

SdlValue
dql_sdl_lower_tuple(const SdlScope *scope, const DqlAst *node)
{
	SdlOperands operands = {*scope};
	SdlValue tuple = {0};
	List *values = NIL;
	ListCell *lc;

	dql_check_count(list_length(node->args), "fields", node->pos);
	foreach(lc, node->args)
	{
		const DqlAst *field = lfirst(lc);
		bool named = field->kind == SDL_AST_NAMED;
		SdlValue value;

		tuple.fields = add_field_name(tuple.fields, foreach_current_index(lc),
									  (DqlName){named ? field->text : NULL, field->pos});
		value = dql_sdl_operand(&operands, named ? linitial(field->args) : field);
		if (value.object != NULL)
			dql_sdl_refuse(field->pos, "tuple", "an object in a tuple");
		value = dql_sdl_storable(scope->unit, value, field->pos);
		values = lappend(values, dql_std_plain(dql_std_known(value.expr, field->pos)));
	}
	tuple.expr = dql_row(values, RECORDOID, node->pos);
	return dql_sdl_within(operands.each, tuple);
}

/* By name or by position. */
SdlValue
dql_sdl_tuple_field(SdlValue tuple, DqlName name)
{
	DqlExpr *row = dql_std_plain(tuple.expr);
	List *values = dql_std_fields(row, name.pos);
	List *names =
		row->type == RECORDOID ? tuple.fields : dql_property_names(dql_type_fields(row->type));
	DqlLookup lookup = dql_lookup_start(name);
	DqlExpr *field;

	for (int i = 0; i < list_length(values); i++)
	{
		const char *position = psprintf("%d", i);

		dql_lookup_offer(&lookup,
						 names == NIL || strcmp(name.text, position) == 0 ? position
																		  : list_nth(names, i),
						 list_nth(values, i));
	}
	field = dql_lookup_finish(&lookup, "field");
	if (field == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("tuple has no field \"%s\"", name.text),
				  dql_errhint_nearest(name.text, lookup.offered));
	if (row->kind == DQL_EXPR_ROW)
		field = dql_std_strictly(field, list_delete_ptr(values, field), name.pos);
	return dql_sdl_within(tuple, dql_sdl_scalar_value(field));
}

/* Found in any schema on search_path, else made in the current one. */
static Oid
composite_type(const List *names, const List *types, DqlPos pos)
{
	DqlTypeSpec spec = {.name.pos = pos, .kind = DQL_TYPE_COMPOSITE};
	StringInfo fields = makeStringInfo();
	DqlDeclaration *wanted;
	const ListCell *lc;
	Oid type;

	foreach(lc, types)
	{
		int number = foreach_current_index(lc);
		DqlColumnSpec *field = palloc0(sizeof(DqlColumnSpec));

		field->name = (DqlName){names ? list_nth(names, number) : psprintf("%d", number), pos};
		field->type = lfirst_oid(lc);
		spec.fields = lappend(spec.fields, field);
		appendStringInfo(fields, "%s`%s`", field->name.text, format_type_be_qualified(field->type));
	}
	spec.name.text = psprintf(
		TUPLE_PREFIX "%016llx",
		(unsigned long long) hash_bytes_extended((unsigned char *) fields->data, fields->len, 0));
	type = dql_user_type_find(InvalidOid, spec.name);
	if (OidIsValid(type))
		return type;
	wanted = dql_want(dql_schema_begin(), DQL_HOLDER_NONE, spec.name);
	dql_want_type(wanted, &spec);
	dql_schema_end(wanted->schema);
	return wanted->holder.subject;
}

Oid
dql_sdl_resolve_tuple(SdlUnit *unit, const SdlTypeName *name)
{
	List *names = NIL;
	List *types = NIL;
	ListCell *lc;

	foreach(lc, name->fields)
	{
		const SdlTypeName *field = lfirst(lc);
		SdlTypeRef type = dql_sdl_resolve_type(unit, field);

		if (type.object != NULL)
			dql_sdl_refuse(field->name.pos, "tuple", "an object in a tuple");
		names = add_field_name(names, foreach_current_index(lc),
							   (DqlName){field->field_name, field->name.pos});
		types = lappend_oid(types, type.scalar);
	}
	return composite_type(names, types, name->name.pos);
}

/* As sdl writes it; NULL unless the type was made for a tuple. */
const char *
dql_sdl_tuple_type_name(Oid type, Oid home)
{
	List *fields;
	ListCell *lc;

	if (type == RECORDOID || !dql_std_is_tuple(type) ||
		strncmp(dql_type_home(type).name, TUPLE_PREFIX, strlen(TUPLE_PREFIX)) != 0)
		return NULL;
	fields = dql_type_fields(type);
	foreach(lc, fields)
	{
		const DqlProperty *field = lfirst(lc);
		const char *name = dql_sdl_type_name(field->type, home);

		if (name == NULL)
			return NULL;
		lfirst(lc) = strcmp(field->name, psprintf("%d", foreach_current_index(lc))) == 0
						 ? pstrdup(name)
						 : psprintf("%s: %s", dql_sdl_quote_name(field->name), name);
	}
	return psprintf("tuple<%s>", dql_name_list(fields));
}

/* The same value, in a type that a column can have. */
SdlValue
dql_sdl_storable(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	List *fields;
	List *types = NIL;
	ListCell *lc;

	if (value.expr == NULL || value.expr->type != RECORDOID)
		return value;
	fields = dql_std_fields(value.expr, pos);
	foreach(lc, fields)
		types = lappend_oid(types, ((DqlExpr *) lfirst(lc))->type);
	value.expr = dql_std_convert(value.expr, composite_type(value.fields, types, pos));
	value.fields = NIL;
	return value;
}
