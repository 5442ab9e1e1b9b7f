/*
 * write.h
 *	  Writes, and the shapes that can lead to them.
 */
#ifndef DQL_PIPELINE_WRITE_H
#define DQL_PIPELINE_WRITE_H

#include "dql/lang/pipeline/bind/relation.h"

extern void dql_pl_check_writes(const PlStatement *statement);
extern void dql_pl_refuse_writes(const List *mentions);
extern PlRelation *dql_pl_open_marked(const PlEnv *env, const PlSource *source);
extern PlStepFn dql_pl_write;

#endif
