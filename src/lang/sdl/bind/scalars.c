/*
 * scalars.c
 *	  Scalar types as domains and enums.  Their constraints come later.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"

static List *
label_texts(const List *labels)
{
	List *texts = NIL;
	const ListCell *lc;

	dql_check_distinct(list_copy(labels), "label");
	foreach(lc, labels)
		texts = lappend(texts, pstrdup(((DqlName *) lfirst(lc))->text));
	return texts;
}

static SdlTypeRef
resolve_base(SdlUnit *unit, const SdlTypeName *name)
{
	SdlTypeRef base = dql_sdl_resolve_type(unit, name);

	if (base.object != NULL)
		dql_error(name->name.pos, "validation/type",
				  errmsg("a scalar type cannot extend the object type \"%s\"", name->name.text));
	return base;
}

static bool
is_sequence(SdlUnit *unit, const SdlDecl *decl)
{
	return decl->type != NULL && decl->type->element == NULL &&
		   dql_sdl_names_std(unit, decl->type->name, "sequence");
}

/* To the catalogs a sequence is an int64, so only the holder knows. */
static void
check_sequence(SdlUnit *unit, const SdlType *type, const DqlTypeSpec *spec)
{
	bool had = type->holder && is_sequence(unit, dql_sdl_stored_decl(type->holder, type->schema));

	if (had != spec->sequence && (type->holder != NULL || get_typdefault(type->oid) == NULL))
		dql_sdl_conflict(spec->name.pos, type->item.name.text, "base",
						 had ? "sequence" : dql_std_type_label(getBaseType(type->oid)),
						 spec->sequence ? "sequence" : dql_std_type_label(spec->base));
}

void
dql_sdl_declare_scalar(SdlUnit *unit, SdlType *type)
{
	const SdlDecl *decl = type->decl;
	DqlTypeSpec spec = {.schema = type->schema,
						.name = dql_sdl_plain_name(decl->name),
						.renamed_from = decl->renamed_from.text};

	if (type->making == SDL_DONE)
		return;
	if (type->making == SDL_UNDER_WAY)
		dql_error(decl->name.pos, "validation/cycle",
				  errmsg("type \"%s\" extends itself", decl->name.text));
	check_stack_depth();
	type->making = SDL_UNDER_WAY;

	spec.kind = decl->labels ? DQL_TYPE_ENUM : DQL_TYPE_DOMAIN;
	spec.labels = label_texts(decl->labels);
	spec.sequence = type->sequence = is_sequence(unit, decl);
	if (decl->type != NULL)
	{
		SdlTypeRef base = spec.sequence ? (SdlTypeRef){INT8OID} : resolve_base(unit, decl->type);

		spec.base = base.scalar;
		spec.typmod = base.typmod;
	}
	if (!type->created && spec.base == INT8OID && !unit->schema->exact)
		check_sequence(unit, type, &spec);
	dql_want_type(dql_sdl_declaration(unit, type), &spec);
	dql_declare(unit->schema);
	dql_sdl_type_made(unit, type, type->declaration->holder.subject);
	type->making = SDL_DONE;
}

/* Annotations can be resolved only once the type exists. */
void
dql_sdl_want_scalar_comment(SdlUnit *unit, SdlType *type)
{
	DqlDeclaration *wanted = dql_sdl_declaration(unit, type);
	DqlTypeSpec spec;

	if (wanted->type == NULL)
		return;
	spec = *wanted->type;
	spec.comment = dql_sdl_fresh_comment(type->item.notes, false);
	if (spec.comment != NULL)
		dql_want_type(wanted, &spec);
}
