/*
 * map.h
 *	  A hash table from names of any length, compared exactly, to pointers.
 */
#ifndef DQL_MAP_H
#define DQL_MAP_H

/* NULL is the empty map. */
typedef struct names_hash DqlMap;

extern void *dql_map_get(DqlMap *map, const char *name); /* NULL if it has none */

/*
 * The place for a name's value, which starts as NULL and moves when another name is
 * added.  The name is not copied.  A map lives in the memory context of its first name.
 */
extern void **dql_map_slot(DqlMap **map, const char *name);

#endif
