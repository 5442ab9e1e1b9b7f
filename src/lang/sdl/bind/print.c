/*
 * print.c
 *	  A merged declaration as sdl text, for its holder.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/definition.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/names.h"

typedef struct Printer
{
	SdlUnit *unit;
	Oid home;
	int depth;
	int opened; /* the length of the text just after the last "{" */
	StringInfoData out;
} Printer;

static void
start_line(Printer *p, const char *text)
{
	appendStringInfoSpaces(&p->out, 4 * p->depth);
	appendStringInfoString(&p->out, text);
}

static void
open_block(Printer *p)
{
	appendStringInfoString(&p->out, " {\n");
	p->opened = p->out.len;
	p->depth++;
}

static void
close_block(Printer *p)
{
	p->depth--;
	if (p->out.len > p->opened)
	{
		start_line(p, "}\n");
		return;
	}
	p->out.len -= (int) strlen(" {\n");
	p->opened = 0;
	appendStringInfoString(&p->out, ";\n");
}

/* format has one %s. */
#define print_expr(p, format, expr) \
	appendStringInfo(&(p)->out, format, dql_sdl_expr_text((p)->unit, expr, (p)->home))

static void
print_expr_item(Printer *p, const char *opening, const DqlAst *expr)
{
	if (expr == NULL)
		return;
	start_line(p, opening);
	print_expr(p, " %s;\n", expr);
}

static void
print_string_item(Printer *p, const char *opening, const char *value)
{
	if (value == NULL)
		return;
	start_line(p, opening);
	appendStringInfoString(&p->out, " := ");
	dql_write_quoted(&p->out, value, '\'');
	appendStringInfoString(&p->out, ";\n");
}

/* A holder has std:: throughout, since the user may declare the same name later. */
static const char *
abstract_name(const Printer *p, SdlAbstract *abstract)
{
	SdlName name = {.text = abstract->item.name.text, .home.schema = p->home};

	if (p->unit->exporting && dql_sdl_find_abstract(p->unit, abstract->kind, name) == abstract &&
		!OidIsValid(abstract->schema))
		return name.text;
	return dql_sdl_abstract_name(abstract, p->home);
}

static void
print_notes(Printer *p, const List *notes)
{
	const ListCell *lc;

	foreach(lc, notes)
	{
		const SdlNote *note = lfirst(lc);

		if (!note->from_base)
			print_string_item(p, psprintf("annotation %s", abstract_name(p, note->annotation)),
							  note->value);
	}
}

static void
print_rule(Printer *p, const SdlRule *rule)
{
	ListCell *lc;

	if (rule->constraint == NULL && p->unit->exporting && strcmp(rule->method, "btree") == 0)
		start_line(p, "index");
	else if (rule->constraint == NULL)
		start_line(p,
				   psprintf("index %s%s", strchr(rule->method, ':') ? "" : "pg::", rule->method));
	else
		start_line(p, psprintf("%sconstraint %s", rule->delegated ? "delegated " : "",
							   abstract_name(p, rule->constraint)));
	foreach(lc, rule->arguments)
		print_expr(p, foreach_current_index(lc) == 0 ? "(%s" : ", %s", lfirst(lc));
	if (rule->arguments != NIL)
		appendStringInfoChar(&p->out, ')');
	if (rule->options != NULL)
		appendStringInfo(&p->out, "(%s)", rule->options);
	if (rule->on != NULL)
		print_expr(p, " on (%s)", rule->on);
	if (rule->except != NULL)
		print_expr(p, " except (%s)", rule->except);
	open_block(p);
	print_string_item(p, "errmessage", rule->message);
	print_notes(p, rule->notes);
	close_block(p);
}

static void
print_bases(Printer *p, const List *bases)
{
	const ListCell *lc;

	foreach(lc, bases)
		appendStringInfo(&p->out, "%s %s", foreach_current_index(lc) == 0 ? " extending" : ",",
						 dql_sdl_abstract_name(lfirst(lc), p->home));
}

static void
print_traits(Printer *p, const SdlTraits *traits)
{
	print_expr_item(p, "using", traits->computed);
	print_string_item(p, "column", traits->column);
	print_expr_item(p, "default :=", traits->default_value);
	if (traits->identity)
		start_line(p, "default := identity;\n");
	if (traits->on_insert != NULL)
		start_line(p, psprintf("rewrite insert using (%s);\n",
							   dql_sdl_expr_text(p->unit, traits->on_insert, p->home)));
	if (traits->on_update != NULL)
		start_line(p, psprintf("rewrite update using (%s);\n",
							   dql_sdl_expr_text(p->unit, traits->on_update, p->home)));
	if (traits->readonly != SDL_UNSAID)
		start_line(p, traits->readonly == SDL_YES ? "readonly := true;\n" : "readonly := false;\n");
	if (traits->on_target_delete != SDL_POLICY_UNSAID)
		start_line(
			p, psprintf("on target delete %s;\n", dql_sdl_policy_words(traits->on_target_delete)));
	if (traits->on_source_delete != SDL_POLICY_UNSAID)
		start_line(
			p, psprintf("on source delete %s;\n", dql_sdl_policy_words(traits->on_source_delete)));
}

/* A type's declared name if that still finds it, which SQL may have changed. */
static const char *
object_name(const Printer *p, const SdlType *type)
{
	const char *name = type->item.name.text;

	if (dql_name_match(name, type->sql_name) == DQL_MATCH_NONE && !strchr(type->sql_name, '`'))
		name = type->sql_name;
	return dql_sdl_qualify(type->schema, name, p->home);
}

static void print_items(Printer *p, const SdlItem *item);

static void
print_member(Printer *p, const SdlItem *member)
{
	const char *type = NULL;

	if (member->target != NULL)
		type = object_name(p, member->target);
	else if (OidIsValid(member->type))
		type = dql_sdl_exact_type_name(member->type, member->typmod, p->home);

	start_line(p, psprintf("%s%s%s%s %s", member->overloaded ? "overloaded " : "",
						   member->traits.required == SDL_YES ? "required " : "",
						   member->traits.multi == SDL_YES ? "multi " : "",
						   member->kind == SDL_DECL_LINK ? "link" : "property",
						   dql_sdl_quote_name(member->name.text)));
	print_bases(p, member->bases);
	if (type != NULL)
		appendStringInfo(&p->out, ": %s", type);
	open_block(p);
	print_items(p, member);
	close_block(p);
}

static void
print_items(Printer *p, const SdlItem *item)
{
	ListCell *lc;

	print_notes(p, item->notes);
	print_traits(p, &item->traits);
	foreach(lc, item->members)
		print_member(p, lfirst(lc));
	foreach(lc, item->rules)
	{
		if (!((SdlRule *) lfirst(lc))->from_base)
			print_rule(p, lfirst(lc));
	}
	foreach(lc, item->behaviors)
		start_line(p, psprintf("%s;\n", dql_sdl_decl_text(p->unit, lfirst(lc), p->home)));
}

static void
print_scalar_base(Printer *p, const SdlType *type)
{
	List *labels;
	ListCell *lc;

	appendStringInfoString(&p->out, " extending ");
	if (!type_is_enum(type->oid))
	{
		int32 typmod;
		Oid base = dql_domain_base(type->oid, &typmod);

		appendStringInfoString(
			&p->out, type->sequence
						 ? "sequence"
						 : dql_sdl_exact_type_name(base, dql_wanted_typmod(typmod), p->home));
		return;
	}
	labels = dql_enum_labels(type->oid);
	foreach(lc, labels)
	{
		appendStringInfoString(&p->out, foreach_current_index(lc) == 0 ? "enum<" : ", ");
		dql_write_quoted(&p->out, lfirst(lc), '\'');
	}
	appendStringInfoChar(&p->out, '>');
}

static Printer
start(SdlUnit *unit, Oid home, bool abstract, const char *kind, const char *name)
{
	Printer printer = {unit, home};

	initStringInfo(&printer.out);
	appendStringInfo(&printer.out, "%s%s %s", abstract ? "abstract " : "", kind,
					 dql_sdl_quote_name(name));
	return printer;
}

/* It is no use storing what could not be read back. */
static const char *
finish(Printer *p, DqlName name)
{
	if (p->out.len > DQL_MAX_TEXT_BYTES)
		dql_error(name.pos, "limitation/size",
				  errmsg("declaration of \"%s\" is too long to store", name.text));
	return p->out.data;
}

const char *
dql_sdl_print_type(SdlUnit *unit, const SdlType *type)
{
	Printer p = start(unit, type->schema, type->abstract, type->scalar ? "scalar type" : "type",
					  type->item.name.text);
	ListCell *lc;

	if (type->scalar)
		print_scalar_base(&p, type);
	else
	{
		foreach(lc, type->parents)
			appendStringInfo(&p.out, "%s %s", foreach_current_index(lc) == 0 ? " extending" : ",",
							 object_name(&p, lfirst(lc)));
	}
	open_block(&p);
	print_items(&p, &type->item);
	close_block(&p);
	return finish(&p, type->item.name);
}

const char *
dql_sdl_print_parameters(const List *parameters, Oid home)
{
	static const char *const generics[] = {[SDL_ANY_TYPE] = "anytype",
										   [SDL_ANY_SCALAR] = "anyscalar",
										   [SDL_ANY_ARRAY] = "array<anytype>"};
	StringInfoData out;
	const ListCell *lc;

	initStringInfo(&out);
	foreach(lc, parameters)
	{
		const SdlParameter *parameter = lfirst(lc);

		appendStringInfo(&out, "%s%s", out.len > 0 ? ", " : "",
						 parameter->variadic ? "variadic " : "");
		if (parameter->name != NULL)
			appendStringInfo(&out, "%s: ", dql_sdl_quote_name(parameter->name));
		appendStringInfoString(&out, parameter->generic == SDL_CONCRETE
										 ? dql_sdl_exact_type_name(parameter->type, -1, home)
										 : generics[parameter->generic]);
	}
	return psprintf("(%s)", out.data);
}

const char *
dql_sdl_print_abstract(SdlUnit *unit, const SdlAbstract *abstract)
{
	Printer p =
		start(unit, abstract->schema, true,
			  abstract->inheritable ? "inheritable annotation" : dql_holder_word(abstract->kind),
			  abstract->item.name.text);

	if (abstract->parameters != NIL)
		appendStringInfoString(&p.out, dql_sdl_print_parameters(abstract->parameters, p.home));
	if (abstract->own_on != NULL)
		appendStringInfo(&p.out, " on (%s)",
						 dql_sdl_body_text(unit, abstract->own_on, abstract->parameters, p.home));
	print_bases(&p, abstract->item.bases);
	open_block(&p);
	if (abstract->own_test != NULL)
		start_line(&p, psprintf("using %s;\n", dql_sdl_body_text(unit, abstract->own_test,
																 abstract->parameters, p.home)));
	print_string_item(&p, "errmessage", abstract->own_message);
	print_items(&p, &abstract->item);
	close_block(&p);
	return finish(&p, abstract->item.name);
}
