/*
 * identity.c
 *	  Names and expressions in forms that do not depend on how they were written.
 *
 * An identity tells whether two expressions are the same.  An expression's text
 * is what was written, with a module put before each name that was found through
 * search_path, so that it means the same when it is read from a holder.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/names.h"

/* The words that could be taken for keywords where a stored name stands. */
static const char *const keywords[] = {"extending", "enum", "variadic", "link", "property"};

typedef struct Writer
{
	SdlUnit *unit;
	Oid home;
	StringInfoData out;
	List *splices;
} Writer;

/* A name to be written otherwise than it was. */
typedef struct Splice
{
	SdlName name;
	const char *text;
} Splice;

const char *
dql_sdl_quote_name(const char *name)
{
	DqlSource source = {name, (int) strlen(name)};
	bool plain = dql_scan_name(&source, 0) == source.length;

	for (size_t i = 0; i < lengthof(keywords); i++)
		plain &= pg_strcasecmp(name, keywords[i]) != 0;
	return plain ? name : psprintf("`%s`", name);
}

/* An invalid schema is std. */
const char *
dql_sdl_qualify(Oid schema, const char *name, Oid home)
{
	const char *module = OidIsValid(schema) ? get_namespace_name(schema) : SDL_MODULE_STD;

	if (OidIsValid(schema) && schema == home &&
		!OidIsValid(dql_sdl_std_type((SdlName){.text = name})))
		return dql_sdl_quote_name(name);
	return psprintf("%s::%s", dql_sdl_quote_name(module), dql_sdl_quote_name(name));
}

const char *
dql_sdl_abstract_name(const SdlAbstract *abstract, Oid home)
{
	return dql_sdl_qualify(abstract->schema, abstract->item.name.text, home);
}

/* NULL if sdl has no name for the type. */
const char *
dql_sdl_type_name(Oid type, Oid home)
{
	const char *name = dql_sdl_std_type_name(type);
	DqlTypeHome found;

	if (name != NULL)
		return name;
	if (type_is_array(type))
	{
		name = dql_sdl_type_name(get_element_type(type), home);
		return name ? psprintf("array<%s>", name) : NULL;
	}
	found = dql_type_home(type);
	if (found.schema == PG_CATALOG_NAMESPACE || strchr(found.name, '`') != NULL)
		return NULL;
	return dql_sdl_qualify(found.schema, found.name, home);
}

const char *
dql_sdl_type_label(Oid type)
{
	const char *name;

	if (type == UNKNOWNOID || !OidIsValid(type))
		return "an empty value of no type";
	if (type_is_array(type))
		return psprintf("array<%s>", dql_sdl_type_label(get_element_type(type)));
	name = dql_sdl_std_type_name(type);
	if (name != NULL)
		return name;

	/* SQL's json is not sdl's, and a user's type may have a standard name. */
	name = format_type_be(type);
	return OidIsValid(dql_sdl_std_type((SdlName){.text = name})) ? format_type_be_qualified(type)
																 : name;
}

/* The schema in which a name is found; InvalidOid if it is standard, or not found. */
static Oid
locate(SdlUnit *unit, SdlName name, bool is_function)
{
	const SdlType *type;

	if (is_function)
		return dql_sdl_function_schema(name);
	type = OidIsValid(dql_sdl_std_type(name)) ? NULL : dql_sdl_find_type(unit, name);
	return type ? type->schema : InvalidOid;
}

static void
identify_name(Writer *w, SdlName name, bool is_function)
{
	Oid schema = locate(w->unit, name, is_function);
	const char *standard = dql_sdl_std_name(name);

	if (OidIsValid(schema))
		appendStringInfoString(&w->out,
							   dql_sdl_qualify(schema, dql_snake_case(name.text), w->home));
	else if (standard != NULL)
		appendStringInfoString(&w->out, dql_snake_case(standard));
	else
		appendStringInfo(&w->out, "%s::%s", name.module, dql_snake_case(name.text));
}

static void
identify_type(Writer *w, const SdlTypeName *type)
{
	appendStringInfoChar(&w->out, '<');
	if (type->element != NULL)
	{
		appendStringInfoString(&w->out, dql_fold_case(type->name.text));
		identify_type(w, type->element);
	}
	else
		identify_name(w, type->name, false);
	appendStringInfoChar(&w->out, '>');
}

static bool
is_enum_value(const SdlExpr *expr)
{
	return expr->kind == SDL_EXPR_MEMBER &&
		   ((SdlExpr *) linitial(expr->args))->kind == SDL_EXPR_NAME;
}

/* What a node is, apart from its arguments. */
static void
identify_node(Writer *w, const SdlExpr *expr)
{
	static const char *const words[] = {
		[SDL_EXPR_SUBJECT] = "it",	[SDL_EXPR_SOURCE] = "it",	   [SDL_EXPR_IF] = "if",
		[SDL_EXPR_INDEX] = "[]",	[SDL_EXPR_SLICE] = "[:]",	   [SDL_EXPR_ARRAY] = "array:",
		[SDL_EXPR_SET] = "set:",	[SDL_EXPR_TUPLE] = "tuple:",   [SDL_EXPR_MEMBER] = ".",
		[SDL_EXPR_BACKLINK] = ".<", [SDL_EXPR_LINK_PROPERTY] = "@"};
	StringInfo out = &w->out;

	if (words[expr->kind] != NULL)
		appendStringInfo(out, "%s%s", words[expr->kind],
						 expr->text ? dql_sdl_quote_name(expr->text) : "");
	else if (expr->kind == SDL_EXPR_STRING)
		dql_write_quoted(out, expr->text, '\'');
	else if (expr->kind == SDL_EXPR_NAME)
		appendStringInfo(out, "$%s", dql_sdl_quote_name(expr->name.text));
	else if (expr->kind == SDL_EXPR_CALL)
		identify_name(w, expr->name, true);
	else if (expr->kind == SDL_EXPR_NUMBER)
		appendStringInfo(out, "%s%s", expr->text, expr->variant >= SDL_NUMBER_BIGINT ? "n" : "");
	else if (expr->kind != SDL_EXPR_CAST)
		appendStringInfoString(out, expr->text);
	if (expr->type != NULL)
		identify_type(w, expr->type);
}

static void identify(Writer *w, const SdlExpr *expr);

static void
identify_all(Writer *w, const List *exprs)
{
	const ListCell *lc;

	appendStringInfoChar(&w->out, '(');
	foreach(lc, exprs)
	{
		if (foreach_current_index(lc) > 0)
			appendStringInfoChar(&w->out, ',');
		if (lfirst(lc) != NULL)
			identify(w, lfirst(lc));
	}
	appendStringInfoChar(&w->out, ')');
}

static void
identify(Writer *w, const SdlExpr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (is_enum_value(expr))
	{
		identify_name(w, ((SdlExpr *) linitial(expr->args))->name, false);
		appendStringInfo(&w->out, ".%s", dql_sdl_quote_name(expr->text));
		return;
	}
	identify_node(w, expr);
	if (expr->args != NIL || expr->kind == SDL_EXPR_CALL)
		identify_all(w, expr->args);
}

static Writer
start(SdlUnit *unit, Oid home)
{
	Writer writer = {unit, home};

	initStringInfo(&writer.out);
	return writer;
}

const char *
dql_sdl_expr_identity(SdlUnit *unit, const SdlExpr *expr)
{
	Writer writer = start(unit, InvalidOid);

	identify(&writer, expr);
	return writer.out.data;
}

static void
identify_clause(Writer *w, const char *word, const SdlExpr *expr)
{
	if (expr == NULL)
		return;
	appendStringInfo(&w->out, " %s ", word);
	identify(w, expr);
}

const char *
dql_sdl_rule_identity(SdlUnit *unit, const SdlRule *rule, Oid home)
{
	Writer writer = start(unit, home);

	if (rule->constraint == NULL)
		appendStringInfo(&writer.out, "index %s", rule->method);
	else
		appendStringInfoString(&writer.out, dql_sdl_abstract_name(rule->constraint, home));
	if (rule->arguments != NIL)
		identify_all(&writer, rule->arguments);
	identify_clause(&writer, "on", rule->on);
	identify_clause(&writer, "except", rule->except);
	return writer.out.data;
}

static void
add_splice(Writer *w, SdlName name, const char *text)
{
	Splice *added = palloc(sizeof(Splice));

	*added = (Splice){name, text};
	w->splices = lappend(w->splices, added);
}

static void
splice_name(Writer *w, SdlName name, bool is_function)
{
	Oid schema = locate(w->unit, name, is_function);

	if (OidIsValid(schema) && (name.module != NULL || schema != w->home))
		add_splice(w, name, dql_sdl_qualify(schema, name.text, w->home));
}

static void
find_splices(Writer *w, const SdlExpr *expr)
{
	const SdlTypeName *type = expr->type;
	ListCell *lc;

	check_stack_depth();
	while (type != NULL && type->element != NULL)
		type = type->element;
	if (type != NULL)
		splice_name(w, type->name, false);
	if (expr->kind == SDL_EXPR_CALL)
		splice_name(w, expr->name, true);
	if (expr->kind == SDL_EXPR_MEMBER && strcmp(expr->text, expr->name.text) != 0)
		add_splice(w, expr->name, dql_sdl_quote_name(expr->text));
	if (is_enum_value(expr))
		splice_name(w, ((SdlExpr *) linitial(expr->args))->name, false);
	foreach(lc, expr->args)
	{
		if (lfirst(lc) != NULL)
			find_splices(w, lfirst(lc));
	}
}

static int
compare_splices(const ListCell *a, const ListCell *b)
{
	return ((Splice *) lfirst(a))->name.pos.offset - ((Splice *) lfirst(b))->name.pos.offset;
}

const char *
dql_sdl_expr_text(SdlUnit *unit, const SdlExpr *expr, Oid home)
{
	const char *text = expr->pos.source->text;
	Writer writer = start(unit, home);
	int copied = expr->start;
	ListCell *lc;

	find_splices(&writer, expr);
	list_sort(writer.splices, compare_splices);
	foreach(lc, writer.splices)
	{
		const Splice *splice = lfirst(lc);

		appendBinaryStringInfo(&writer.out, text + copied, splice->name.pos.offset - copied);
		appendStringInfoString(&writer.out, splice->text);
		copied = splice->name.end;
	}
	appendBinaryStringInfo(&writer.out, text + copied, expr->end - copied);
	return writer.out.data;
}
