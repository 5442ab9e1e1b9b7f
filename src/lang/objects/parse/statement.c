/*
 * statement.c
 *	  Parsing statements, and the scope of variables.
 *
 * A transaction is flattened into the statements in it, so that each is bound
 * just before it runs.  It needs nothing more: an error undoes the whole call.
 */
#include "postgres.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/objects/parse/parser.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/map.h"

struct ObjText
{
	DqlMap *variables; /* ObjVariable; NULL once its transaction has ended */
	List *declarations;
};

static List *parse_statement(ObjParser *p);

const ObjVariable *
dql_obj_find_variable(const ObjText *text, const char *name)
{
	return dql_map_get(text->variables, name);
}

static ObjVariable *
declare_variable(ObjText *text, const char *name)
{
	ObjVariable *variable = palloc(sizeof(ObjVariable));
	void **slot = dql_map_slot(&text->variables, name);

	*variable = (ObjVariable){name, *slot};
	*slot = variable;
	return variable;
}

static void
forget_variables(ObjText *text, const List *statements)
{
	for (int i = list_length(statements) - 1; i >= 0; i--)
	{
		const ObjVariable *variable = ((ObjStatement *) list_nth(statements, i))->variable;

		if (variable != NULL)
			*dql_map_slot(&text->variables, variable->name) = variable->hides;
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
null_statement(ObjParser *p, DqlPos pos)
{
	ObjStatement *statement = make_statement(p, OBJ_STATEMENT_VALUE, pos);

	statement->value = dql_obj_literal(NULL, pos);
	statement->end = p->lexer.previous_end;
	return statement;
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

	forget_variables(p->text, statements);
	return statements ? statements : list_make1(null_statement(p, pos));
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
		return parse_transaction(p);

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
	{
		statement = make_statement(p, OBJ_STATEMENT_VALUE, pos);
		statement->value = dql_obj_parse_value(p);
	}
	statement->end = p->lexer.previous_end;
	return list_make1(statement);
}

static List *
parse_let(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlName name;
	List *statements;
	ObjStatement *last;

	dql_expect(lexer, "let");
	name = dql_obj_expect_name(lexer, "a variable name");
	dql_expect(lexer, "=");
	if (at_db_call(lexer, "bind"))
	{
		last = make_statement(p, OBJ_STATEMENT_BIND, pos);
		last->call = dql_obj_parse_table_call(p, true);
		last->call->name = name;
		last->end = lexer->previous_end;
		return list_make1(last);
	}

	/* A transaction that ends in a "let" of its own has the value null. */
	statements = parse_body(p, pos);
	last = llast(statements);
	if (last->variable != NULL)
	{
		last = null_statement(p, pos);
		statements = lappend(statements, last);
	}
	last->variable = declare_variable(p->text, name.text);
	last->variable->value = last->value;
	return statements;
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
	return dql_at_identifier(&lexer) && dql_obj_find_variable(text, lexer.token.value) != NULL &&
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

int
dql_obj_parse(const DqlOpening *opening)
{
	void **state = dql_script_state(opening->script, opening->notation);
	ObjParser p = {.lexer = dql_lexer(opening->script->source, &dql_obj_dialect, opening->start)};
	List *statements;
	ListCell *lc;

	if (*state == NULL)
		*state = palloc0(sizeof(ObjText));
	p.text = *state;
	statements = parse_statement(&p);
	foreach(lc, statements)
		add_statement(opening, lfirst(lc));
	return p.lexer.previous_end;
}

const ObjStatement *
dql_obj_parse_stored(const DqlSource *source)
{
	ObjParser p = {.lexer = dql_lexer(source, &dql_obj_dialect, dql_skip_trivia(source, 0)),
				   .text = palloc0(sizeof(ObjText))};

	return linitial(parse_statement(&p));
}
