/*
 * attribute.c
 *	  The attributes that an item may have.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/attribute.h"

static bool
attribute_is(const DeclAttribute *attribute, const char *name, const char *argument)
{
	const char *given = attribute->argument.text;

	return strcmp(attribute->name.text, name) == 0 &&
		   (argument && given ? strcmp(given, argument) == 0 : argument == given);
}

bool
dql_decl_has_attribute(const DeclItem *item, const char *name, const char *argument)
{
	ListCell *cell;

	foreach(cell, item->attributes)
		if (attribute_is(lfirst(cell), name, argument))
			return true;
	return false;
}

void
dql_decl_report_two_worlds(const DeclItem *item, DqlPos pos)
{
	dql_error(pos, "validation/attribute",
			  errmsg("the world of \"%s\" cannot be both open and closed", item->name.text));
}

static bool
is_allowed(const DeclAttribute *attribute, DeclItemKind kind)
{
	bool is_table = kind == DECL_ITEM_TYPE || kind == DECL_ITEM_KIND || kind == DECL_ITEM_REL;

	if (attribute_is(attribute, "world", "open") || attribute_is(attribute, "world", "closed"))
		return is_table || kind == DECL_ITEM_DERIVE;
	if (attribute_is(attribute, "rename_from", NULL))
		return is_table || kind == DECL_ITEM_STRUCT;
	return kind == DECL_ITEM_QUERY &&
		   (attribute_is(attribute, "strict", NULL) || attribute_is(attribute, "tagged", NULL));
}

void
dql_decl_check_attributes(const DeclItem *item)
{
	ListCell *cell;

	foreach(cell, item->attributes)
	{
		const DeclAttribute *attribute = lfirst(cell);
		const char *argument = attribute->argument.text;

		if (attribute_is(attribute, "world", "closed") &&
			dql_decl_has_attribute(item, "world", "open"))
			dql_decl_report_two_worlds(item, attribute->name.pos);
		if (attribute_is(attribute, "tagged", NULL) && item->kind == DECL_ITEM_QUERY &&
			(item->across == NIL || dql_decl_has_attribute(item, "strict", NULL)))
			dql_error(attribute->name.pos, "validation/attribute",
					  errmsg("query \"%s\" has no tags to pass on", item->name.text),
					  errhint("#[tagged] is for a query that has across, and is not #[strict]."));
		if (!is_allowed(attribute, item->kind))
			dql_error(
				attribute->name.pos, "validation/attribute",
				errmsg("attribute \"%s\" is not allowed on \"%s\"",
					   argument ? psprintf("%s(%s)", attribute->name.text, argument)
								: attribute->name.text,
					   item->name.text),
				errhint(
					"A type, rel or rule takes #[world(open)] or #[world(closed)], and a query #[strict] or #[tagged]."));
	}
}
