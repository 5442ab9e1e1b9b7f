/*
 * declare.h
 *	  The items that change the database: types, facts, and stored definitions.
 */
#ifndef DQL_DECL_DECLARE_H
#define DQL_DECL_DECLARE_H

#include "dql/lang/decl/parse/item.h"
#include "dql/runtime/compile.h"

/* declare.c */
extern void dql_decl_check_unique(const List *fields, const char *what);
extern char *dql_decl_item_source(const DeclItem *item);
extern void dql_decl_declare_item(DqlRun *run, const void *arg);

/* facts.c */
extern void dql_decl_tell_fact(DqlRun *run, const void *arg);

/* store.c */
extern void dql_decl_store_rules(DqlRun *run, const void *arg);
extern void dql_decl_store_query(DqlRun *run, const void *arg);

#endif
