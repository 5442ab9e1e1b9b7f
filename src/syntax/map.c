/*
 * map.c
 *	  A hash table from names to pointers.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "dql/syntax/map.h"

typedef struct Entry
{
	const char *name;
	void *value;
	char status;
} Entry;

#define SH_PREFIX names
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE const char *
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key), (int) strlen(key))
#define SH_EQUAL(table, a, b) (strcmp(a, b) == 0)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void *
dql_map_get(DqlMap *map, const char *name)
{
	const Entry *entry = map ? names_lookup(map, name) : NULL;

	return entry ? entry->value : NULL;
}

void **
dql_map_slot(DqlMap **map, const char *name)
{
	Entry *entry;
	bool found;

	if (*map == NULL)
		*map = names_create(CurrentMemoryContext, 8, NULL);
	entry = names_insert(*map, name, &found);
	if (!found)
		entry->value = NULL;
	return &entry->value;
}
