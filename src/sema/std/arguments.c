/*
 * arguments.c
 *	  Checking the arguments of the standard library's functions.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"

#include "dql/sema/std_rows.h"

static const char *
describe(const DqlUse *use, int n)
{
	return psprintf("argument %d of \"%s\"", n + 1, use->builtin->name);
}

static DqlExpr *
expect(const DqlUse *use, DqlExpr *value, Oid type, const char *what)
{
	/* citext and its kin are strings too. */
	if (type == TEXTOID && TypeCategory(value->type) == TYPCATEGORY_STRING)
		return dql_cast(value, TEXTOID, -1, use->pos);
	return dql_std_convert(dql_std_expect(value, type == INT4OID ? INT8OID : type, what, use->pos),
						   type);
}

DqlExpr *
dql_std_arg(const DqlUse *use, int n, Oid type)
{
	return expect(use, dql_use_arg(use, n), type, describe(use, n));
}

int
dql_std_arity(const DqlUse *use)
{
	return list_length(use->call.args) - dql_named_count(use->builtin);
}

DqlExpr *
dql_std_given(const DqlUse *use, const char *name)
{
	return dql_use_arg(use, dql_std_arity(use) + dql_named_position(use->builtin, name));
}

DqlExpr *
dql_std_named(const DqlUse *use, const char *name, Oid type, const char *otherwise)
{
	DqlExpr *value = dql_std_given(use, name);

	if (value == NULL)
		return dql_const(otherwise, type, use->pos);
	return expect(use, value, type,
				  psprintf("argument \"%s\" of \"%s\"", name, use->builtin->name));
}

void
dql_std_wrong_type(const DqlUse *use, int n)
{
	dql_error(
		use->pos, "validation/type",
		errmsg("%s cannot be %s", describe(use, n), dql_std_type_label(dql_use_arg(use, n)->type)));
}

static Oid
type_for(char letter, const DqlExpr *value, const List *earlier)
{
	static const char letters[] = "sbjifv";
	static const Oid types[] = {TEXTOID, BYTEAOID, JSONBOID, INT4OID, FLOAT8OID, INTERVALOID};

	if (letter == '=')
		return ((DqlExpr *) llast(earlier))->type;
	if (letter == 'n')
		return dql_std_is_number(value->type) ? value->type : FLOAT8OID;
	return letter == '*' ? value->type : types[strchr(letters, letter) - letters];
}

List *
dql_std_signed_args(const DqlUse *use)
{
	List *args = NIL;

	for (int i = 0; i < dql_std_arity(use); i++)
	{
		DqlExpr *value = dql_use_arg(use, i);
		Oid type = type_for(use->builtin->signature[i], value, args);

		args = lappend(args, value->type == type && type != TEXTOID ? dql_std_known(value, use->pos)
																	: dql_std_arg(use, i, type));
	}
	return args;
}

DqlExpr *
dql_std_by_signature(const DqlUse *use)
{
	const char *name = use->builtin->sql_name;
	List *args = dql_std_signed_args(use);

	if (name[0] >= 'a' && name[0] <= 'z')
		return dql_call_in("pg_catalog", name, args, use->pos);
	return dql_op(name, list_length(args) == 2 ? linitial(args) : NULL, llast(args), use->pos);
}
