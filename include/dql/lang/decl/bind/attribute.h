/*
 * attribute.h
 *	  The attributes that an item may have.
 */
#ifndef DQL_DECL_ATTRIBUTE_H
#define DQL_DECL_ATTRIBUTE_H

#include "dql/lang/decl/parse/item.h"

extern void dql_decl_report_two_worlds(const DeclItem *item, DqlPos pos) pg_attribute_noreturn();
extern void dql_decl_check_attributes(const DeclItem *item);
extern bool dql_decl_has_attribute(const DeclItem *item, const char *name, const char *argument);

#endif
