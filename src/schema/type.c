/*
 * type.c
 *	  The diff of a domain, an enum or a composite type.
 *
 * PostgreSQL cannot change a domain's base, nor remove or reorder labels.  Such a
 * type is renamed out of the way and made anew.  The old one is dropped when all the
 * declarations have been made, and its remaining columns converted.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/model/search.h"
#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

#define SEQUENCE_SUFFIX "__seq"

typedef struct RetiredType
{
	Oid old;
	Oid new; /* InvalidOid if old is a view or a function */
	const char *name;
} RetiredType;

char *
dql_retired_name(Oid object)
{
	return psprintf("dql_retired_%u", object);
}

void
dql_note_retired(DqlMigration *m, Oid old, Oid successor, const char *name)
{
	RetiredType *retired = palloc(sizeof(RetiredType));

	*retired = (RetiredType){old, successor, pstrdup(name)};
	m->retired_types = lappend(m->retired_types, retired);
}

Oid
dql_successor_type(const DqlMigration *m, Oid type)
{
	ListCell *lc;

	foreach(lc, m->retired_types)
	{
		const RetiredType *retired = lfirst(lc);

		if (retired->old == type)
			return retired->new;
		if (OidIsValid(retired->new) && get_array_type(retired->old) == type)
			return get_array_type(retired->new);
	}
	return InvalidOid;
}

/* A definition that names a retired type is to name its successor. */
const char *
dql_less_retired_names(const DqlMigration *m, const char *sql)
{
	ListCell *lc;

	foreach(lc, m->retired_types)
	{
		const RetiredType *retired = lfirst(lc);
		const char *old = dql_retired_name(retired->old);
		const char *at;

		while ((at = strstr(sql, old)) != NULL)
			sql = psprintf("%.*s%s%s", (int) (at - sql), sql, quote_identifier(retired->name),
						   at + strlen(old));
	}
	return sql;
}

static const char *
create_sequence(DqlMigration *m, DqlObject type, DqlPos pos)
{
	DqlObject sequence = {.type = OBJECT_SEQUENCE,
						  .schema = type.schema,
						  .name = psprintf("%s" SEQUENCE_SUFFIX, type.name)};

	dql_check_name_length(sequence.name, pos);
	dql_step(m, &(DqlDdlStep){DQL_STEP_CREATE_SEQUENCE, sequence, "Create the sequence."});
	return sequence.name;
}

static Oid
create_type(DqlMigration *m, const DqlTypeSpec *spec, Oid schema, const char *name, DqlDdlStep step)
{
	Oid type;

	step.kind = DQL_STEP_CREATE_TYPE;
	step.object = (DqlObject){.type = spec->kind == DQL_TYPE_DOMAIN ? OBJECT_DOMAIN : OBJECT_TYPE,
							  .schema = get_namespace_name_or_temp(schema),
							  .name = name};
	step.spec = spec;
	dql_check_name_free(schema, name, spec->name);
	step.text = spec->sequence ? create_sequence(m, step.object, spec->name.pos) : NULL;
	dql_step(m, &step);
	type = dql_user_type_find(schema, (DqlName){name, spec->name.pos});
	if (spec->kind == DQL_TYPE_DOMAIN)
		dql_present_domain(m, type)->created = true;
	return type;
}

static void
rename_type(DqlMigration *m, Oid type, const DqlTypeSpec *spec)
{
	DqlTypeHome home = dql_type_home(type);
	const char *name = dql_stored_name(spec->name, false);
	const char *change = psprintf("Rename it to \"%s\".", name);
	Oid sequence = get_relname_relid(psprintf("%s" SEQUENCE_SUFFIX, home.name), home.schema);

	dql_check_name_free(home.schema, name, spec->name);
	dql_step(m, &(DqlDdlStep){DQL_STEP_RENAME, dql_type_object(type), change, .text = name});
	if (spec->sequence && OidIsValid(sequence))
		dql_step(m, &(DqlDdlStep){DQL_STEP_RENAME, dql_relation_object(sequence),
								  "Rename it after its type.", .blocks = true,
								  .text = psprintf("%s" SEQUENCE_SUFFIX, name)});
}

/* The checks that SQL gave the old domain. */
static void
carry_checks(const DqlDeclaration *declaration, DqlPresent *old, DqlPresent *new)
{
	ListCell *lc;

	foreach(lc, old->parts)
	{
		const char *name = ((DqlPresentPart *) lfirst(lc))->name;
		DqlDdlStep step = {DQL_STEP_ADD_CONSTRAINT, new->object, "Add the check again.", .on = new};

		if (dql_made_part(declaration, NULL, DQL_PART_CHECK, name) != NULL)
			continue;
		step.object.type = OBJECT_DOMCONSTRAINT;
		step.object.member = name;
		step.text =
			dql_definition_text(dql_member_object(old->object, OBJECT_DOMCONSTRAINT, name).address);
		dql_step(declaration->schema->migration, &step);
	}
}

/* loss names the labels that go, or is NULL. */
static void
replace_type(DqlDeclaration *declaration, const char *loss)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTypeSpec *spec = declaration->type;
	Oid retired = declaration->holder.subject;
	DqlObject old = dql_type_object(declaration->holder.subject);
	const char *comment = dql_object_comment(old);
	DqlObject new;
	ListCell *lc;

	dql_step(m, &(DqlDdlStep){DQL_STEP_RENAME, old, "Set the type aside, to make it anew.",
							  .text = dql_retired_name(retired)});
	declaration->holder.subject =
		create_type(m, spec, dql_type_home(retired).schema, old.name,
					(DqlDdlStep){.change = loss ? psprintf("Create the type without %s.", loss)
												: "Create the type.",
								 .risk = loss ? DQL_RISK_LOSS : DQL_RISK_SAFE});
	dql_note_retired(m, retired, declaration->holder.subject, old.name);

	new = dql_type_object(declaration->holder.subject);
	if (new.owner != old.owner)
		dql_step(
			m, &(DqlDdlStep){DQL_STEP_SET_OWNER, new, .text = GetUserNameFromId(old.owner, false)});
	if (comment != NULL)
		dql_step(m, &(DqlDdlStep){DQL_STEP_COMMENT, new, .text = comment});
	if (old.type == OBJECT_DOMAIN && new.type == OBJECT_DOMAIN)
	{
		DqlPresent *domain = dql_present_domain(m, retired);

		carry_checks(declaration, domain, dql_present_domain(m, declaration->holder.subject));
		foreach(lc, domain->parts)
			dql_release_name(m, domain->schema, ((DqlPresentPart *) lfirst(lc))->name);
	}
	foreach(lc, declaration->parts)
	{
		if (((DqlPart *) lfirst(lc))->kind == DQL_PART_CHECK)
			declaration->parts = foreach_delete_current(declaration->parts, lc);
	}
}

/* From 0, or -1 if it is not among them. */
static int
label_position(const List *labels, const char *label)
{
	for (int i = 0; i < list_length(labels); i++)
	{
		if (strcmp(list_nth(labels, i), label) == 0)
			return i;
	}
	return -1;
}

static bool
keeps_order(const List *existing, const List *labels)
{
	int reached = -1;
	const ListCell *lc;

	foreach(lc, labels)
	{
		int position = label_position(existing, lfirst(lc));

		CHECK_FOR_INTERRUPTS();
		if (position >= 0 && position < reached)
			return false;
		reached = Max(reached, position);
	}
	return true;
}

/* A new label goes after the one declared before it, or else first. */
static void
add_labels(DqlMigration *m, Oid type, const List *labels)
{
	List *existing = dql_enum_labels(type);
	char *previous = NULL;
	const ListCell *lc;

	foreach(lc, labels)
	{
		DqlDdlStep step = {DQL_STEP_ADD_LABEL, dql_type_object(type), .flag = previous == NULL};

		if (label_position(existing, lfirst(lc)) < 0)
		{
			step.change = psprintf("Add the label \"%s\".", (char *) lfirst(lc));
			step.items = list_make1(lfirst(lc));
			if (previous != NULL || existing != NIL)
				step.items = lappend(step.items, previous ? previous : linitial(existing));
			dql_step(m, &step);
		}
		previous = lfirst(lc);
	}
}

static void
diff_labels(DqlDeclaration *declaration)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTypeSpec *spec = declaration->type;
	List *existing = dql_enum_labels(declaration->holder.subject);
	bool in_order = keeps_order(existing, spec->labels);
	List *lost = NIL;
	ListCell *lc;

	foreach(lc, existing)
	{
		if (!dql_has_string(spec->labels, lfirst(lc)))
			lost = lappend(lost, psprintf("\"%s\"", (char *) lfirst(lc)));
	}
	if (declaration->schema->exact &&
		(lost != NIL || !in_order ||
		 (m->new_enums && list_length(spec->labels) > list_length(existing))))
		replace_type(declaration, lost ? dql_name_list(lost) : NULL);
	else if (!in_order)
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared with the labels (%s), but has (%s)",
							spec->name.text, dql_name_list(spec->labels), dql_name_list(existing)));
	else
	{
		if (list_length(spec->labels) + list_length(lost) > list_length(existing))
			m->lock_object(dql_type_object(declaration->holder.subject));
		add_labels(m, declaration->holder.subject, spec->labels);
	}
}

static void
diff_domain(DqlDeclaration *declaration)
{
	const DqlTypeSpec *spec = declaration->type;
	Oid type = declaration->holder.subject;
	bool made = dql_made_part(declaration, NULL, DQL_PART_TABLE, "") != NULL;
	int32 typmod;
	Oid base = dql_domain_base(type, &typmod);
	bool same = base == spec->base || (base == VARCHAROID && spec->base == TEXTOID);

	if (declaration->schema->exact &&
		(!same || (made && (typmod != dql_spec_typmod(spec) ||
							(dql_made_part(declaration, NULL, DQL_PART_DEFAULT, "") != NULL) !=
								spec->sequence))))
		replace_type(declaration, NULL);
	else if (!same)
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared over %s, but is a domain over %s", spec->name.text,
							format_type_be(spec->base), format_type_with_typemod(base, typmod)));
}

static DqlDdlStep
field_step(DqlStepKind kind, Oid type, const char *field, const char *change)
{
	DqlDdlStep step = {kind, dql_type_object(type), change, .blocks = true};

	step.object.type = OBJECT_ATTRIBUTE;
	step.object.member = field;
	return step;
}

static void
diff_field(DqlDeclaration *declaration, const DqlColumnSpec *field, bool created)
{
	DqlMigration *m = declaration->schema->migration;
	Oid type = declaration->holder.subject;
	List *fields = dql_type_fields(type);
	const DqlProperty *existing = dql_adopted_column(fields, field, declaration->type->fields);
	const char *name = existing ? existing->name : field->name.text;
	DqlColumnSpec old = {.name = {field->renamed_from, field->name.pos}};
	const char *comment;
	DqlDdlStep step;

	if (existing == NULL && field->renamed_from != NULL &&
		(existing = dql_adopted_column(fields, &old, NIL)) != NULL)
	{
		step = field_step(DQL_STEP_RENAME, type, existing->name,
						  psprintf("Rename it to \"%s\".", name));
		step.text = name;
		dql_step(m, &step);
		dql_rename_column_parts(declaration->parts, "", existing->name, name);
	}
	if (existing == NULL)
	{
		step = field_step(DQL_STEP_ADD_FIELD, type, name, "Add the field.");
		step.spec = field;
		dql_step(m, &step);
	}
	else if (declaration->schema->exact && existing->type != field->type &&
			 dql_made_part(declaration, NULL, DQL_PART_COLUMN, name) != NULL)
	{
		step = field_step(DQL_STEP_RETYPE_FIELD, type, name, "Change its type.");
		step.spec = field;
		dql_step(m, &step);
	}
	else
		dql_check_fits(field, existing, NULL, declaration->type->name.text);
	dql_note_part(declaration, NULL, DQL_PART_COLUMN, name, NULL,
				  created || existing == NULL || dql_claims(declaration, "", NULL));

	step = field_step(DQL_STEP_COMMENT, type, name, "Set its comment.");
	step.object.type = OBJECT_COLUMN;
	step.text = field->comment;
	comment =
		existing ? dql_object_comment(dql_member_object(dql_relation_object(get_typ_typrelid(type)),
														OBJECT_COLUMN, existing->name))
				 : NULL;
	if (field->comment != NULL && strcmp(field->comment, comment ? comment : "") != 0)
		dql_step(m, &step);
}

void
dql_drop_field(DqlMigration *m, Oid type, const char *name)
{
	DqlDdlStep step = field_step(DQL_STEP_DROP, type, name, "Drop the field.");

	step.risk = DQL_RISK_LOSS;
	dql_step(m, &step);
}

static bool
is_of_kind(Oid type, DqlTypeKind kind)
{
	static const char kinds[] = {[DQL_TYPE_DOMAIN] = TYPTYPE_DOMAIN,
								 [DQL_TYPE_ENUM] = TYPTYPE_ENUM,
								 [DQL_TYPE_COMPOSITE] = TYPTYPE_COMPOSITE};

	return get_typtype(type) == kinds[kind] &&
		   (kind != DQL_TYPE_COMPOSITE ||
			get_rel_relkind(get_typ_typrelid(type)) == RELKIND_COMPOSITE_TYPE);
}

static void
diff_existing(DqlDeclaration *declaration)
{
	const DqlTypeSpec *spec = declaration->type;
	Oid type = declaration->holder.subject;
	DqlTypeHome home = dql_type_home(type);

	if (is_of_kind(type, spec->kind))
	{
		if (spec->kind == DQL_TYPE_DOMAIN)
			diff_domain(declaration);
		else if (spec->kind == DQL_TYPE_ENUM)
			diff_labels(declaration);
	}
	else if (declaration->schema->exact && !OidIsValid(get_typ_typrelid(type)) &&
			 dql_made_part(declaration, NULL, DQL_PART_TABLE, "") != NULL)
		replace_type(declaration, NULL);
	else
		dql_conflict(spec->name.pos,
					 errmsg("cannot declare \"%s\" because %s has its name and is of another kind",
							spec->name.text,
							type_is_array(type) ? format_type_be(type)
												: dql_name_user(home.schema, home.name)));
}

/* Sets *created. */
static Oid
find_or_create(DqlMigration *m, const DqlTypeSpec *spec, bool *created)
{
	Oid type = dql_user_type_find(spec->schema, spec->name);
	Oid schema;
	const char *name;

	*created = false;
	if (OidIsValid(type))
		return type;
	if (spec->renamed_from != NULL)
		type = dql_user_type_find(spec->schema, (DqlName){spec->renamed_from, spec->name.pos});
	if (OidIsValid(type) && is_of_kind(type, spec->kind))
	{
		rename_type(m, type, spec);
		return type;
	}

	schema = dql_creation_schema(spec->schema);
	name = dql_stored_name(spec->name, false);
	m->lock_name(schema, name);
	type = dql_user_type_find(schema, (DqlName){name, spec->name.pos});
	*created = !OidIsValid(type);
	return *created ? create_type(m, spec, schema, name, (DqlDdlStep){.change = "Create the type."})
					: type;
}

void
dql_diff_type(DqlDeclaration *declaration)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTypeSpec *spec = declaration->type;
	const char *comment;
	bool created = false;
	ListCell *lc;

	foreach(lc, spec->fields)
		dql_check_new_name(((DqlColumnSpec *) lfirst(lc))->name);
	foreach(lc, spec->labels)
		dql_check_name_length(lfirst(lc), spec->name.pos);

	declaration->type_done = true;
	if (!declaration->recalled)
		dql_recall_parts(declaration, find_or_create(m, spec, &created));
	dql_note_part(declaration, NULL, DQL_PART_TABLE, "", NULL, created || m->claiming);
	if (!created)
		diff_existing(declaration);
	if (spec->sequence)
		dql_note_part(declaration, NULL, DQL_PART_DEFAULT, "", NULL,
					  created || m->claiming || declaration->schema->exact);
	foreach(lc, spec->fields)
		diff_field(declaration, lfirst(lc), created);
	comment = dql_object_comment(dql_type_object(declaration->holder.subject));
	dql_diff_comment(declaration, NULL, dql_type_object(declaration->holder.subject), &comment,
					 spec->comment);
}

/* The columns that no declaration has converted: those that SQL or another notation made. */
static void
convert_columns_of(DqlMigration *m, Oid type)
{
	ListCell *lc;

	foreach(lc, dql_dependencies_on(TypeRelationId, type))
	{
		Form_pg_depend user = lfirst(lc);
		char kind = user->classid == RelationRelationId ? get_rel_relkind(user->objid) : '\0';
		const DqlPresentColumn *column;
		DqlPresent *present;

		if ((kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE) || user->objsubid == 0)
			continue;
		present = dql_present_table(m, user->objid);
		column = (DqlPresentColumn *) dql_property_numbered(present->pending.table,
															(AttrNumber) user->objsubid);
		if (!present->pending.dropped && column != NULL && column->property.type == type &&
			column->parents == 0)
			dql_convert_columns(
				m, present,
				list_make1(dql_conversion(m, present, &column->property, (DqlName){0},
										  dql_successor_type(m, type), -1, NULL)));
	}
}

/* With the sequence that it alone counts from. */
void
dql_drop_type(DqlMigration *m, Oid type, const char *change)
{
	DqlTypeHome home = dql_type_home(type);
	const char *name = home.name;
	Oid sequence;
	List *users;
	ListCell *lc;

	foreach(lc, m->retired_types)
	{
		if (((RetiredType *) lfirst(lc))->old == type)
			name = ((RetiredType *) lfirst(lc))->name;
	}
	sequence = get_relname_relid(psprintf("%s" SEQUENCE_SUFFIX, name), home.schema);
	users = OidIsValid(sequence) ? dql_dependencies_on(RelationRelationId, sequence) : NIL;

	dql_set_aside_dependents(m, dql_type_object(type).address);
	dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, dql_type_object(type), change, .blocks = true});
	if (list_length(users) == 1 && ((Form_pg_depend) linitial(users))->objid == type)
		dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, dql_relation_object(sequence),
								  "Drop the sequence.", .blocks = true});
}

/* A domain over another was retired after it. */
void
dql_drop_retired_types(DqlMigration *m)
{
	for (int i = list_length(m->retired_types) - 1; i >= 0; i--)
	{
		const RetiredType *retired = list_nth(m->retired_types, i);

		if (!OidIsValid(retired->new))
			continue;
		convert_columns_of(m, retired->old);
		convert_columns_of(m, get_array_type(retired->old));
		dql_drop_type(m, retired->old, psprintf("Drop the old \"%s\".", retired->name));
	}
}
