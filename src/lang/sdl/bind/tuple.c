/*
 * tuple.c
 *	  Tuples: rows while they are at hand, and composite types once they are kept.
 *
 * The fields of a tuple with no names are called "0", "1" and so on.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

SdlValue
dql_sdl_lower_tuple(const SdlScope *scope, const DqlAst *node)
{
	bool named = dql_ast_arg(node, 0)->kind == SDL_AST_NAMED;
	SdlOperands operands = {*scope};
	SdlValue tuple = {0};
	List *values = NIL;
	ListCell *lc;

	dql_check_count(list_length(node->args), "fields", node->pos);
	foreach(lc, node->args)
	{
		const DqlAst *field = lfirst(lc);
		SdlValue value;

		if ((field->kind == SDL_AST_NAMED) != named)
			dql_error(field->pos, "validation/type",
					  errmsg("a tuple must have names for all its fields or for none"));
		if (named && dql_has_string(tuple.fields, field->text))
			dql_error(field->pos, "validation/duplicate",
					  errmsg("field \"%s\" is given twice", field->text));
		if (named)
			tuple.fields = lappend(tuple.fields, unconstify(char *, field->text));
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

/* The same value, in a type that a column can have. */
SdlValue
dql_sdl_storable(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	if (value.expr != NULL && value.expr->type == RECORDOID)
		dql_sdl_refuse(pos, "tuple", "keeping a tuple");
	return value;
}
