/*
 * primary_key.c
 *	  What identifies a type's objects, and so which columns a link to it has.
 *
 * The key is the members that "constraint key" lists, or else the member "id", or
 * else a uuid of that name.  It is worked out from the declaration alone, since a
 * link needs it before the target has slots or a table.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/schema.h"

static DqlProperty *
key_column(const char *name, Oid type, int32 typmod)
{
	DqlProperty *column = palloc(sizeof(DqlProperty));

	*column = (DqlProperty){.name = name, .type = type, .typmod = typmod};
	return column;
}

const List *
dql_sdl_key_columns(const SdlType *type)
{
	if (type->table != NULL && (type->key == NIL || (type->adopted && type->table->key != NIL)))
		return type->table->key;
	return type->key ? type->key : list_make1(key_column(SDL_ID, UUIDOID, -1));
}

void
dql_sdl_refuse_keyless(const SdlType *type, DqlPos pos)
{
	dql_error(pos, "validation/link",
			  errmsg("table \"%s\" has no primary key of one column", type->sql_name));
}

const DqlProperty *
dql_sdl_key(const SdlType *type, DqlPos pos)
{
	const List *key = dql_sdl_key_columns(type);

	if (list_length(key) != 1)
		dql_sdl_refuse_keyless(type, pos);
	return linitial(key);
}

/* One for each column of the target's key, under the names that a new table would give them. */
List *
dql_sdl_link_columns(SdlUnit *unit, const SdlItem *link)
{
	const List *key;
	List *columns = NIL;
	const ListCell *lc;

	dql_sdl_settle_key(unit, link->target);
	key = dql_sdl_key_columns(link->target);
	if (key == NIL)
		dql_sdl_refuse_keyless(link->target, link->name.pos);
	foreach(lc, key)
	{
		const DqlProperty *part = lfirst(lc);
		int32 typmod = part->typmod;
		Oid type = getBaseTypeAndTypmod(part->type, &typmod);
		const char *name = list_length(key) > 1	 ? psprintf("%s_%s", link->name.text, part->name)
						   : link->traits.column ? link->traits.column
												 : psprintf("%s" SDL_LINK_SUFFIX, link->name.text);

		columns = lappend(columns, key_column(name, type, typmod));
	}
	return columns;
}

/* The type's own "constraint key", or NULL. */
const SdlRule *
dql_sdl_key_rule(const SdlType *type)
{
	const SdlRule *found = NULL;
	ListCell *lc;

	foreach(lc, type->item.rules)
	{
		const SdlRule *rule = lfirst(lc);

		if (rule->constraint == NULL || !rule->constraint->is_key)
			continue;
		if (found != NULL)
			dql_error(rule->pos, "validation/conflict",
					  errmsg("type \"%s\" already has another key", type->item.name.text),
					  found->fresh ? 0 : errhint(DQL_MIGRATE_HINT));
		found = rule;
	}
	return found;
}

/* The member is required from now on. */
static List *
columns_of_member(SdlUnit *unit, const SdlType *type, SdlItem *member, DqlPos pos)
{
	const SdlTraits *traits = &member->traits;
	const char *name = traits->column ? traits->column : member->name.text;
	const DqlProperty *column;
	List *columns;

	if (traits->multi == SDL_YES || traits->computed != NULL || traits->required == SDL_NO)
		dql_error(pos, "validation/constraint",
				  errmsg("\"%s\" is in the key, so it cannot be multi, computed or optional",
						 member->name.text));
	member->traits.required = SDL_YES;
	if (member->target != NULL)
	{
		columns = dql_sdl_link_columns(unit, member);
		column = dql_sdl_held_link(type->table, member, type->item.members);
		if (column != NULL && list_length(columns) == 1)
			((DqlProperty *) linitial(columns))->name = column->name;
		return columns;
	}
	column = dql_sdl_member_column(type->table, name, type->item.members);
	if (!OidIsValid(member->type) && column == NULL)
		dql_error(member->name.pos, "validation/type",
				  errmsg("member \"%s\" needs a type", member->name.text));
	return list_make1(OidIsValid(member->type)
						  ? key_column(column ? column->name : name, member->type,
									   dql_real_typmod(member->typmod))
						  : key_column(column->name, column->type, column->typmod));
}

static List *
listed_key(SdlUnit *unit, SdlType *type, const SdlRule *rule)
{
	List *key = NIL;
	List *seen = NIL;
	List *paths;
	ListCell *lc;

	if (rule->on == NULL || rule->except != NULL || rule->delegated || rule->message != NULL)
		dql_error(rule->pos, "validation/constraint",
				  errmsg("constraint \"key\" takes an \"on\", and nothing else"));
	paths = rule->on->kind == DQL_AST_ROW ? rule->on->args : list_make1(rule->on);
	foreach(lc, paths)
	{
		const DqlAst *path = lfirst(lc);
		SdlItem *member = path->kind == DQL_AST_MEMBER && dql_sdl_is_subject(linitial(path->args))
							  ? dql_sdl_find_member(type->item.members, path->text)
							  : NULL;

		if (member == NULL || list_member_ptr(seen, member))
			dql_error(path->pos, "validation/constraint",
					  errmsg("a key lists members that \"%s\" declares, each once",
							 type->item.name.text));
		seen = lappend(seen, member);
		key = list_concat(key, columns_of_member(unit, type, member, path->pos));
	}
	return key;
}

static const char *
key_text(const List *key)
{
	StringInfo text = makeStringInfo();
	const ListCell *lc;

	foreach(lc, key)
		appendStringInfo(text, "%s%s: %s", text->len > 0 ? ", " : "",
						 ((DqlProperty *) lfirst(lc))->name,
						 dql_std_type_label(((DqlProperty *) lfirst(lc))->type));
	return text->data;
}

static List *
inherited_key(SdlUnit *unit, SdlType *type, const SdlRule *rule)
{
	const List *key = NIL;
	ListCell *lc;

	if (rule != NULL)
		dql_error(rule->pos, "validation/constraint",
				  errmsg("subtype \"%s\" has the key of its parent", type->item.name.text));
	foreach(lc, type->parents)
	{
		const List *its;

		dql_sdl_settle_key(unit, lfirst(lc));
		its = dql_sdl_key_columns(lfirst(lc));
		if (key != NIL && strcmp(key_text(key), key_text(its)) != 0)
			dql_error(type->item.name.pos, "validation/conflict",
					  errmsg("type \"%s\" inherits both the key (%s) and the key (%s)",
							 type->item.name.text, key_text(key), key_text(its)));
		key = its;
	}
	return list_copy(key);
}

/* Has SQL renamed the uuid that the type was given? */
static bool
has_renamed_id(const SdlType *type)
{
	const List *key = type->table ? type->table->key : NIL;
	ListCell *lc;

	if (list_length(key) != 1 || type->holder == NULL ||
		strcmp(((DqlProperty *) linitial(key))->name, SDL_ID) == 0)
		return false;
	foreach(lc, dql_sdl_stored_decl(type->holder, type->schema)->rules)
	{
		const char *name = ((SdlDecl *) lfirst(lc))->name.text;

		if (name != NULL && strcmp(name, "key") == 0)
			return false;
	}
	return ((DqlProperty *) linitial(key))->type == UUIDOID;
}

static List *
declared_key(SdlUnit *unit, SdlType *type)
{
	const SdlRule *rule = dql_sdl_key_rule(type);
	SdlItem *id = dql_sdl_find_member(type->item.members, SDL_ID);

	if (type->parents != NIL)
		return inherited_key(unit, type, rule);
	if (rule != NULL)
		return rule->fresh || type->whole ? listed_key(unit, type, rule) : NIL;
	if (type->adopted)
		return NIL;
	if (id != NULL && id->fresh &&
		(id->type == UUIDOID || !OidIsValid(id->type) || id->traits.column != NULL))
		dql_error(id->name.pos, "validation/duplicate",
				  errmsg("every object type already has \"%s\"", SDL_ID),
				  errhint("Give it a scalar type other than uuid, or declare another key."));
	if (!type->whole || (id == NULL && has_renamed_id(type)))
		return NIL;
	return id ? columns_of_member(unit, type, id, id->name.pos)
			  : list_make1(key_column(SDL_ID, UUIDOID, -1));
}

/* A type that the unit neither declares nor has read keeps the key of its table. */
void
dql_sdl_settle_key(SdlUnit *unit, SdlType *type)
{
	if (type->scalar || type->keying == SDL_DONE ||
		(type->decl == NULL && type->reading != SDL_DONE))
		return;
	if (type->keying == SDL_UNDER_WAY)
		dql_error(type->item.name.pos, "validation/cycle",
				  errmsg("the key of \"%s\" includes a link that leads back to it",
						 type->item.name.text));
	check_stack_depth();
	dql_sdl_read_type(unit, type);
	type->keying = SDL_UNDER_WAY;
	type->key = declared_key(unit, type);
	type->keying = SDL_DONE;
}
