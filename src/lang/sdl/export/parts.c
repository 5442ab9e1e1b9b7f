/*
 * parts.c
 *	  The constraints and indexes for a table's or a domain's keys, checks and indexes.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "dql/lang/sdl/export/export.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* A rule that is being tried as the sdl for a part. */
typedef struct Trial
{
	const SdlExported *e;
	const DqlPresentPart *part;
	const char *text;
	SdlSlot *slot; /* that it stands on, or NULL */
	SdlRule *rule;
	bool same;
} Trial;

static SdlRule *
rule_from(const SdlExported *e, const char *text)
{
	const SdlDecl *decl = linitial(
		dql_sdl_parse_text(psprintf("type T { %s; }", text), (SdlHome){.schema = e->type->schema}));

	return dql_sdl_resolve_rule(e->unit, linitial(decl->rules), true);
}

static DqlAnalyzed
analyzed(const SdlExported *e, DqlExpr *expr, Oid type)
{
	return dql_analyze(e->present, expr ? e->unit->schema->migration->write_expr(expr) : NULL, type,
					   -1);
}

static bool
is_same_index(const Trial *trial, const SdlLowered *lowered)
{
	DqlAnalyzed predicate = analyzed(trial->e, lowered->predicate, BOOLOID);
	const ListCell *lc;
	const ListCell *stored;

	forboth(lc, lowered->keys, stored, trial->part->keys)
	{
		DqlAnalyzed key = analyzed(trial->e, lfirst(lc), InvalidOid);

		if (!dql_is_same_key(&key, lfirst(stored)))
			return false;
	}
	return list_length(lowered->keys) == list_length(trial->part->keys) &&
		   dql_is_equivalent_value(&predicate, trial->part->condition);
}

static void
try_rule(void *arg)
{
	Trial *trial = arg;
	SdlLowered lowered;
	DqlAnalyzed test;

	trial->rule = rule_from(trial->e, trial->text);
	lowered = dql_sdl_lower_rule(trial->e->unit, trial->e->type,
								 &(SdlAppliedRule){trial->rule, trial->slot, trial->e->type});
	test = analyzed(trial->e, lowered.test, BOOLOID);
	trial->same = trial->part->kind == DQL_PART_CHECK
					  ? dql_is_equivalent_check(&test, trial->part->condition)
					  : is_same_index(trial, &lowered);
}

/* Gives the slot, or else the type, a rule if that makes just this part.  text may be NULL. */
static bool
add_rule(SdlExported *e, const DqlPresentPart *part, SdlSlot *slot, const char *text)
{
	Trial trial = {e, part, text, slot};
	SdlItem *item = slot ? slot->own : &e->type->item;

	if (text == NULL || dql_attempt(try_rule, &trial, true) != NULL || !trial.same)
		return false;
	if (dql_sdl_find_rule(item->rules, trial.rule->identity) != NULL)
		return true;
	if (part->comment != NULL)
		dql_sdl_remark(e, "%s has the comment: %s", part->name, part->comment);
	item->rules = lappend(item->rules, trial.rule);
	return true;
}

static bool
export_check(SdlExported *e, const DqlPresentPart *check)
{
	const char *test = dql_sdl_translate(e, check->condition);

	if (test == NULL || !check->valid || check->no_inherit ||
		(e->type->scalar && type_is_enum(getBaseType(e->type->oid))))
		return false;
	return add_rule(e, check, NULL, psprintf("constraint std::expression on (%s)", test));
}

static SdlSlot *
slot_of_key(const SdlExported *e, const Node *key)
{
	const DqlProperty *column =
		IsA(key, Var) ? dql_property_numbered(e->type->table, ((Var *) key)->varattno) : NULL;

	return column ? dql_sdl_slot_of_column(e->type, column->name) : NULL;
}

/* As they stand after "on"; NULL if one cannot be said. */
static const char *
keys_text(const SdlExported *e, const DqlPresentPart *index)
{
	List *keys = NIL;

	for (int i = 0; i < list_length(index->keys); i++)
	{
		const SdlSlot *slot = slot_of_key(e, list_nth(index->keys, i));
		const char *key = slot ? psprintf(".%s", dql_sdl_quote_name(slot->name.text))
							   : dql_sdl_translate(e, list_nth(index->keys, i));

		if (key == NULL)
			return NULL;
		keys = lappend(keys,
					   psprintf("%s%s", key, bms_is_member(i, index->descending) ? " desc" : ""));
		if (slot != NULL && slot->columns != NIL)
			i += list_length(slot->columns) - 1;
	}
	return list_length(keys) == 1 ? linitial(keys) : psprintf("(%s)", dql_name_list(keys));
}

static Oid
index_oid(const SdlExported *e, const DqlPresentPart *index)
{
	return get_relname_relid(index->name, e->present->schema);
}

/* Has it nothing but keys in their usual order and classes, and perhaps a predicate? */
static bool
is_plain_index(const SdlExported *e, const DqlPresentPart *index)
{
	HeapTuple row = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(index_oid(e, index)));
	Form_pg_index form;
	const int2vector *options;
	const oidvector *collations;
	const oidvector *classes;
	bool plain;
	bool isnull;

	if (!HeapTupleIsValid(row))
		return false;
	form = (Form_pg_index) GETSTRUCT(row);
	options = (int2vector *) DatumGetPointer(
		SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indoption, &isnull));
	collations = (oidvector *) DatumGetPointer(
		SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indcollation, &isnull));
	classes = (oidvector *) DatumGetPointer(
		SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indclass, &isnull));
	plain = form->indisvalid && form->indimmediate && !form->indisexclusion &&
			!form->indnullsnotdistinct && form->indnatts == form->indnkeyatts;
	for (int i = 0; plain && i < form->indnkeyatts; i++)
	{
		const Node *key = list_nth(index->keys, i);
		const DqlProperty *column = dql_property_numbered(e->type->table, form->indkey.values[i]);

		plain = (options->values[i] == 0 ||
				 options->values[i] == (INDOPTION_DESC | INDOPTION_NULLS_FIRST)) &&
				collations->values[i] == (column ? column->collation : exprCollation(key)) &&
				classes->values[i] ==
					GetDefaultOpClass(column ? column->type : exprType(key), index->method);
	}
	return plain;
}

/* The rows that a partial index leaves out, as a clause; NULL if that cannot be said. */
static const char *
except_text(const SdlExported *e, Node *predicate)
{
	const char *text;

	if (predicate == NULL)
		return "";
	if (IsA(predicate, BooleanTest) && ((BooleanTest *) predicate)->booltesttype == IS_NOT_TRUE)
		text = dql_sdl_translate(e, (Node *) ((BooleanTest *) predicate)->arg);
	else
		text = dql_sdl_translate(e, negate_clause(copyObject(predicate)));
	return text ? psprintf(" except (%s)", text) : NULL;
}

static bool
export_index(SdlExported *e, const DqlPresentPart *index)
{
	SdlSlot *slot = slot_of_key(e, linitial(index->keys));
	const char *keys = keys_text(e, index);
	const char *except = except_text(e, index->condition);
	bool on_slot = slot != NULL && slot->own != NULL && index->condition == NULL &&
				   index->descending == NULL &&
				   list_length(index->keys) == Max(list_length(slot->columns), 1);

	if (keys == NULL || except == NULL || !is_plain_index(e, index))
		return false;
	if (index->unique)
		return on_slot ? add_rule(e, index, slot, "constraint std::exclusive")
					   : add_rule(e, index, NULL,
								  psprintf("constraint std::exclusive on (%s)%s", keys, except));

	/* Every new link is given one. */
	if (on_slot && slot->target != NULL && index->method == BTREE_AM_OID)
		return true;
	return add_rule(e, index, NULL,
					psprintf("index pg::%s on (%s)%s", get_am_name(index->method), keys, except));
}

/* A key that is the member "id" goes without saying. */
static bool
export_key(SdlExported *e, const DqlPresentPart *key)
{
	const SdlSlot *slot = slot_of_key(e, linitial(key->keys));
	bool is_id = list_length(key->keys) == 1 &&
				 (slot == NULL || (strcmp(slot->name.text, SDL_ID) == 0 && slot->type != UUIDOID &&
								   slot->target == NULL));
	ListCell *lc;

	if (!e->type->adopted || dql_sdl_key_rule(e->type) != NULL)
		return true;
	if (is_id)
		return is_plain_index(e, key);
	foreach(lc, key->keys)
	{
		slot = slot_of_key(e, lfirst(lc));
		if (slot == NULL || slot->link != NULL || slot->own->traits.computed != NULL)
			return false;
	}
	e->type->item.rules =
		lcons(rule_from(e, psprintf("constraint std::key on (%s)", keys_text(e, key))),
			  e->type->item.rules);
	return is_plain_index(e, key);
}

static bool
is_declared(const SdlExported *e, const DqlPresentPart *part)
{
	const List *parts = e->type->parts;

	if (part->kind == DQL_PART_CHECK && !part->local && !e->type->adopted)
		return true;
	if (part->kind == DQL_PART_TRIGGER && !e->type->adopted &&
		strncmp(part->name, DQL_KEY_TRIGGER_PREFIX, strlen(DQL_KEY_TRIGGER_PREFIX)) == 0)
		return true;

	/* It comes with a multi link that leads here. */
	if (dql_is_unlinking(part))
		return true;
	return dql_find_part(parts, part->kind, "", part->name, NULL) != NULL ||
		   (part->kind == DQL_PART_INDEX &&
			dql_find_part(parts, DQL_PART_UNIQUE, "", part->name, NULL) != NULL);
}

static const char *
constraint_text(const SdlExported *e, const char *name)
{
	Oid oid = e->type->scalar ? get_domain_constraint_oid(e->type->oid, name, true)
							  : get_relation_constraint_oid(e->type->table->oid, name, true);

	return OidIsValid(oid) ? dql_definition_text((ObjectAddress){ConstraintRelationId, oid}) : NULL;
}

static void
remark_on(SdlExported *e, const DqlPresentPart *part)
{
	const char *text;

	if (part->kind == DQL_PART_TRIGGER || part->kind == DQL_PART_POLICY)
	{
		dql_sdl_remark(e, "%s %s", part->kind == DQL_PART_TRIGGER ? "trigger" : "policy",
					   part->name);
		return;
	}
	text = part->enforced ? psprintf("CHECK %s", dql_deparse(e->present, part->condition))
						  : constraint_text(e, part->name);
	if (text != NULL)
		dql_sdl_remark(e, "constraint %s %s", part->name, text);
	else
		dql_sdl_remark(e, "%s", pg_get_indexdef_string(index_oid(e, part)));
}

static bool
export_part(SdlExported *e, const DqlPresentPart *part)
{
	switch (part->kind)
	{
		case DQL_PART_KEY:
			return export_key(e, part);
		case DQL_PART_CHECK:
			return export_check(e, part);
		case DQL_PART_INDEX:
			return export_index(e, part);
		default:
			return false;
	}
}

static int
compare_parts(const ListCell *a, const ListCell *b)
{
	const DqlPresentPart *first = lfirst(a);
	const DqlPresentPart *second = lfirst(b);

	return first->kind != second->kind ? (int) second->kind - (int) first->kind
									   : strcmp(first->name, second->name);
}

void
dql_sdl_export_parts(SdlExported *e)
{
	List *parts = list_copy(e->present->parts);
	ListCell *lc;

	list_sort(parts, compare_parts);
	foreach(lc, parts)
	{
		CHECK_FOR_INTERRUPTS();
		if (!is_declared(e, lfirst(lc)) && !export_part(e, lfirst(lc)))
			remark_on(e, lfirst(lc));
	}
}
