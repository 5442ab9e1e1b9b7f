/*
 * role.c
 *	  The roles that a table's foreign keys make, and the ranking that picks one.
 *
 * Every role has a carrier, the table that holds its foreign keys.  A search
 * gathers the carriers near its known ends, lists their roles, and keeps the best
 * of those that fit.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class_d.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/model/holder.h"
#include "dql/model/role.h"
#include "dql/model/search.h"
#include "dql/model/side.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define RANK_LINK 1
#define RANK_FORWARD 2
#define RANK_BACKWARD 3
#define RANK_TWO_KEYS 4
#define RANK_COMPUTED 5
#define RANK_CAMEL_CASE 6

#define MAX_ROLES_LISTED 5

#define ID_SUFFIX "_id"

/* A role that fits a search, with what decides between two of them. */
typedef struct Candidate
{
	DqlRole *role;
	DqlMatch match;
	bool visible; /* its carrier is what search_path finds under that name */
} Candidate;

/* NULL if it does not end in "_id". */
static const char *
less_id(const char *column)
{
	int length = (int) strlen(column) - (int) strlen(ID_SUFFIX);

	return length > 0 && strcmp(column + length, ID_SUFFIX) == 0 ? pnstrdup(column, length) : NULL;
}

/* The "author" of "authorId" or "AuthorID", the "headCook" of "headCookId"; else NULL. */
static const char *
less_camel_id(const char *column)
{
	int length = (int) strlen(column) - (int) strlen("id");
	char *stem;

	if (less_id(column) != NULL || less_id(dql_snake_case(column)) == NULL)
		return NULL;
	stem = pnstrdup(column, column[length - 1] == '_' ? length - 1 : length);
	if (stem[0] != '\0' && stem[1] == (char) pg_ascii_tolower((unsigned char) stem[1]))
		stem[0] = (char) pg_ascii_tolower((unsigned char) stem[0]);
	return stem;
}

static DqlMatch
match_camel_case(const char *written, const List *columns)
{
	const char *stem = list_length(columns) == 1 ? less_camel_id(linitial(columns)) : NULL;

	if (stem == NULL)
		return DQL_MATCH_NONE;
	return Max(dql_name_match(written, stem),
			   Min(dql_name_match(written, dql_snake_case(stem)), DQL_MATCH_SNAKE));
}

const DqlProperty *
dql_camel_case_key(const DqlTable *table, const char *role)
{
	ListCell *lc;

	foreach(lc, table->properties)
	{
		const DqlProperty *column = lfirst(lc);

		if (match_camel_case(role, list_make1(unconstify(char *, column->name))) !=
				DQL_MATCH_NONE &&
			dql_foreign_key_on(table, column) != NULL)
			return column;
	}
	return NULL;
}

/* What all the names start with, up to an underscore; NULL if nothing. */
static const char *
shared_stem(const List *names)
{
	const char *first = linitial(names);
	size_t length = strlen(first);
	const ListCell *lc;

	foreach(lc, names)
	{
		while (strncmp(first, lfirst(lc), length) != 0)
			length--;
	}
	while (length > 0 && first[length - 1] != '_')
		length--;
	return length > 1 ? pnstrdup(first, length - 1) : NULL;
}

static const char *
forward_name(const DqlKeySketch *key)
{
	const char *last = llast(key->columns);
	const char *name = list_length(key->columns) > 1 ? shared_stem(key->columns) : NULL;

	if (name == NULL)
		name = less_id(last);
	if (name != NULL)
		return name;

	/* On a key to its own table, that table's name is the backward role's. */
	return list_length(key->columns) > 1 && strcmp(key->table_name, key->target_name) != 0
			   ? key->target_name
			   : last;
}

static DqlMatch
match_forward(const char *written, const DqlKeySketch *key)
{
	DqlMatch match = dql_name_match(written, forward_name(key));

	if (match == DQL_MATCH_NONE && list_length(key->columns) > 1 &&
		strcmp(key->table_name, key->target_name) != 0)
		return dql_name_match(written, key->target_name);
	return match;
}

/* The m of a table named t__m, where t is the table that key refers to; else NULL. */
static const char *
member_name(const DqlKeySketch *key)
{
	const char *prefix = psprintf("%s" DQL_SIDE_SEPARATOR, key->target_name);
	size_t length = strlen(prefix);

	return strncmp(key->table_name, prefix, length) == 0 && key->table_name[length] != '\0'
			   ? key->table_name + length
			   : NULL;
}

static DqlKeySketch *
sketch_of(const DqlForeignKey *key)
{
	DqlKeySketch *sketch = palloc(sizeof(DqlKeySketch));

	*sketch = (DqlKeySketch){key->table->oid, key->table->name, dql_property_names(key->properties),
							 key->target->name};
	return sketch;
}

static DqlRole *
direct_role(DqlForeignKey *key, DqlRoleKind kind)
{
	DqlRoleEnd near = {.table = key->table, .properties = key->properties, .key = key};
	DqlRoleEnd far = {.table = key->target, .properties = key->referenced, .key = key};
	DqlRole *role = palloc(sizeof(DqlRole));

	if (kind == DQL_ROLE_FORWARD)
		*role = (DqlRole){.name = forward_name(sketch_of(key)),
						  .rank = RANK_FORWARD,
						  .to_one = true,
						  .from = near,
						  .to = far};
	else
		*role = (DqlRole){.name = key->table->name,
						  .rank = RANK_BACKWARD,
						  .to_one = !key->table->inherited &&
									dql_properties_unique(key->table, key->properties),
						  .from = far,
						  .to = near};
	role->kind = kind;
	return role;
}

/* The same role under the name that it has in the last rank; NULL if it has none there. */
static DqlRole *
camel_case_role(DqlForeignKey *key)
{
	const char *stem = less_camel_id(((DqlProperty *) linitial(key->properties))->name);
	DqlRole *role;

	if (stem == NULL || list_length(key->properties) > 1)
		return NULL;
	role = direct_role(key, DQL_ROLE_FORWARD);
	role->name = stem;
	role->rank = RANK_CAMEL_CASE;
	return role;
}

static DqlRole *
through_role(const char *name, DqlForeignKey *from, DqlForeignKey *to, bool declared)
{
	DqlRole *role = palloc(sizeof(DqlRole));

	*role = (DqlRole){
		.name = name,
		.kind = DQL_ROLE_THROUGH,
		.rank = declared || dql_key_sketches(from->table) == NIL ? RANK_LINK : RANK_TWO_KEYS,
		.declared = declared,
		.from = {from->target, from->referenced, from->properties, from},
		.to = {to->target, to->referenced, to->properties, to},
		.through = from->table,
	};
	return role;
}

/* A view has no foreign keys, so these say what its columns refer to. */
static DqlRoleEnd
computed_end(DqlTable *view, const char *column, DqlTable *type)
{
	DqlForeignKey *key = palloc(sizeof(DqlForeignKey));

	*key = (DqlForeignKey){.name = column,
						   .table = view,
						   .properties = list_make1(dql_property_named(view, column)),
						   .target = type,
						   .referenced = type->key,
						   .via_key_table = type->inherited};
	return (DqlRoleEnd){type, type->key, key->properties, key};
}

/* NULL unless the member is a computed link. */
static DqlRole *
computed_role(const DqlSideMember *member)
{
	DqlTable *target = NULL;
	DqlRole *role;

	if (OidIsValid(member->target) && member->side->kind == RELKIND_VIEW)
		target = dql_table_try_open(member->target);
	if (target == NULL || list_length(target->key) != 1)
		return NULL;
	role = palloc(sizeof(DqlRole));
	*role = (DqlRole){.name = member->name,
					  .kind = DQL_ROLE_THROUGH,
					  .rank = RANK_COMPUTED,
					  .to_one = !member->many,
					  .from = computed_end(member->side, DQL_SIDE_SOURCE, member->owner),
					  .to = computed_end(member->side, DQL_SIDE_TARGET, target),
					  .through = member->side};
	return role;
}

static DqlForeignKey *
held_key(const List *keys, DqlHeldEnd end)
{
	DqlForeignKey *by_column = NULL;
	const ListCell *lc;

	foreach(lc, keys)
	{
		DqlForeignKey *key = lfirst(lc);

		if (strcmp(key->name, end.constraint) == 0)
			return key;
		if (strcmp(((DqlProperty *) llast(key->properties))->name, end.column) == 0)
			by_column = key;
	}
	return by_column;
}

static DqlRole *
held_role(const DqlTable *table, const List *keys)
{
	List *holders = dql_holders_of(table->row_type, DQL_HOLDER_NONE);
	ListCell *lc;

	foreach(lc, holders)
	{
		const DqlHolder *holder = lfirst(lc);
		DqlForeignKey *from = holder->from.constraint ? held_key(keys, holder->from) : NULL;
		DqlForeignKey *to = from ? held_key(keys, holder->to) : NULL;

		if (to != NULL && to != from)
			return through_role(table->name, from, to, true);
	}
	return NULL;
}

static bool
is_on_column(const DqlForeignKey *key, int position, const char *name)
{
	const DqlProperty *property = linitial(key->properties);

	return list_length(key->properties) == 1 && strcmp(property->name, name) == 0 &&
		   list_length(key->table->properties) > position &&
		   property == list_nth(key->table->properties, position);
}

static DqlRole *
member_role(const List *keys)
{
	const char *name;

	if (!is_on_column(linitial(keys), 0, DQL_SIDE_SOURCE) ||
		!is_on_column(lsecond(keys), 1, DQL_SIDE_TARGET))
		return NULL;
	name = member_name(sketch_of(linitial(keys)));
	return name ? through_role(name, linitial(keys), lsecond(keys), true) : NULL;
}

static DqlRole *
role_through(const DqlTable *table, const List *keys)
{
	DqlRole *role;

	if (list_length(keys) < 2)
		return NULL;
	role = held_role(table, keys);
	if (role == NULL)
		role = member_role(keys);
	if (role == NULL && list_length(keys) == 2)
		role = through_role(table->name, linitial(keys), lsecond(keys), false);
	return role;
}

DqlRole *
dql_role_through(const DqlTable *table)
{
	return role_through(table, dql_foreign_keys(table));
}

static List *
carried_roles(const DqlTable *carrier)
{
	List *keys = dql_foreign_keys(carrier);
	DqlRole *through = role_through(carrier, keys);
	List *roles = through ? list_make1(through) : NIL;
	ListCell *lc;

	foreach(lc, keys)
	{
		DqlRole *respelled = camel_case_role(lfirst(lc));

		roles = lappend(roles, direct_role(lfirst(lc), DQL_ROLE_FORWARD));
		roles = lappend(roles, direct_role(lfirst(lc), DQL_ROLE_BACKWARD));
		if (respelled != NULL)
			roles = lappend(roles, respelled);
	}
	return roles;
}

/* Is it the table's name or, as in t__m, the end of it? */
static bool
names_table(const char *written, const char *table)
{
	const char *rest = table;

	while (dql_name_match(written, rest) == DQL_MATCH_NONE)
	{
		rest = strstr(rest, DQL_SIDE_SEPARATOR);
		if (rest == NULL)
			return false;
		rest += strlen(DQL_SIDE_SEPARATOR);
	}
	return true;
}

/* The schemas whose tables can give roles to an end, which may be NULL. */
static List *
schemas_near(const DqlTable *end)
{
	List *lineage = end ? dql_lineage(end->oid) : NIL;
	List *schemas = fetch_search_path(true);
	ListCell *lc;

	if (dql_is_demoted_temp(llast_oid(schemas)))
		schemas = list_delete_last(schemas);
	foreach(lc, lineage)
		schemas = lappend_oid(schemas, get_rel_namespace(lfirst_oid(lc)));
	return schemas;
}

/* The keys to this end or, given NULL, to any, from the tables that it may have roles with. */
static List *
keys_near(const DqlTable *end)
{
	List *sketches = dql_key_sketches(end);
	List *schemas = schemas_near(end);
	List *near = NIL;
	ListCell *lc;

	foreach(lc, sketches)
	{
		if (list_member_oid(schemas, get_rel_namespace(((DqlKeySketch *) lfirst(lc))->table)))
			near = lappend(near, lfirst(lc));
	}
	return near;
}

/* Going by names first spares us opening and locking every neighbor of a much-used table. */
static List *
carriers_for(const DqlRoleSearch *search, const char *written)
{
	const DqlTable *from = search->from;
	const DqlTable *to = search->to;
	List *keys = keys_near(from ? from : to);
	List *carriers =
		list_concat(from ? dql_lineage(from->oid) : NIL, to ? dql_lineage(to->oid) : NIL);

	/* A forward role that starts at a known end is carried by that end. */
	bool start_unknown = from == NULL || (to == NULL && search->reversible);
	ListCell *lc;

	/* Reversed, the role may end at a subtype of from. */
	if (search->reversible && from != NULL && to != NULL && from->inherited)
		keys = list_concat(keys, keys_near(to));

	foreach(lc, keys)
	{
		const DqlKeySketch *key = lfirst(lc);

		if (written == NULL || names_table(written, key->table_name) ||
			(start_unknown && (match_forward(written, key) != DQL_MATCH_NONE ||
							   match_camel_case(written, key->columns) != DQL_MATCH_NONE)))
			carriers = lappend_oid(carriers, key->table);
	}
	list_sort(carriers, list_oid_cmp);
	list_deduplicate_oid(carriers);
	return carriers;
}

static bool
is_edge_table(const DqlTable *table)
{
	DqlRole *role = dql_role_through(table);

	return role != NULL && role->rank == RANK_LINK;
}

static bool
end_fits(const DqlRoleSearch *search, const DqlRole *role, const DqlRoleEnd *end,
		 const DqlTable *type)
{
	if (type != NULL)
		return dql_table_is_a(type, end->table);
	return !search->guard_edge_tables || role->through != NULL || !is_edge_table(end->table);
}

/* What a role leads to may be taken as any supertype that has the columns to join on. */
static bool
widens_to(const DqlRoleEnd *end, const DqlTable *type)
{
	ListCell *lc;

	if (type == NULL || !dql_table_is_a(end->table, type))
		return false;
	foreach(lc, end->properties)
	{
		if (dql_property_named(type, ((DqlProperty *) lfirst(lc))->name) == NULL)
			return false;
	}
	return true;
}

static bool
ends_fit(const DqlRoleSearch *search, const DqlRole *role, const DqlTable *from, const DqlTable *to)
{
	return end_fits(search, role, &role->from, from) &&
		   (end_fits(search, role, &role->to, to) || (from != NULL && widens_to(&role->to, to)));
}

/* Sets role->reversed. */
static bool
role_fits(const DqlRoleSearch *search, DqlRole *role)
{
	if (search->declared_links_only && role->through != NULL && !role->declared &&
		role->rank != RANK_COMPUTED)
		return false;
	if (ends_fit(search, role, search->from, search->to))
		return true;
	role->reversed = search->reversible && role->from.table->oid != role->to.table->oid &&
					 ends_fit(search, role, search->to, search->from);
	return role->reversed;
}

static DqlMatch
match_role(const char *written, const DqlRole *role)
{
	if (written == NULL)
		return DQL_MATCH_EXACT;
	if (role->rank == RANK_CAMEL_CASE)
		return match_camel_case(written, dql_property_names(role->from.properties));
	if (role->kind == DQL_ROLE_FORWARD)
		return match_forward(written, sketch_of(role->from.key));
	return dql_name_match(written, role->name);
}

/* Appends the role if it fits.  Given no name, any name does. */
static List *
consider(List *candidates, const DqlRoleSearch *search, const char *written, DqlRole *role,
		 Oid carrier)
{
	DqlMatch match = match_role(written, role);
	Candidate *candidate;

	if (match == DQL_MATCH_NONE || !role_fits(search, role))
		return candidates;
	candidate = palloc(sizeof(Candidate));
	*candidate = (Candidate){role, match, RelationIsVisible(carrier)};
	return lappend(candidates, candidate);
}

static List *
carried_candidates(const List *carriers, const DqlRoleSearch *search, const char *written)
{
	List *candidates = NIL;
	ListCell *lc;

	foreach(lc, carriers)
	{
		DqlTable *carrier = dql_table_try_open(lfirst_oid(lc));
		List *roles = carrier ? carried_roles(carrier) : NIL;
		ListCell *cell;

		CHECK_FOR_INTERRUPTS();
		foreach(cell, roles)
			candidates = consider(candidates, search, written, lfirst(cell), carrier->oid);
	}
	return candidates;
}

static List *
computed_candidates(const DqlRoleSearch *search, const char *written)
{
	List *candidates = NIL;
	List *members = NIL;
	ListCell *lc;

	if (written != NULL && (search->from == NULL || search->reversible))
		members = dql_side_members_named(search->name);
	if (search->from != NULL)
		members = list_concat(members, dql_side_members(search->from, written));
	foreach(lc, members)
	{
		const DqlSideMember *member = lfirst(lc);
		DqlRole *role = computed_role(member);

		for (int i = 0; role != NULL && i < foreach_current_index(lc); i++)
		{
			if (((DqlSideMember *) list_nth(members, i))->side->oid == member->side->oid)
				role = NULL;
		}
		if (role != NULL)
			candidates = consider(candidates, search, written, role, member->side->oid);
	}
	return candidates;
}

/* Computed links are sought only if they could win, since that parses declarations. */
static List *
gather_candidates(const DqlRoleSearch *search, const char *written)
{
	List *candidates = carried_candidates(carriers_for(search, written), search, written);
	ListCell *lc;

	foreach(lc, candidates)
	{
		if (written != NULL && ((Candidate *) lfirst(lc))->role->rank < RANK_COMPUTED)
			return candidates;
	}
	return list_concat(candidates, computed_candidates(search, written));
}

/*
 * A subtype's copy of a foreign key is the same role as its parent's.  A known
 * type takes the nearest copy, which may be narrower, and an unknown one the widest.
 */
static bool
stands_for(const DqlRoleSearch *search, const DqlRole *role, const DqlRole *other)
{
	const DqlTable *start = role->reversed ? search->to : search->from;

	if (role->kind != DQL_ROLE_FORWARD || other->kind != DQL_ROLE_FORWARD ||
		role->rank != other->rank || role->from.table->oid == other->from.table->oid ||
		!dql_properties_same(role->from.properties, other->from.properties))
		return false;
	return start != NULL ? dql_table_is_a(role->from.table, other->from.table)
						 : dql_table_is_a(other->from.table, role->from.table);
}

static bool
beats(const DqlRoleSearch *search, const Candidate *a, const Candidate *b)
{
	if (a->role->rank != b->role->rank)
		return a->role->rank < b->role->rank;
	if (a->role->reversed != b->role->reversed)
		return b->role->reversed;
	if (a->match != b->match)
		return a->match > b->match;
	if (a->visible != b->visible && a->role->kind != DQL_ROLE_FORWARD)
		return a->visible;
	return stands_for(search, a->role, b->role);
}

/* The roles that no other candidate beats. */
static List *
best_roles(const DqlRoleSearch *search)
{
	List *candidates = gather_candidates(search, search->name.text);
	List *best = NIL;
	ListCell *lc;

	foreach(lc, candidates)
	{
		bool beaten = false;

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < list_length(candidates) && !beaten; i++)
			beaten = beats(search, list_nth(candidates, i), lfirst(lc));
		if (!beaten)
			best = lappend(best, ((Candidate *) lfirst(lc))->role);
	}
	return best;
}

static char *
describe_roles(const List *roles)
{
	StringInfoData out;
	const ListCell *lc;

	initStringInfo(&out);
	foreach(lc, roles)
	{
		const DqlRole *role = lfirst(lc);
		const DqlForeignKey *key = role->from.key;

		if (foreach_current_index(lc) == MAX_ROLES_LISTED)
			return psprintf("%s, or in %d other ways", out.data,
							list_length(roles) - MAX_ROLES_LISTED);
		appendStringInfo(&out, "%sfrom \"%s\" to \"%s\" ", out.len > 0 ? ", or " : "",
						 role->from.table->name, role->to.table->name);
		if (role->through != NULL)
			appendStringInfo(&out, "through \"%s\"", role->through->name);
		else
			appendStringInfo(&out, "by %s(%s)", key->table->name,
							 dql_name_list(dql_property_names(key->properties)));
	}
	return out.data;
}

DqlRole *
dql_role_find(const DqlRoleSearch *search)
{
	List *roles = best_roles(search);

	if (list_length(roles) > 1)
		dql_error(search->name.pos, "validation/ambiguous",
				  errmsg("role \"%s\" is ambiguous", search->name.text),
				  errhint("It could lead %s.", describe_roles(roles)));
	return roles ? linitial(roles) : NULL;
}

DqlRole *
dql_role_anywhere(DqlName name)
{
	List *roles = best_roles(&(DqlRoleSearch){.name = name});

	return roles ? linitial(roles) : NULL;
}

/* With no end to fit, the keys' names are enough, and no table need be locked. */
static List *
all_role_names(void)
{
	List *keys = keys_near(NULL);
	List *names = NIL;
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlKeySketch *key = lfirst(lc);
		const char *member = member_name(key);

		names = lappend(names, unconstify(char *, forward_name(key)));
		names = lappend(names, unconstify(char *, member ? member : key->table_name));
	}
	return names;
}

List *
dql_role_names(const DqlRoleSearch *search)
{
	List *candidates;
	List *names = NIL;
	ListCell *lc;

	if (search->from == NULL && search->to == NULL)
		return all_role_names();
	candidates = gather_candidates(search, NULL);
	foreach(lc, candidates)
		names = lappend(names, unconstify(char *, ((Candidate *) lfirst(lc))->role->name));
	return names;
}

static List *
by_rank(const DqlRoleSearch *search, const List *candidates, int last)
{
	List *roles = NIL;
	const ListCell *lc;

	for (int rank = RANK_LINK; rank <= last; rank++)
	{
		foreach(lc, candidates)
		{
			DqlRole *role = ((Candidate *) lfirst(lc))->role;
			bool skip = role->rank != rank;

			for (int i = 0; role->kind == DQL_ROLE_FORWARD && i < list_length(candidates) && !skip;
				 i++)
				skip = stands_for(search, ((Candidate *) list_nth(candidates, i))->role, role);
			if (!skip)
				roles = lappend(roles, role);
		}
	}
	return roles;
}

List *
dql_roles_from(const DqlTable *table, const DqlTable *neighbor)
{
	DqlRoleSearch search = {.from = table};
	List *carriers =
		neighbor ? list_concat_unique_oid(dql_lineage(table->oid), dql_lineage(neighbor->oid))
				 : carriers_for(&search, NULL);

	return by_rank(&search, carried_candidates(carriers, &search, NULL), RANK_TWO_KEYS);
}

List *
dql_roles_among(const DqlTable *table, const List *tables)
{
	DqlRoleSearch search = {.from = table};
	List *schemas = schemas_near(table);
	List *carriers = dql_lineage(table->oid);
	ListCell *lc;

	foreach(lc, tables)
	{
		if (list_member_oid(schemas, get_rel_namespace(lfirst_oid(lc))))
			carriers = list_append_unique_oid(carriers, lfirst_oid(lc));
	}
	return by_rank(&search, carried_candidates(carriers, &search, NULL), RANK_TWO_KEYS);
}

List *
dql_named_roles_from(const DqlTable *table)
{
	DqlRoleSearch search = {.from = table};

	return by_rank(&search, gather_candidates(&search, NULL), RANK_CAMEL_CASE);
}
