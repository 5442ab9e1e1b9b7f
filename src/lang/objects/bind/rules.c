/*
 * rules.c
 *	  A field's rules as conditions, for a table's checks and for writes.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/diagnostic.h"

typedef struct Builder
{
	const ObjField *field;
	DqlCompiler *compiler;
	DqlRun *run;
	List *rules;
} Builder;

static void
add_rule(Builder *b, const char *code, DqlExpr *condition, DqlExpr *bound)
{
	ObjRule *rule = palloc(sizeof(ObjRule));

	*rule = (ObjRule){code, condition, bound};
	b->rules = lappend(b->rules, rule);
}

/* A number or a text; NULL if the field lacks the option. */
static DqlExpr *
option_expr(const Builder *b, ObjOptionKind kind, Oid type)
{
	const DqlAst *value = dql_obj_option(b->field, kind);
	ObjEvaluator e = {.run = b->run};
	const JsonbValue *json;

	if (value == NULL)
		return NULL;
	if (b->compiler != NULL && dql_obj_uses(value) != 0)
		return dql_obj_parameter(b->compiler, value, type);

	/* dql.lint makes tables, but computes no variables. */
	json = dql_obj_evaluate(&e, value);
	if (e.incomplete)
		return NULL;

	/* Declaring checks this, but a holder can also be written in SQL. */
	if (!dql_json_is(json, type == TEXTOID ? jbvString : jbvNumeric))
		dql_error(value->pos, "validation/option",
				  errmsg("invalid option of field \"%s\"", b->field->name.text));
	return type == TEXTOID ? dql_text(dql_json_text(json))
						   : dql_number(dql_json_text(json), value->pos);
}

static void
add_bound(Builder *b, ObjOptionKind kind, const char *code, DqlExpr *measure)
{
	DqlExpr *bound = option_expr(b, kind, NUMERICOID);
	DqlPos pos = b->field->name.pos;

	if (bound != NULL)
		add_rule(b, code, dql_op(kind == OBJ_OPTION_MIN ? ">=" : "<=", measure, bound, pos),
				 dql_cast(bound, TEXTOID, -1, pos));
}

static void
add_labels(Builder *b, DqlExpr *subject)
{
	DqlPos pos = b->field->name.pos;
	List *labels = NIL;
	StringInfoData listed;
	ListCell *lc;

	initStringInfo(&listed);
	foreach(lc, b->field->labels)
	{
		appendStringInfo(&listed, "%s\"%s\"", labels ? ", " : "", (char *) lfirst(lc));
		labels = lappend(labels, dql_text(lfirst(lc)));
	}
	add_rule(b, "ENUM",
			 b->field->many ? dql_op("<@", dql_cast(subject, TEXTARRAYOID, -1, pos),
									 dql_array(labels, TEXTOID, pos), pos)
							: dql_in(subject, labels, pos),
			 dql_text(listed.data));
}

static void
add_text_rules(Builder *b, DqlExpr *subject)
{
	const ObjField *field = b->field;
	const ObjType *own = dql_obj_own_type(field);
	DqlExpr *pattern = option_expr(b, OBJ_OPTION_PATTERN, TEXTOID);
	DqlPos pos = field->name.pos;
	DqlExpr *length = dql_builtin(pos, "char_length", subject);

	if (own != NULL && own->format != NULL)
		add_rule(b, "FORMAT", dql_own(pos, "re_test", dql_text(own->format), subject),
				 dql_text(own->name));
	if (field->labels != NIL)
		add_labels(b, subject);
	add_bound(b, OBJ_OPTION_MIN, "MIN_LENGTH", length);
	add_bound(b, OBJ_OPTION_MAX, "MAX_LENGTH", length);
	if (pattern != NULL)
		add_rule(b, "PATTERN", dql_own(pos, "re_test", pattern, subject), pattern);
}

static bool
is_text(const ObjField *field, Oid column_type)
{
	const ObjType *own = dql_obj_own_type(field);

	return !field->many && TypeCategory(own ? own->type : column_type) == TYPCATEGORY_STRING;
}

static bool
has_bounds(const ObjField *field)
{
	return dql_obj_option(field, OBJ_OPTION_MIN) || dql_obj_option(field, OBJ_OPTION_MAX);
}

List *
dql_obj_rules(const ObjField *field, DqlExpr *subject, DqlCompiler *c, DqlRun *run)
{
	Builder b = {field, c, run};
	Oid type = getBaseType(subject->type);
	DqlPos pos = field->name.pos;

	if (is_text(field, type))
		add_text_rules(&b, dql_cast(subject, TEXTOID, -1, pos));
	else if (field->labels != NIL)
		add_labels(&b, subject);
	else if (has_bounds(field))
	{
		if (!dql_is_integer(type) && type != FLOAT8OID)
			subject = dql_cast(subject, NUMERICOID, -1, pos);
		add_bound(&b, OBJ_OPTION_MIN, "MIN_VALUE", subject);
		add_bound(&b, OBJ_OPTION_MAX, "MAX_VALUE", subject);
	}
	return b.rules;
}

static DqlExpr *
check_field(const ObjField *field, DqlExpr *result, const ObjRule *rule)
{
	return dql_own(field->name.pos, "check_field", result, rule->condition,
				   dql_text(field->name.text), dql_text(rule->code), rule->bound);
}

DqlExpr *
dql_obj_guard(DqlCompiler *c, const ObjField *field, DqlExpr *value)
{
	List *rules = dql_obj_rules(field, value, c, NULL);
	DqlExpr *result = value;
	ListCell *lc;

	foreach(lc, rules)
		result = check_field(field, result, lfirst(lc));
	if (dql_obj_compiled_flag(c, field, OBJ_OPTION_REQUIRED))
		result = dql_obj_guard_required(field, value, result);
	return result;
}

DqlExpr *
dql_obj_guard_required(const ObjField *field, DqlExpr *value, DqlExpr *result)
{
	ObjRule rule = {"REQUIRED", dql_test(DQL_IS_NOT_NULL, value), dql_null(TEXTOID)};

	return check_field(field, result, &rule);
}

DqlExpr *
dql_obj_auto_value(const ObjField *field)
{
	const char *name = field->type.text;
	Oid type = getBaseType(dql_obj_field_type(field));
	DqlPos pos = field->name.pos;

	if (type == UUIDOID)
		return dql_call_in("pg_catalog", "gen_random_uuid", NIL, pos);
	if (type == TIMESTAMPTZOID || type == TIMESTAMPOID)
		return dql_call_in("pg_catalog", "now", NIL, pos);
	if (type == TEXTOID && (strcmp(name, "ulid") == 0 || strcmp(name, "id") == 0))
		return dql_call_in("dql", "gen_ulid", NIL, pos);
	return NULL;
}
