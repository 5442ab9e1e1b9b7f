/*
 * statement.c
 *	  Parsing statements, and where each variable is in scope.
 *
 * A transaction is flattened into the statements in it, so that each is bound
 * just before it runs.  It needs nothing more: an error undoes the whole call.
 */
#include "postgres.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/objects/parse/parser.h"
#include "dql/syntax/map.h"

struct ObjText
{
	DqlMap *variables;		/* for each name, a List of its ObjVariables in the text's order */
	List *declarations;		/* ObjStatement */
	ObjSurroundings around; /* outside any batch */
};

static List *parse_statement(ObjParser *p);

const ObjVariable *
dql_obj_find_variable(const ObjText *text, const char *name, int offset)
{
	const List *all = dql_map_get(text->variables, name);
	const ObjVariable *found = NULL;

	for (int low = 0, high = list_length(all); low < high;)
	{
		int middle = low + (high - low) / 2;
		const ObjVariable *variable = list_nth(all, middle);

		if (variable->start > offset)
			high = middle;
		else
		{
			found = variable;
			low = middle + 1;
		}
	}
	while (found != NULL && found->end <= offset)
		found = found->hides;
	return found;
}

/* name may be NULL. */
static ObjVariable *
declare_variable(ObjParser *p, const char *name, const DqlAst *value)
{
	ObjVariable *variable = palloc(sizeof(ObjVariable));
	void **slot;

	*variable = (ObjVariable){name, p->lexer.previous_end, PG_INT32_MAX, .value = value};
	if (name == NULL)
		return variable;
	variable->hides = dql_obj_find_variable(p->text, name, variable->start);
	slot = dql_map_slot(&p->text->variables, name);
	*slot = lappend(*slot, variable);
	return variable;
}

static void
end_variables(const List *statements, int end)
{
	ListCell *lc;

	foreach(lc, statements)
	{
		ObjVariable *variable = ((ObjStatement *) lfirst(lc))->variable;

		if (variable != NULL)
			variable->end = end;
	}
}

static ObjStatement *
make_statement(ObjParser *p, ObjStatementKind kind, DqlPos pos)
{
	ObjStatement *statement = palloc0(sizeof(ObjStatement));
	ObjText *text = p->text;

	statement->kind = kind;
	statement->pos = pos;
	statement->declarations = &text->declarations;
	statement->declared = list_length(text->declarations);
	if (kind != OBJ_STATEMENT_OPERATION && kind != OBJ_STATEMENT_VALUE)
		text->declarations = lappend(text->declarations, statement);
	return statement;
}

static ObjStatement *
value_statement(ObjParser *p, DqlAst *value, DqlPos pos)
{
	ObjStatement *statement = make_statement(p, OBJ_STATEMENT_VALUE, pos);

	statement->value = value ? value : dql_ast(DQL_AST_NULL, pos, NULL, NIL);
	statement->end = p->lexer.previous_end;
	return statement;
}

/* Gives the statements' value to a variable.  If they end in a "let" of their own, it is null. */
static List *
keep_value(ObjParser *p, List *statements, const char *name, DqlPos pos)
{
	ObjStatement *last = llast(statements);

	if (last->variable != NULL)
		statements = lappend(statements, last = value_statement(p, NULL, pos));
	last->variable = declare_variable(p, name, last->value);
	return statements;
}

/*
 * "operation ?? value" is two statements, of which the second reads the first's result.
 * But "fail" gives no value, so there the operation keeps its own columns.
 */
static List *
parse_fallback(ObjParser *p, List *statements, DqlPos pos)
{
	DqlPos at = dql_here(&p->lexer);
	ObjStatement *last = llast(statements);
	bool operates = last->operation != NULL && last->variable == NULL;
	DqlAst *result = dql_ast(OBJ_AST_RESULT, at, NULL, NIL);
	DqlAst *fallback;

	if (!dql_at(&p->lexer, "??"))
		return statements;
	if (operates && last->operation->block->terminal.kind != OBJ_RETURN_ROW)
		dql_syntax_error(
			&p->lexer, NULL,
			"Only an operation that ends in \"?->\" and columns may give a row or null.");
	dql_advance(&p->lexer);
	fallback = dql_obj_parse_value(p);
	if (operates && last->failure == NULL && fallback->kind == DQL_AST_CALL)
	{
		last->failure = fallback;
		last->end = p->lexer.previous_end;
		return statements;
	}

	statements = keep_value(p, statements, NULL, pos);
	result->own = ((ObjStatement *) llast(statements))->variable;
	fallback = dql_ast(DQL_AST_OPERATOR, at, "??", list_make2(result, fallback));
	return lappend(statements, value_statement(p, fallback, pos));
}

static List *
parse_toggles(DqlLexer *lexer)
{
	List *toggles = NIL;

	while (dql_toggle_starts(lexer->source, lexer->token.start))
	{
		int offset = lexer->token.start;

		toggles = lappend(toggles, dql_parse_toggle(lexer->source, &offset));
		dql_seek(lexer, offset);
	}
	return toggles;
}

static List *
parse_transaction(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	List *statements = NIL;

	if (p->in_transaction)
		dql_error(pos, "limitation/nested_transaction",
				  errmsg("@transaction cannot stand inside another"),
				  errhint("For a partial rollback, use a savepoint between two calls."));
	dql_expect(lexer, "@transaction");
	dql_expect(lexer, "{");

	p->in_transaction = true;
	while (!dql_accept(lexer, "}"))
	{
		List *toggles = parse_toggles(lexer);
		List *parsed;

		if (lexer->token.kind == DQL_TOKEN_END)
			dql_syntax_error(lexer, "\"}\"", NULL);
		parsed = parse_statement(p);
		((ObjStatement *) linitial(parsed))->toggles = toggles;
		statements = list_concat(statements, parsed);
	}
	p->in_transaction = false;

	end_variables(statements, lexer->previous_end);
	return statements ? statements : list_make1(value_statement(p, NULL, pos));
}

static bool
at_db_call(const DqlLexer *lexer, const char *method)
{
	return dql_at(lexer, "db") && dql_peek_is(lexer, 1, ".") && dql_peek_is(lexer, 2, method) &&
		   dql_peek_is(lexer, 3, "(");
}

/* What may stand alone or after "let NAME =". */
static List *
parse_body(ObjParser *p, DqlPos pos)
{
	ObjStatement *statement;
	ObjOperation *operation;

	if (dql_at(&p->lexer, "@transaction"))
		return parse_fallback(p, parse_transaction(p), pos);

	operation = dql_obj_parse_operation(p);
	if (operation != NULL)
	{
		statement = make_statement(p, OBJ_STATEMENT_OPERATION, pos);
		statement->operation = operation;
	}
	else if (at_db_call(&p->lexer, "createTable"))
	{
		statement = make_statement(p, OBJ_STATEMENT_CREATE, pos);
		statement->call = dql_obj_parse_table_call(p, false);
	}
	else if (at_db_call(&p->lexer, "bind"))
		dql_syntax_error(&p->lexer, NULL, "A binding needs a name: let Name = db.bind(...).");
	else
		return list_make1(value_statement(p, dql_obj_parse_value(p), pos));
	statement->end = p->lexer.previous_end;
	return operation ? parse_fallback(p, list_make1(statement), pos) : list_make1(statement);
}

static List *
parse_let(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlName name;
	ObjStatement *binding;

	dql_expect(lexer, "let");
	name = dql_obj_expect_name(lexer, "a variable name");
	dql_expect(lexer, "=");
	if (!at_db_call(lexer, "bind"))
		return keep_value(p, parse_body(p, pos), name.text, pos);

	binding = make_statement(p, OBJ_STATEMENT_BIND, pos);
	binding->call = dql_obj_parse_table_call(p, true);
	binding->call->name = name;
	binding->end = lexer->previous_end;
	return list_make1(binding);
}

static List *
parse_statement(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	List *statements;

	if (dql_at(lexer, "@schema"))
	{
		ObjStatement *statement = make_statement(p, OBJ_STATEMENT_SCHEMA, dql_here(lexer));

		statement->schema = dql_obj_parse_schema(p);
		statement->end = lexer->previous_end;
		statements = list_make1(statement);
	}
	else if (dql_at(lexer, "let"))
		statements = parse_let(p);
	else
		statements = parse_body(p, dql_here(lexer));
	dql_accept(lexer, ";");
	return statements;
}

bool
dql_obj_claims(const DqlSource *source, int offset)
{
	static const char *const openings[] = {
		"@schema", "@query", "@insert", "@update", "@delete", "@transaction", "{", "[", NULL};
	DqlLexer lexer = dql_lexer(source, &dql_obj_dialect, offset);

	if (dql_at(&lexer, "let"))
		return dql_peek(&lexer, 1).kind == DQL_TOKEN_NAME && dql_peek_is(&lexer, 2, "=");
	return dql_at_any(&lexer, openings) || at_db_call(&lexer, "createTable") ||
		   at_db_call(&lexer, "bind");
}

/* A variable opens a statement, unless it is read as a table. */
bool
dql_obj_continues(DqlScript *script, int offset)
{
	const ObjText *text = *dql_script_state(script, &dql_objects_notation);
	DqlLexer lexer;

	if (text == NULL)
		return false;
	lexer = dql_lexer(script->source, &dql_obj_dialect, offset);
	return dql_at_identifier(&lexer) &&
		   dql_obj_find_variable(text, lexer.token.value, offset) != NULL &&
		   !dql_peek_is(&lexer, 1, "(");
}

static void
add_statement(const DqlOpening *opening, ObjStatement *syntax)
{
	DqlStatementKind kind = DQL_STATEMENT_DEFINITION;
	DqlStatement *statement;

	if (syntax->kind == OBJ_STATEMENT_CREATE)
		kind = DQL_STATEMENT_DECLARATION;
	else if (syntax->kind == OBJ_STATEMENT_OPERATION ||
			 (syntax->kind == OBJ_STATEMENT_VALUE && syntax->variable == NULL))
		kind = DQL_STATEMENT_QUERY;

	statement = dql_add_statement(opening, kind, syntax, syntax->pos.offset, syntax->end);
	statement->writes = syntax->operation != NULL && syntax->operation->verb != OBJ_QUERY;
	statement->gives_null = kind != DQL_STATEMENT_QUERY;
	statement->toggles = list_concat_copy(opening->toggles, syntax->toggles);
}

/* text is NULL at a text's first statement. */
static ObjParser
start_parser(const DqlSource *source, int offset, ObjText *text)
{
	if (text == NULL)
	{
		text = palloc0(sizeof(ObjText));
		text->around.text = text;
	}
	return (ObjParser){dql_lexer(source, &dql_obj_dialect, offset), text, &text->around};
}

int
dql_obj_parse(const DqlOpening *opening)
{
	void **state = dql_script_state(opening->script, opening->notation);
	ObjParser p = start_parser(opening->script->source, opening->start, *state);
	List *statements;
	ListCell *lc;

	*state = p.text;
	statements = parse_statement(&p);
	foreach(lc, statements)
		add_statement(opening, lfirst(lc));
	return p.lexer.previous_end;
}

const ObjStatement *
dql_obj_parse_stored(const DqlSource *source)
{
	ObjParser p = start_parser(source, dql_skip_trivia(source, 0), NULL);

	return linitial(parse_statement(&p));
}
