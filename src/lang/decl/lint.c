/*
 * lint.c
 *	  decl's warnings.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/lint.h"

/* The first with name or set operation; NULL text if it has none. */
static DqlName
form_without_tags(const DeclBody *body)
{
	while (body->withs == NIL && body->left && !body->right)
		body = body->left;
	if (body->withs)
		return (DqlName){"a with name", ((DeclWith *) linitial(body->withs))->name.pos};
	return (DqlName){body->right ? "a set operation" : NULL, body->pos};
}

void
dql_decl_lint(const List *statements, const List *errors, DqlLintReport *report)
{
	ListCell *cell;

	foreach(cell, statements)
	{
		const DqlStatement *statement = lfirst(cell);
		const DeclItem *item = statement->syntax;
		DqlName form;

		if (item->across == NIL || item->body == NULL ||
			dql_decl_has_attribute(item, "tagged", NULL) ||
			dql_decl_has_attribute(item, "strict", NULL))
			continue;
		form = form_without_tags(item->body);
		if (form.text)
			dql_add_diagnostic(
				report,
				(DqlDiagnostic){
					.severity = DQL_SEVERITY_WARNING,
					.message = psprintf("under across, %s drops the rows that are both", form.text),
					.hint =
						"Mark the query #[tagged] to keep them, or #[strict] to drop them everywhere.",
					.pos = form.pos,
					.statement = statement});
	}
}
