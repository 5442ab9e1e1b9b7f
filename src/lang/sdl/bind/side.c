/*
 * side.c
 *	  Telling the other notations of a type's computeds and multi members.
 *
 * A query must not wait for a declaration, so this reads the holder's text and
 * takes none of the locks that a unit does.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/schema.h"
#include "dql/lang/sdl/notation.h"
#include "dql/model/side.h"

/* InvalidOid if SQL has dropped or renamed it. */
static Oid
target_table(SdlName name)
{
	bool missing;
	Oid schema = dql_sdl_own_schema(name, &missing);
	Oid type = missing ? InvalidOid : dql_user_type_find(schema, dql_sdl_plain_name(name));

	return OidIsValid(type) ? get_typ_typrelid(type) : InvalidOid;
}

List *
dql_sdl_side_members(const DqlTable *table)
{
	const DqlHolder *holder = dql_sdl_table_holder(table->row_type);
	const SdlDecl *type;
	List *members = NIL;
	ListCell *lc;

	if (holder == NULL)
		return NIL;
	type = dql_sdl_stored_decl(holder, table->schema_oid);
	foreach(lc, type->members)
	{
		const SdlDecl *decl = lfirst(lc);
		DqlSideMember *member = palloc0(sizeof(DqlSideMember));

		member->name = decl->name.text;
		member->many = decl->traits.multi == SDL_YES;
		if (!member->many && decl->traits.computed == NULL)
			continue;
		if (decl->kind == SDL_DECL_LINK && decl->type != NULL)
			member->target = target_table(decl->type->name);
		if (decl->kind != SDL_DECL_LINK || OidIsValid(member->target))
			members = lappend(members, member);
	}
	return members;
}
