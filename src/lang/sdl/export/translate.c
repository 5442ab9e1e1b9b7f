/*
 * translate.c
 *	  A stored SQL expression in the words of sdl.
 *
 * This goes by form alone, and the two languages differ in places.  So the caller
 * binds the result and compares it with what it came from.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/export/export.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/text_form.h"

typedef struct Spelling
{
	const char *sql;
	const char *sdl;
} Spelling;

static const Spelling operators[] = {
	{"=", "="},	  {"<>", "!="},	  {"<", "<"},		{"<=", "<="},		 {">", ">"},
	{">=", ">="}, {"+", "+"},	  {"-", "-"},		{"*", "*"},			 {"/", "/"},
	{"||", "++"}, {"~~", "like"}, {"~~*", "ilike"}, {"!~~", "not like"}, {"!~~*", "not ilike"},
	{NULL}};

static const Spelling functions[] = {{"abs", "math::abs"},
									 {"btrim", "str_trim"},
									 {"char_length", "len"},
									 {"clock_timestamp", "datetime_current"},
									 {"gen_random_uuid", "uuid_generate_v4"},
									 {"length", "len"},
									 {"lower", "str_lower"},
									 {"now", "datetime_of_transaction"},
									 {"round", "round"},
									 {"statement_timestamp", "datetime_of_statement"},
									 {"transaction_timestamp", "datetime_of_transaction"},
									 {"upper", "str_upper"},
									 {NULL}};

static const char *
spelled(const Spelling *table, const char *sql)
{
	while (table->sql != NULL && strcmp(table->sql, sql) != 0)
		table++;
	return table->sdl;
}

static const char *
type_name(const SdlExported *e, Oid type)
{
	return dql_sdl_exact_type_name(type, -1, e->type->schema);
}

static const char *
literal(const SdlExported *e, Datum value, Oid type)
{
	const char *text = dql_exact_text(value, type);
	StringInfo quoted = makeStringInfo();

	if (type == BOOLOID)
		return DatumGetBool(value) ? "true" : "false";
	if (dql_is_integer(type))
		return text;
	if (type == NUMERICOID && text[strspn(text, "-.0123456789")] == '\0')
		return psprintf("%sn", text);
	dql_write_quoted(quoted, text, '\'');
	if (type == TEXTOID || type == VARCHAROID)
		return quoted->data;
	if (type == JSONBOID)
		return psprintf("to_json(%s)", quoted->data);
	return psprintf("<%s>%s", type_name(e, type), quoted->data);
}

/* An operand that is itself an operation needs brackets. */
static const char *
operand(const SdlExported *e, const Node *expr)
{
	const char *text = dql_sdl_translate(e, expr);
	const Node *bare = strip_implicit_coercions(unconstify(Node *, expr));

	if (text == NULL || IsA(bare, Var) || IsA(bare, Const) || IsA(bare, FuncExpr) ||
		IsA(bare, CoerceToDomainValue))
		return text;
	return psprintf("(%s)", text);
}

static const char *
joined(const SdlExported *e, const List *args, const char *separator)
{
	StringInfo out = makeStringInfo();
	const ListCell *lc;

	foreach(lc, args)
	{
		const char *text =
			separator[0] == ',' ? dql_sdl_translate(e, lfirst(lc)) : operand(e, lfirst(lc));

		if (text == NULL)
			return NULL;
		appendStringInfo(out, "%s%s", out->len > 0 ? separator : "", text);
	}
	return out->data;
}

static const char *
between(const char *before, const char *text, const char *after)
{
	return text ? psprintf("%s%s%s", before, text, after) : NULL;
}

static const char *
translate_column(const SdlExported *e, const Var *var)
{
	const DqlProperty *column = dql_property_numbered(e->type->table, var->varattno);
	const SdlSlot *slot = column ? dql_sdl_slot_of_column(e->type, column->name) : NULL;

	if (slot == NULL)
		return column && strcmp(column->name, SDL_ID) == 0 ? "." SDL_ID : NULL;
	return slot->columns ? NULL : psprintf(".%s", dql_sdl_quote_name(slot->name.text));
}

/* A cast between kinds of text goes without saying. */
static const char *
translate_cast(const SdlExported *e, const Node *arg, Oid type, CoercionForm form)
{
	/* sdl does not take a decimal for a float, but a bare number is one. */
	if (IsA(arg, Const) && exprType(arg) == NUMERICOID && !((Const *) arg)->constisnull &&
		(type == FLOAT4OID || type == FLOAT8OID))
		return dql_exact_text(((Const *) arg)->constvalue, NUMERICOID);
	if (form == COERCE_IMPLICIT_CAST || dql_std_same_type(exprType(arg), type))
		return dql_sdl_translate(e, arg);
	return between(psprintf("<%s>", type_name(e, type)), operand(e, arg), "");
}

static const char *
translate_call(const SdlExported *e, const FuncExpr *call)
{
	const char *name = spelled(functions, get_func_name(call->funcid));

	if (call->funcformat == COERCE_IMPLICIT_CAST || call->funcformat == COERCE_EXPLICIT_CAST)
		return translate_cast(e, linitial(call->args), call->funcresulttype, call->funcformat);
	if (name == NULL || get_func_namespace(call->funcid) != PG_CATALOG_NAMESPACE)
		return NULL;
	return between(psprintf("%s(", name), joined(e, call->args, ", "), ")");
}

static const char *
translate_operator(const SdlExported *e, const OpExpr *expr)
{
	const char *name = spelled(operators, get_opname(expr->opno));

	if (name == NULL)
		return NULL;
	if (list_length(expr->args) == 1)
		return between(name, operand(e, linitial(expr->args)), "");
	return joined(e, expr->args, psprintf(" %s ", name));
}

static const char *
translate_in(const SdlExported *e, const ScalarArrayOpExpr *expr)
{
	const Node *list = lsecond(expr->args);
	const char *value = operand(e, linitial(expr->args));

	if (IsA(list, ArrayCoerceExpr))
		list = (Node *) ((ArrayCoerceExpr *) list)->arg;
	if (value == NULL || !IsA(list, ArrayExpr) ||
		strcmp(get_opname(expr->opno), expr->useOr ? "=" : "<>") != 0)
		return NULL;
	return between(psprintf("%s %s {", value, expr->useOr ? "in" : "not in"),
				   joined(e, ((ArrayExpr *) list)->elements, ", "), "}");
}

static const char *
translate_logic(const SdlExported *e, const BoolExpr *expr)
{
	if (expr->boolop == NOT_EXPR)
		return between("not ", operand(e, linitial(expr->args)), "");
	return joined(e, expr->args, expr->boolop == AND_EXPR ? " and " : " or ");
}

const char *
dql_sdl_translate(const SdlExported *e, const Node *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (nodeTag(expr))
	{
		case T_Const:
			return ((Const *) expr)->constisnull
					   ? NULL
					   : literal(e, ((Const *) expr)->constvalue, exprType(expr));
		case T_Var:
			return translate_column(e, (Var *) expr);
		case T_CoerceToDomainValue:
			return "__subject__";
		case T_RelabelType:
			return dql_sdl_translate(e, (Node *) ((RelabelType *) expr)->arg);
		case T_CoerceToDomain:
			return dql_sdl_translate(e, (Node *) ((CoerceToDomain *) expr)->arg);
		case T_CollateExpr:
			return dql_sdl_translate(e, (Node *) ((CollateExpr *) expr)->arg);
		case T_CoerceViaIO:
			return translate_cast(e, (Node *) ((CoerceViaIO *) expr)->arg, exprType(expr),
								  ((CoerceViaIO *) expr)->coerceformat);
		case T_FuncExpr:
			return translate_call(e, (FuncExpr *) expr);
		case T_OpExpr:
			return translate_operator(e, (OpExpr *) expr);
		case T_ScalarArrayOpExpr:
			return translate_in(e, (ScalarArrayOpExpr *) expr);
		case T_BoolExpr:
			return translate_logic(e, (BoolExpr *) expr);
		case T_NullTest:
			return between(((NullTest *) expr)->nulltesttype == IS_NULL ? "not exists " : "exists ",
						   operand(e, (Node *) ((NullTest *) expr)->arg), "");
		case T_SQLValueFunction:
			return ((SQLValueFunction *) expr)->op == SVFOP_CURRENT_TIMESTAMP
					   ? "datetime_of_transaction()"
					   : NULL;
		case T_CoalesceExpr:
			return joined(e, ((CoalesceExpr *) expr)->args, " ?? ");
		default:
			return NULL;
	}
}

DqlAst *
dql_sdl_parse_translation(const SdlExported *e, const Node *expr)
{
	const char *text = dql_sdl_translate(e, expr);
	SdlParser parser;

	if (text == NULL)
		return NULL;
	parser = dql_sdl_parser(dql_source(text, (int) strlen(text)), 0,
							(SdlHome){.schema = e->type->schema});
	return dql_sdl_parse_expr(&parser);
}
