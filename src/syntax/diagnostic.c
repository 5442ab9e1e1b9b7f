/*
 * diagnostic.c
 *	  Error identifiers, their SQLSTATEs, and carets.
 */
#include "postgres.h"

#include "access/xact.h"
#include "mb/pg_wchar.h"
#include "utils/resowner.h"

#include "dql/syntax/diagnostic.h"

#define ID_SCHEME "error://"

/* An identifier takes the first row that names it or a family above it. */
static const struct
{
	const char *id;
	int sqlstate;
} sqlstates[] = {
	{"parse", ERRCODE_SYNTAX_ERROR},
	{"build", ERRCODE_SYNTAX_ERROR},
	{"resolution/table_not_found", ERRCODE_UNDEFINED_TABLE},
	{"resolution/column_not_found", ERRCODE_UNDEFINED_COLUMN},
	{"resolution/function_not_found", ERRCODE_UNDEFINED_FUNCTION},
	{"resolution/parameter_not_found", ERRCODE_UNDEFINED_PARAMETER},
	{"resolution/variable_not_found", ERRCODE_UNDEFINED_PARAMETER},
	{"resolution/namespace_not_found", ERRCODE_UNDEFINED_SCHEMA},
	{"resolution/standpoint_not_found", ERRCODE_UNDEFINED_SCHEMA},
	{"resolution", ERRCODE_UNDEFINED_OBJECT},
	{"validation/arity", ERRCODE_SYNTAX_ERROR},
	{"validation/placeholder", ERRCODE_SYNTAX_ERROR},
	{"validation/tree", ERRCODE_SYNTAX_ERROR},
	{"validation/pivot", ERRCODE_SYNTAX_ERROR},
	{"validation/dml", ERRCODE_SYNTAX_ERROR},
	{"validation/null_comparison", ERRCODE_SYNTAX_ERROR},
	{"validation/unconditional_write", ERRCODE_SYNTAX_ERROR},
	{"validation/to_many", ERRCODE_SYNTAX_ERROR},
	{"validation/ambiguous", ERRCODE_AMBIGUOUS_COLUMN},
	{"validation/duplicate", ERRCODE_DUPLICATE_OBJECT},
	{"validation/type", ERRCODE_DATATYPE_MISMATCH},
	{"validation/grouping", ERRCODE_GROUPING_ERROR},
	{"validation/result", ERRCODE_INVALID_FUNCTION_DEFINITION},
	{"validation/unbound", ERRCODE_INVALID_COLUMN_REFERENCE},
	{"validation/recursion", ERRCODE_INVALID_RECURSION},
	{"validation/unstratified", ERRCODE_INVALID_RECURSION},
	{"validation/danger", ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION},
	{"validation/field", ERRCODE_CHECK_VIOLATION},
	{"validation/contradiction", ERRCODE_CHECK_VIOLATION},
	{"validation/option", ERRCODE_INVALID_PARAMETER_VALUE},
	{"validation/attribute", ERRCODE_INVALID_PARAMETER_VALUE},
	{"validation/parameter", ERRCODE_NULL_VALUE_NOT_ALLOWED},
	{"validation/regexp", ERRCODE_INVALID_REGULAR_EXPRESSION},
	{"validation/in_use", ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST},
	{"validation/portable", ERRCODE_FEATURE_NOT_SUPPORTED},
	{"validation", ERRCODE_INVALID_OBJECT_DEFINITION},
	{"limitation/size", ERRCODE_PROGRAM_LIMIT_EXCEEDED},
	{"limitation/depth", ERRCODE_STATEMENT_TOO_COMPLEX},
	{"limitation", ERRCODE_FEATURE_NOT_SUPPORTED},
	{"runtime/assertion", ERRCODE_ASSERT_FAILURE},
	{"runtime/cardinality", ERRCODE_CARDINALITY_VIOLATION},
	{"runtime/fail", ERRCODE_RAISE_EXCEPTION},
	{"runtime/constraint", ERRCODE_CHECK_VIOLATION},
	{"runtime/required", ERRCODE_NOT_NULL_VIOLATION},
	{"runtime/readonly", ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION},
	{"runtime/access_policy", ERRCODE_INSUFFICIENT_PRIVILEGE},
	{"runtime/collision", ERRCODE_DUPLICATE_TABLE},
	{"runtime/useafterfree", ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE},
	{"runtime/embedding", ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE},
	{"runtime/danger/unbounded", ERRCODE_PROGRAM_LIMIT_EXCEEDED},
};

bool
dql_id_is_under(const char *id, const char *family)
{
	size_t length = strlen(family);

	return strncmp(id, family, length) == 0 && (id[length] == '\0' || id[length] == '/');
}

int
dql_errid(const char *id, const char *code, const char *more)
{
	for (size_t i = 0; i < lengthof(sqlstates); i++)
	{
		if (dql_id_is_under(id, sqlstates[i].id))
		{
			errcode(sqlstates[i].sqlstate);
			break;
		}
	}
	return errdetail_internal(ID_SCHEME "%s%s%s%s%s", id, code ? " " : "", code ? code : "",
							  more ? "\n" : "", more ? more : "");
}

/* Offsets are in bytes; the protocol wants characters, counted from 1. */
int
dql_errpos(DqlPos pos)
{
	if (pos.source == NULL)
		return 0;
	internalerrquery(pos.source->text);
	return internalerrposition(pg_mbstrlen_with_len(pos.source->text, pos.offset) + 1);
}

static void
point_at_place(void *place)
{
	if (getinternalerrposition() == 0 && geterrcode() != ERRCODE_QUERY_CANCELED)
		dql_errpos(((DqlPlace *) place)->pos);
}

void
dql_begin_place(DqlPlace *place, DqlPos pos)
{
	*place = (DqlPlace){{error_context_stack, point_at_place, place}, pos};
	error_context_stack = &place->callback;
}

void
dql_end_place(const DqlPlace *place)
{
	error_context_stack = place->callback.previous;
}

bool
dql_error_is_ours(const ErrorData *error)
{
	return error->detail != NULL && strncmp(error->detail, ID_SCHEME, strlen(ID_SCHEME)) == 0;
}

char *
dql_error_id(const ErrorData *error)
{
	const char *id;

	if (!dql_error_is_ours(error))
		return pstrdup("runtime/database");
	id = error->detail + strlen(ID_SCHEME);
	return pnstrdup(id, strcspn(id, " \n"));
}

char *
dql_error_code(const ErrorData *error)
{
	const char *rest;

	if (!dql_error_is_ours(error))
		return NULL;
	rest = error->detail + strcspn(error->detail, " \n");
	return *rest == ' ' ? pnstrdup(rest + 1, strcspn(rest + 1, "\n")) : NULL;
}

ErrorData *
dql_catch(void (*body)(void *arg), void *arg, bool keep)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		body(arg);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();

	if (keep && error == NULL)
		ReleaseCurrentSubTransaction();
	else
		RollbackAndReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	return error;
}

/* Such an error says nothing about the text, and whoever called may have to act on it. */
static bool
is_circumstantial(int sqlstate)
{
	int category = ERRCODE_TO_CATEGORY(sqlstate);

	return category == ERRCODE_TRANSACTION_ROLLBACK || category == ERRCODE_INSUFFICIENT_RESOURCES ||
		   category == ERRCODE_OPERATOR_INTERVENTION || sqlstate == ERRCODE_LOCK_NOT_AVAILABLE;
}

ErrorData *
dql_attempt(void (*body)(void *arg), void *arg, bool keep)
{
	ErrorData *error = dql_catch(body, arg, keep);

	if (error != NULL && is_circumstantial(error->sqlerrcode))
		ReThrowError(error);
	return error;
}
