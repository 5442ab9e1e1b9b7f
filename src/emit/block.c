/*
 * block.c
 *	  Writing the body of a PL/pgSQL function.
 */
#include "postgres.h"

#include "dql/emit/block.h"
#include "dql/emit/writer.h"
#include "dql/syntax/diagnostic.h"

#define INDENT 4

static char *
indented(int depth, const char *text)
{
	return psprintf("%*s%s", INDENT * (depth + 1), "", text);
}

static void
add_line(DqlBlock *block, const char *text)
{
	block->lines = lappend(block->lines, indented(block->depth, text));
}

/* A statement stands alone, so it cannot read the rows of a query that it was written in. */
static const char *
query_text(DqlRel *rel)
{
	if (rel->outer != NIL)
		dql_error(rel->pos, "limitation/subquery",
				  errmsg("a write for each row of a query is not supported"),
				  errhint("Use \"for\" to write once for each value."));
	return dql_write_query(rel)->text;
}

/* Without a query if possible, since PL/pgSQL then needs no executor. */
static const char *
expr_text(DqlExpr *expr)
{
	if (expr->holds & (DQL_HAS_SUBQUERY | DQL_HAS_COLUMN))
		return psprintf("(%s)",
						query_text(dql_project(dql_unit(), list_make1(dql_column("value", expr)))));
	return dql_write_expr(expr);
}

static const char *
name_of(const DqlExpr *variable)
{
	return dql_write_expr(unconstify(DqlExpr *, variable));
}

/* With a space, so that no column is likely to have the name. */
DqlExpr *
dql_block_variable(DqlBlock *block, Oid type)
{
	DqlExpr *variable =
		dql_variable(NULL, psprintf("value %d", list_length(block->variables) + 1), type);

	block->variables = lappend(block->variables, variable);
	return variable;
}

void
dql_block_assign(DqlBlock *block, const DqlExpr *target, DqlExpr *value)
{
	add_line(block, psprintf("%s := %s;", name_of(target), expr_text(value)));
}

void
dql_block_reset(DqlBlock *block, int place, const DqlExpr *variable)
{
	block->lines = list_insert_nth(
		block->lines, place, indented(block->depth, psprintf("%s := NULL;", name_of(variable))));
}

void
dql_block_run(DqlBlock *block, DqlRel *rel, const DqlExpr *into)
{
	const char *sql = query_text(rel);

	if (into != NULL)
		add_line(block, psprintf("%s INTO %s;", sql, name_of(into)));
	else if (dql_is_write(rel))
		add_line(block, psprintf("%s;", sql));
	else
		add_line(block, psprintf("PERFORM * FROM (%s) performed;", sql));
}

/* PL/pgSQL would end the condition at the THEN of a bare CASE. */
void
dql_block_if(DqlBlock *block, DqlExpr *condition)
{
	add_line(block, psprintf("IF (%s) THEN", expr_text(condition)));
	block->depth++;
}

void
dql_block_loop(DqlBlock *block, const DqlExpr *variable, DqlRel *rows)
{
	DqlExpr *values = dql_array_query(rows, rows->pos);

	add_line(block, psprintf("FOREACH %s IN ARRAY %s LOOP", name_of(variable), expr_text(values)));
	block->depth++;
}

void
dql_block_end_if(DqlBlock *block)
{
	block->depth--;
	add_line(block, "END IF;");
}

void
dql_block_end_loop(DqlBlock *block)
{
	block->depth--;
	add_line(block, "END LOOP;");
}

static char *
finish(DqlBlock *block, const char *last)
{
	StringInfo out = makeStringInfo();
	ListCell *lc;

	add_line(block, last);

	/* ON CONFLICT names columns bare, and a parameter may be called the same. */
	appendStringInfoString(out, "\n#variable_conflict use_column\n");
	if (block->variables != NIL)
		appendStringInfoString(out, "DECLARE\n");
	foreach(lc, block->variables)
	{
		appendStringInfo(out, "%s ", indented(0, name_of(lfirst(lc))));
		dql_write_type(out, ((DqlExpr *) lfirst(lc))->type, -1);
		appendStringInfoString(out, ";\n");
	}
	appendStringInfoString(out, "BEGIN\n");
	foreach(lc, block->lines)
		appendStringInfo(out, "%s\n", (char *) lfirst(lc));
	appendStringInfoString(out, "END\n");
	return out->data;
}

char *
dql_block_return(DqlBlock *block, DqlExpr *result)
{
	return finish(block, psprintf("RETURN %s;", result != NULL ? expr_text(result) : "NULL"));
}

char *
dql_block_return_rows(DqlBlock *block, DqlRel *rows)
{
	return finish(block, psprintf("RETURN QUERY %s;", query_text(rows)));
}
