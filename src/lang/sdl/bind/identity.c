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

#include "dql/lang/sdl/bind/definition.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* The words that could be taken for keywords where a stored name stands. */
static const char *const keywords[] = {"extending", "enum", "variadic", "link", "property"};

typedef struct Writer
{
	SdlUnit *unit;
	Oid home;
	StringInfoData out;
	List *splices;
	List *locals; /* the names that the expression binds, anywhere in it */
	int queries;  /* around the node at hand, within which a dot may not mean the subject */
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
	const char *name = dql_std_type_name(type);
	DqlTypeHome found;

	if (name == NULL)
		name = dql_sdl_tuple_type_name(type, home);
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

/* A name that gives just this type and modifier: sdl's own if there is one, else PostgreSQL's. */
const char *
dql_sdl_exact_type_name(Oid type, int32 typmod, Oid home)
{
	Oid element = type_is_array(type) ? get_element_type(type) : type;
	DqlTypeHome found = dql_type_home(element);
	const char *name = dql_sdl_type_name(type, home);
	StringInfo out = makeStringInfo();
	char *sql;

	if (name != NULL && typmod <= 0 && element != VARCHAROID && dql_table_of_type(element) == NULL)
		return name;
	if (element != type)
		return psprintf("array<%s>", dql_sdl_exact_type_name(element, typmod, home));
	sql = format_type_extended(
		type, dql_real_typmod(typmod),
		FORMAT_TYPE_TYPEMOD_GIVEN |
			(found.schema == PG_CATALOG_NAMESPACE ? 0 : FORMAT_TYPE_FORCE_QUALIFY));
	if (type == VARCHAROID || type == TIMESTAMPOID || type == TIMESTAMPTZOID || type == TIMEOID)
	{
		const char *modifier = sql + strcspn(sql, "(");

		sql = psprintf("%s%s", found.name, pnstrdup(modifier, strspn(modifier, "(0123456789)")));
	}
	if (sql[strspn(sql, "abcdefghijklmnopqrstuvwxyz_0123456789(,)")] == '\0')
		return psprintf("pg::%s", sql);
	appendStringInfoString(out, "pg::");
	dql_write_quoted(out, sql, '\'');
	return out->data;
}

/* The schema in which a name is found; InvalidOid if it is standard, or not found. */
static Oid
locate(SdlUnit *unit, SdlName name, bool is_function)
{
	const SdlDefinition *definition =
		dql_sdl_find_definition(unit, is_function ? DQL_HOLDER_OVERLOADS : DQL_HOLDER_ALIAS, name);
	const SdlType *type;

	if (definition != NULL)
		return definition->schema;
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
	ListCell *lc;

	appendStringInfoChar(&w->out, '<');
	if (type->field_name != NULL)
		appendStringInfo(&w->out, "%s:", dql_sdl_quote_name(type->field_name));
	foreach(lc, type->fields)
		identify_type(w, lfirst(lc));
	foreach(lc, type->modifiers)
		appendStringInfo(&w->out, "%d,", lfirst_int(lc));
	if (type->element != NULL)
	{
		appendStringInfoString(&w->out, dql_downcase(type->name.text));
		identify_type(w, type->element);
	}
	else
		identify_name(w, type->name, false);
	appendStringInfoChar(&w->out, '>');
}

/* E.label, or a path from a type's name. */
static bool
starts_at_name(const DqlAst *node)
{
	return node->kind == DQL_AST_MEMBER && dql_ast_arg(node, 0)->kind == DQL_AST_NAME;
}

/* What a node is, apart from its arguments.  Holders have these, so they must never change. */
static void
identify_node(Writer *w, const DqlAst *node)
{
	static const char *const words[] = {[SDL_AST_FOCUS] = "it",
										[DQL_AST_SUBSCRIPT] = "[]",
										[SDL_AST_SLICE] = "[:]",
										[DQL_AST_ARRAY] = "array:",
										[SDL_AST_SET] = "set:",
										[DQL_AST_ROW] = "tuple:",
										[DQL_AST_MEMBER] = ".",
										[SDL_AST_BACKLINK] = ".<",
										[SDL_AST_LINK_PROPERTY] = "@",
										[DQL_AST_NAME] = "$",
										[SDL_AST_CAST] = "",
										[SDL_AST_NARROWING] = "[is]",
										[SDL_AST_DETACHED] = "detached:",
										[SDL_AST_NAMED] = "named:",
										[SDL_AST_SHAPE] = "shape:",
										[SDL_AST_SORT_KEY] = "key:",
										[SDL_AST_SELECT] = "select:",
										[SDL_AST_WITH] = "with:",
										[SDL_AST_FOR] = "for:",
										[SDL_AST_INSERT] = "insert:",
										[SDL_AST_UPDATE] = "update:",
										[SDL_AST_DELETE] = "delete:",
										[SDL_AST_GLOBAL] = "global:"};
	const SdlDefinition *global =
		node->kind == SDL_AST_GLOBAL ? dql_sdl_definition_of(w->unit, node) : NULL;
	StringInfo out = &w->out;

	if (node->kind == SDL_AST_SUBJECT || node->kind == SDL_AST_SOURCE)
		appendStringInfoString(out, w->queries > 0 ? "subject" : "it");
	else if (global != NULL)
		appendStringInfo(out, "global %s", dql_sdl_qualify(global->schema, node->text, w->home));
	else if (words[node->kind] != NULL)
		appendStringInfo(out, "%s%s", words[node->kind],
						 node->text ? dql_sdl_quote_name(node->text) : "");
	else if (node->kind == DQL_AST_STRING)
		dql_write_quoted(out, node->text, '\'');
	else if (node->kind == DQL_AST_CALL)
		identify_name(w, dql_sdl_name_of(node), true);
	else if (node->kind == DQL_AST_NUMBER)
		appendStringInfo(out, "%s%s", node->text, node->variant >= SDL_NUMBER_BIGINT ? "n" : "");
	else if (node->kind == DQL_AST_IF)
		appendStringInfoString(out, "if");
	else
		appendStringInfoString(out, node->written ? node->written : node->text);
	if (node->kind >= SDL_AST_NAMED)
		appendStringInfo(out, "%c%d", node->negated ? '-' : '+', node->variant);
	if (dql_sdl_type_in(node) != NULL)
		identify_type(w, dql_sdl_type_in(node));
}

static void identify(Writer *w, const DqlAst *expr);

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
identify(Writer *w, const DqlAst *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (starts_at_name(expr))
	{
		identify_name(w, dql_sdl_name_of(linitial(expr->args)), false);
		appendStringInfo(&w->out, ".%s", dql_sdl_quote_name(expr->text));
		return;
	}
	identify_node(w, expr);
	w->queries += expr->kind >= SDL_AST_SHAPE;
	if (expr->args != NIL || expr->kind == DQL_AST_CALL)
		identify_all(w, expr->args);
	w->queries -= expr->kind >= SDL_AST_SHAPE;
}

static Writer
start(SdlUnit *unit, Oid home)
{
	Writer writer = {unit, home};

	initStringInfo(&writer.out);
	return writer;
}

const char *
dql_sdl_expr_identity(SdlUnit *unit, const DqlAst *expr)
{
	Writer writer = start(unit, InvalidOid);

	identify(&writer, expr);
	return writer.out.data;
}

static void
identify_clause(Writer *w, const char *word, const DqlAst *expr)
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
		appendStringInfo(&writer.out, "index %s%s", rule->method,
						 rule->options ? rule->options : "");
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
splice_type(Writer *w, const SdlTypeName *type)
{
	ListCell *lc;

	if (type->element != NULL)
		splice_type(w, type->element);
	else if (type->fields == NIL)
		splice_name(w, type->name, false);
	foreach(lc, type->fields)
		splice_type(w, lfirst(lc));
}

static void
find_splices(Writer *w, const DqlAst *node)
{
	List *children = dql_ast_children(node);
	const SdlDefinition *global =
		node->kind == SDL_AST_GLOBAL ? dql_sdl_definition_of(w->unit, node) : NULL;
	ListCell *lc;

	check_stack_depth();
	if (node->kind == SDL_AST_WITH)
	{
		for_each_from(lc, node->args, 1)
			w->locals = lappend(w->locals, unconstify(char *, ((DqlAst *) lfirst(lc))->text));
	}
	if ((node->kind == SDL_AST_FOR || node->kind == SDL_AST_SELECT) && node->text != NULL)
		w->locals = lappend(w->locals, unconstify(char *, node->text));

	if (dql_sdl_type_in(node) != NULL)
		splice_type(w, dql_sdl_type_in(node));
	if (node->kind == DQL_AST_CALL)
		splice_name(w, dql_sdl_name_of(node), true);
	if (global != NULL && (dql_sdl_name_of(node).module != NULL || global->schema != w->home))
		add_splice(w, dql_sdl_name_of(node), dql_sdl_qualify(global->schema, node->text, w->home));
	if (node->kind == DQL_AST_MEMBER && strcmp(node->text, dql_sdl_name_of(node).text) != 0)
		add_splice(w, dql_sdl_name_of(node), dql_sdl_quote_name(node->text));
	if (node->kind == DQL_AST_NAME && !dql_has_string(w->locals, node->text))
		splice_name(w, dql_sdl_name_of(node), false);
	foreach(lc, children)
		find_splices(w, lfirst(lc));
}

static int
compare_splices(const ListCell *a, const ListCell *b)
{
	return ((Splice *) lfirst(a))->name.pos.offset - ((Splice *) lfirst(b))->name.pos.offset;
}

/* The text from copied to end, with the splices put in. */
static const char *
spliced(Writer *w, const DqlSource *source, int copied, int end)
{
	ListCell *lc;

	list_sort(w->splices, compare_splices);
	foreach(lc, w->splices)
	{
		const Splice *splice = lfirst(lc);

		appendBinaryStringInfo(&w->out, source->text + copied, splice->name.pos.offset - copied);
		appendStringInfoString(&w->out, splice->text);
		copied = splice->name.end;
	}
	appendBinaryStringInfo(&w->out, source->text + copied, end - copied);
	return w->out.data;
}

const char *
dql_sdl_expr_text(SdlUnit *unit, const DqlAst *expr, Oid home)
{
	return dql_sdl_body_text(unit, expr, NIL, home);
}

/* The same, where the names of these SdlParameters hide those of types. */
const char *
dql_sdl_body_text(SdlUnit *unit, const DqlAst *expr, const List *parameters, Oid home)
{
	Writer writer = start(unit, home);
	const ListCell *lc;

	foreach(lc, parameters)
	{
		const char *name = ((SdlParameter *) lfirst(lc))->name;

		if (name != NULL)
			writer.locals = lappend(writer.locals, unconstify(char *, name));
	}
	find_splices(&writer, expr);
	return spliced(&writer, expr->pos.source, expr->start, expr->end);
}

List *
dql_sdl_decl_exprs(const SdlDecl *decl)
{
	List *exprs = list_make3(decl->on, decl->test, decl->traits.default_value);
	ListCell *lc;

	foreach(lc, decl->arguments)
		exprs = lappend(exprs, ((SdlArgument *) lfirst(lc))->value);
	while (list_member_ptr(exprs, NULL))
		exprs = list_delete_ptr(exprs, NULL);
	return exprs;
}

/* What tells a function's overloads apart. */
const char *
dql_sdl_signature(SdlUnit *unit, const SdlDecl *decl)
{
	Writer writer = start(unit, InvalidOid);
	ListCell *lc;

	foreach(lc, decl->arguments)
		identify_type(&writer, ((SdlArgument *) lfirst(lc))->type);
	return writer.out.data;
}

/* All that it says but its messages and annotations. */
const char *
dql_sdl_decl_identity(SdlUnit *unit, const SdlDecl *decl)
{
	Writer writer = start(unit, InvalidOid);
	ListCell *lc;

	appendStringInfo(&writer.out, "%s %d %d %d %d %d %d", dql_sdl_signature(unit, decl),
					 decl->actions, decl->denies, decl->for_all, decl->volatility,
					 decl->traits.required == SDL_YES, decl->traits.multi == SDL_YES);
	if (decl->type != NULL)
		identify_type(&writer, decl->type);
	foreach(lc, decl->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);

		appendStringInfo(&writer.out, " `%s` %d %d %d", parameter->name.text, parameter->variadic,
						 parameter->named_only, parameter->optional);
		identify_clause(&writer, "=", parameter->value);
	}
	identify_clause(&writer, "when", decl->on);
	identify_clause(&writer, "using", decl->test);
	identify_clause(&writer, "default", decl->traits.default_value);
	return writer.out.data;
}

void
dql_sdl_check_repeated(SdlUnit *unit, const SdlDecl *had, const SdlDecl *given)
{
	if (strcmp(dql_sdl_decl_identity(unit, had), dql_sdl_decl_identity(unit, given)) != 0)
		dql_sdl_conflict(given->name.pos, given->name.text, "declaration",
						 dql_source_slice(had->pos.source, had->pos.offset, had->end),
						 dql_source_slice(given->pos.source, given->pos.offset, given->end));
}

/* A global keeps its module, after which its setting is named. */
const char *
dql_sdl_decl_text(SdlUnit *unit, const SdlDecl *decl, Oid home)
{
	const char *module = decl->name.module ? decl->name.module : decl->name.home.module;
	const char *name = dql_sdl_quote_name(decl->name.text);
	List *exprs = dql_sdl_decl_exprs(decl);
	Writer writer = start(unit, home);
	ListCell *lc;

	if (decl->kind == SDL_DECL_GLOBAL && module != NULL && strcmp(module, SDL_MODULE_DEFAULT) != 0)
		name = psprintf("%s::%s", dql_sdl_quote_name(module), name);
	add_splice(&writer, decl->name, name);
	if (decl->type != NULL)
		splice_type(&writer, decl->type);
	foreach(lc, decl->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);

		splice_type(&writer, parameter->type);
		writer.locals = lappend(writer.locals, unconstify(char *, parameter->name.text));
	}
	foreach(lc, exprs)
		find_splices(&writer, lfirst(lc));
	return spliced(&writer, decl->pos.source, decl->pos.offset, decl->end);
}
